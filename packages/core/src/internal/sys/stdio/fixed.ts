/**
 * Streams over a buffer. JavaScript can detach or release a buffer at any time, so C gets a copy of its own, and the
 * parts that change are carried across.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Fixed, Mode } from "../../../CStream.ts"
import type { Errno } from "../../../Errno.ts"
import { SEEK_END, SEEK_SET } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Source, Target } from "../../../Region.ts"
import { scratch } from "../../allocate.ts"
import * as Check from "../../check.ts"
import { amend, failure, make } from "../../errno.ts"
import { checked } from "../../fail.ts"
import { invoke, type KernelImpl, kernelOf } from "../../kernel.ts"
import { type Owner, owning } from "../../owner.ts"
import { Refusal } from "../../refusal.ts"
import type { Offset } from "../types.ts"
import { type Access, accessOf } from "./mode.ts"
import * as Native from "./native.ts"
import { type Memory, Stream } from "./stream.ts"

/** At least what either C library reads ahead. */
const READ_AHEAD = 8192

interface Copy {
  readonly address: number
  readonly size: number
}

class FixedStream extends Stream implements Fixed<Source> {
  readonly buffer: Source
  private readonly copy: Copy
  private overflowed = false

  constructor(owner: Owner, kernel: KernelImpl, pointer: number, access: Access, buffer: Source, copy: Copy) {
    super(owner, kernel, pointer, access)
    this.buffer = buffer
    this.copy = copy
  }

  /** Carries part of the buffer to C's copy, or back from it. */
  carry(back: boolean, start = 0, end = this.copy.size): void {
    const bytes = Check.bytes("buffer", this.buffer, back)
    if (bytes.length < this.copy.size) throw new Refusal("buffer has shrunk", "EFAULT")
    const part = bytes.subarray(start, Math.min(end, this.copy.size))
    const at = this.copy.address + start
    if (part.length === 0) return
    if (back) invoke(this.kernel, Native.copyFromC, [part, at, part.length])
    else invoke(this.kernel, Native.copyToC, [at, part, part.length])
  }

  /** Whether C's copy may hold something that the buffer lacks. */
  private get ahead(): boolean {
    return this.lent && this.access.writes
  }

  private position(): number {
    return Math.max(0, this.ask(Native.ftell))
  }

  override lend(): void {
    if (!this.ahead) this.carry(false)
    super.lend()
  }

  override read(memory: Memory, done = 0): Effect.Effect<number, Errno> {
    const start = this.position()
    if (!this.ahead) this.carry(false, start, start + memory().length + READ_AHEAD)
    return super.read(memory, done)
  }

  override write(memory: Memory): Effect.Effect<number, Errno> {
    const appends = this.access.text.startsWith("a")
    // Only after this is the position the one at which the bytes will land.
    const placed = appends ? this.demand("fwrite", Native.fseek, 0, SEEK_END) : Effect.void
    return this.after("fwrite", placed, () => {
      const start = this.position()
      const { length } = memory()
      const room = Math.max(0, this.copy.size - start)
      const count = Math.min(length, room)
      // C may put a zero after the data. If it does not, the byte that is there must survive the way back.
      if (!this.ahead) this.carry(false, start + count, start + count + 1)
      const written = super.write(() => memory().subarray(0, count))
      return this.after(
        "fwrite",
        this.after("fwrite", written, () => super.flush("fwrite")),
        () => {
          this.carry(true, start, start + count + 1)
          if (count === length) return Effect.succeed(count)
          return Effect.mapError(this.full("fwrite"), (error) => amend(error, { transferred: count }))
        }
      )
    })
  }

  private full(syscall: string): Effect.Effect<never, Errno> {
    return this.fail(syscall, failure("ENOSPC"), `the buffer holds ${this.copy.size} bytes`)
  }

  override seek(offset: Offset, whence: number): Effect.Effect<void, Errno> {
    return this.after("fseek", this.flush("fseek"), () => {
      const before = this.position()
      Check.wide("offset", offset, BigInt(-this.copy.size), BigInt(this.copy.size))
      return Effect.flatMap(super.seek(offset, whence), () =>
        this.position() <= this.copy.size
          ? Effect.void
          : Effect.andThen(
              super.seek(before, SEEK_SET),
              this.fail("fseek", failure("EINVAL"), "past the end of the buffer")
            )
      )
    })
  }

  override flush(syscall: string): Effect.Effect<void, Errno> {
    if (!this.ahead) return super.flush(syscall)
    // musl reports nothing when a write does not fit, and glibc sets no errno.
    const over = this.position() + Math.sign(this.ask(Native.ferror)) > this.copy.size
    const news = over && !this.overflowed
    this.overflowed = over
    return this.after(syscall, Effect.exit(super.flush(syscall)), (flushed) => {
      this.carry(true)
      return news ? this.full(syscall) : flushed
    })
  }

  protected finish(): Effect.Effect<void, Errno> {
    return this.ahead ? this.flush("fclose") : Effect.void
  }

  protected dispose(): void {
    invoke(this.kernel, Native.free, [this.copy.address])
  }
}

const create = (
  owner: Owner,
  kernel: KernelImpl,
  buffer: Source,
  access: Access
): Effect.Effect<Fixed<Source>, Errno> => {
  const bytes = Check.bytes("buffer", buffer, access.writes)
  const size = Check.integer("the size of buffer", bytes.length, 0, Check.MAX_COUNT)
  const address = invoke(kernel, Native.calloc, [size + 1, 1])
  if (address >= 0) invoke(kernel, Native.copyToC, [address, bytes, size])
  // When the data fills the buffer, C puts its zero on the last byte. A spare byte takes it instead.
  const spare = access.text.startsWith("r") ? 0 : 1
  const pointer = address < 0 ? address : invoke(kernel, Native.fmemopen, [address, size + spare, access.text])
  if (pointer < 0) {
    if (address >= 0) invoke(kernel, Native.free, [address])
    return Effect.fail(make(-pointer, { syscall: "fmemopen" }))
  }
  const stream = new FixedStream(owner, kernel, pointer, access, buffer, { address, size })
  if (access.text === "w+") stream.carry(true, 0, 1)
  return Effect.succeed(stream)
}

/**
 * Makes a stream over a buffer, or over a new one of the size given; either is the stream's `buffer`. Mode `a` starts
 * at the first zero byte. A write that does not fit stores what does, and fails with `ENOSPC`.
 *
 * @see https://man7.org/linux/man-pages/man3/fmemopen.3.html
 */
export const fmemopen: {
  (size: number, mode: Mode): Effect.Effect<Fixed, Errno, Kernel | Scope.Scope>
  <B extends Target>(buffer: B, mode: Mode): Effect.Effect<Fixed<B>, Errno, Kernel | Scope.Scope>
  <B extends Source>(buffer: B, mode: "r" | "rb"): Effect.Effect<Fixed<B>, Errno, Kernel | Scope.Scope>
} = (buffer: Source | number, mode: Mode) =>
  owning((owner, fiber) =>
    checked({ syscall: "fmemopen" }, () => {
      const access = accessOf(mode)
      return create(
        owner,
        kernelOf(fiber),
        typeof buffer === "number" ? scratch("size", buffer).fill(0) : buffer,
        access
      )
    })
  ) as Effect.Effect<Fixed<never>, Errno, Kernel | Scope.Scope>
