/**
 * What is behind the opaque `CStream`. This class does what C does; the kinds of stream amend it.
 */
import * as Effect from "effect/Effect"
import * as Inspectable from "effect/Inspectable"
import type { CStream } from "../../../CStream.ts"
import type { Context, Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import { SEEK_CUR } from "../../../generated/io/flags.ts"
import type { Raw, Signature } from "../../backend.ts"
import { refuse } from "../../check.ts"
import { failure, make } from "../../errno.ts"
import { checked } from "../../fail.ts"
import { invoke, type KernelImpl } from "../../kernel.ts"
import { Lease } from "../../lease.ts"
import type { Owner, Resource } from "../../owner.ts"
import { Refusal } from "../../refusal.ts"
import type { Offset } from "../types.ts"
import type { Access } from "./mode.ts"
import * as Native from "./native.ts"

const TypeId = "~effect-linux/CStream"

/** Gives checked memory. It is asked again after any wait, as the memory may have gone. */
export type Memory = () => Uint8Array

export abstract class Stream implements CStream, Resource {
  readonly kernel: KernelImpl
  readonly pointer: number
  readonly access: Access
  closed = false
  /** Taken for the whole of each call. C's own lock on the stream would block the thread. */
  readonly lease: Lease = new Lease()
  /** Whether C code may have used the stream behind our back. */
  protected lent = false
  /** Whether the caller has been told of the error that `ferror` shows. */
  private reported = false
  private writing: boolean | undefined = undefined
  private readonly owner: Owner

  constructor(owner: Owner, kernel: KernelImpl, pointer: number, access: Access) {
    this.kernel = kernel
    this.pointer = pointer
    this.access = access
    this.owner = owner
    owner.add(this)
  }

  get [TypeId](): typeof TypeId {
    return TypeId
  }

  context(syscall: string): Context {
    return { syscall }
  }

  fail(syscall: string, result: number, detail?: string): Effect.Effect<never, Errno> {
    if (!this.closed && this.ask(Native.ferror) !== 0) this.reported = true
    return Effect.fail(make(-result, { ...this.context(syscall), detail }))
  }

  /** Makes a call that takes only the stream, and returns at once. */
  ask(native: Signature): number {
    return invoke(this.kernel, native, [this.pointer])
  }

  /** Makes a call that may reach the file, and gives its result or a negative errno. */
  protected perform(native: Signature, args: () => Array<Raw>, _size = 0): Effect.Effect<number, Errno> {
    return Effect.succeed(invoke(this.kernel, native, args()))
  }

  /** Goes on with a step that may refuse something. */
  after<A, B>(
    syscall: string,
    first: Effect.Effect<A, Errno>,
    next: (value: A) => Effect.Effect<B, Errno>
  ): Effect.Effect<B, Errno> {
    return Effect.flatMap(first, (value) => checked(this.context(syscall), () => next(value)))
  }

  protected demand(syscall: string, native: Signature, ...rest: Array<Raw>): Effect.Effect<void, Errno> {
    return Effect.flatMap(
      this.perform(native, () => [this.pointer, ...rest]),
      (result) => (result < 0 ? this.fail(syscall, result) : Effect.void)
    )
  }

  /** C needs a seek between reading and writing. Without one, musl writes where its read-ahead ended. */
  turn(syscall: string, writing: boolean): Effect.Effect<void, Errno> {
    if (!(writing ? this.access.writes : this.access.reads)) {
      throw new Refusal(`the stream is not open for ${writing ? "writing" : "reading"}`, "EBADF")
    }
    const turns = this.writing === !writing
    this.writing = writing
    return turns ? this.demand(syscall, Native.fseek, 0, SEEK_CUR) : Effect.void
  }

  read(memory: Memory, done = 0): Effect.Effect<number, Errno> {
    const { length } = memory()
    if (done >= length) return Effect.succeed(done)
    const args = (): Array<Raw> => {
      const rest = memory().subarray(done)
      return [rest, 1, rest.length, this.pointer]
    }
    return this.after("fread", this.perform(Native.fread, args, length - done), (result) => {
      if (this.ask(Native.feof) !== 0) return Effect.succeed(done + Math.max(result, 0))
      // Only a call that gets nothing tells its errno.
      if (result > 0) return this.read(memory, done + result)
      return done > 0 ? Effect.succeed(done) : this.fail("fread", result)
    })
  }

  write(memory: Memory): Effect.Effect<number, Errno> {
    let { length } = memory()
    if (length === 0) return Effect.succeed(0)
    // As one item, so that anything short of it gives 0 and an errno.
    const args = (): Array<Raw> => {
      const bytes = memory()
      length = bytes.length
      return [bytes, length, 1, this.pointer]
    }
    return Effect.flatMap(this.perform(Native.fwrite, args, length), (result) =>
      result < 0 ? this.fail("fwrite", result) : Effect.succeed(length)
    )
  }

  seek(offset: Offset, whence: number): Effect.Effect<void, Errno> {
    this.writing = undefined
    return this.demand("fseek", Native.fseek, offset, whence)
  }

  flush(syscall: string): Effect.Effect<void, Errno> {
    return this.demand(syscall, Native.fflush)
  }

  clear(): void {
    this.ask(Native.clearerr)
    this.reported = false
  }

  lend(): void {
    this.lent = true
  }

  descriptor(): Effect.Effect<Fd, Errno> {
    return this.fail("fileno", failure("EBADF"), "a memory stream has no descriptor")
  }

  /** Does what must come before `fclose`. */
  protected abstract finish(): Effect.Effect<void, Errno>

  /** Gives back what the stream used, after `fclose`. */
  protected abstract dispose(): void

  /** Closes it, once no call is using it. Run it uninterruptibly. */
  release(): Effect.Effect<void, Errno> {
    return this.lease.whenIdle(() => {
      if (this.closed) return Effect.void
      const lost = this.access.writes && !this.reported && this.ask(Native.ferror) !== 0
      this.closed = true
      this.lease.take()
      const closing = Effect.gen({ self: this }, function* () {
        const finished = yield* Effect.exit(checked(this.context("fclose"), () => this.finish()))
        const closed = yield* Effect.exit(this.demand("fclose", Native.fclose))
        this.dispose()
        yield* finished
        yield* closed
        if (lost) yield* this.fail("fclose", failure("EIO"), "an earlier call by C code failed, so data may be lost")
      })
      return Effect.onExitPrimitive(closing, () => {
        this.owner.remove(this)
        return void this.lease.drop()
      })
    })
  }

  toJSON(): unknown {
    return { _id: "CStream", mode: this.access.text, path: this.context("").path, closed: this.closed }
  }

  [Inspectable.NodeInspectSymbol](): unknown {
    return this.toJSON()
  }
}

export const isStream = (value: unknown): value is Stream =>
  (value as Partial<Stream> | null | undefined)?.[TypeId] === TypeId

/** Runs a call on an open stream, after those that are under way. Only that wait can be interrupted. */
export const using = <A>(
  syscall: string,
  stream: unknown,
  body: (stream: Stream) => Effect.Effect<A, Errno>
): Effect.Effect<A, Errno> =>
  Effect.uninterruptibleMask((restore) => {
    if (!isStream(stream)) return checked({ syscall }, () => refuse("stream", "a CStream", stream))
    const { lease } = stream
    if (lease.count > 0)
      return restore(
        Effect.andThen(
          lease.whenIdle(() => Effect.void),
          using(syscall, stream, body)
        )
      )
    lease.take()
    const call = checked(stream.context(syscall), () => {
      if (stream.closed) throw new Refusal("stream is closed", "EBADF")
      return body(stream)
    })
    return Effect.onExitPrimitive(call, () => void lease.drop())
  })
