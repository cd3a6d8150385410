/**
 * One read or write, in the way that suits its descriptor: inline, through the reactor or on a thread.
 */
import * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import { IOV_MAX } from "../../generated/io/defs.ts"
import { RWF_NOWAIT } from "../../generated/io/flags.ts"
import * as Check from "../check.ts"
import { classify } from "../description.ts"
import { type Description, type Descriptor, descriptorOf, EAGAIN, isDescriptor } from "../descriptor.ts"
import { about, refused } from "../fail.ts"
import { invoke } from "../kernel.ts"
import { afterYield, hasHeadroom, type Running, Step } from "../step.ts"
import { type Job, offload, wantsThreads } from "../thread.ts"
import { deadlineOf, inTime, pause, pending, ready } from "../wait.ts"
import { INLINE_LIMIT, rewind, transferFile } from "./file.ts"
import * as Op from "./operations.ts"
import { transferShared } from "./shared.ts"

const checkPart = (op: Op.Operation, name: string, part: unknown): Uint8Array =>
  op.write ? Check.data(name, part) : Check.bytes(name, part, true)

/** Checks the memory of a call: a list of at most `max` parts if it is vectored, and otherwise one. */
export const checkParts = (op: Op.Operation, memory: unknown, max: number): Array<Uint8Array> =>
  op.vectored
    ? Array.from(Check.list("buffers", memory, max), (part, index) => checkPart(op, `buffers[${index}]`, part))
    : [checkPart(op, op.write ? "data" : "buffer", memory)]

export const takeUnread = (description: Description, unread: Uint8Array, buffers: Op.Buffers): number => {
  let done = 0
  for (const bytes of Op.listOf(buffers)) {
    const part = unread.subarray(done, done + bytes.length)
    bytes.set(part)
    done += part.length
  }
  description.unread = done < unread.length ? unread.subarray(done) : undefined
  return done
}

/** Gives the count or a negative errno, or nothing if the transfer needs a thread. */
const inline = (
  op: Op.Operation,
  fd: Descriptor,
  buffers: Op.Buffers,
  at: Op.Position,
  fiber: Running
): number | undefined => {
  const { description } = fd
  if (description.kind === undefined || description.flags === undefined) {
    const result = classify(fd)
    if (result < 0) return result
  }
  if (description.unread !== undefined && !op.write && !op.positioned) {
    return takeUnread(description, description.unread, buffers)
  }
  if (op.flags !== undefined && (op.flags & RWF_NOWAIT) !== 0) return Op.plainly(op, fd, buffers, at)
  if (description.kind === "file") return wantsThreads(fiber) ? undefined : transferFile(op, fd, buffers, at)
  const memory = description.kind === "memory"
  if (description.shared && !(memory && description.hidden)) {
    const result = transferShared(op, fd, buffers, at)
    if (result !== undefined) return result
  }
  return memory && Op.sizeOf(buffers) > INLINE_LIMIT ? undefined : Op.plainly(op, fd, buffers, at)
}

// With these two, the commonest transfers skip the choices above, which cost a fifth as much as the system call.
const isDirect = (fd: unknown): fd is Descriptor => {
  if (!isDescriptor(fd) || fd.closed) return false
  const { kind, shared, unread } = fd.description
  return !shared && kind !== undefined && kind !== "file" && unread === undefined
}

const isSmallView = (memory: unknown): memory is Uint8Array =>
  ArrayBuffer.isView(memory) && memory instanceof Uint8Array && memory.length > 0 && memory.length <= INLINE_LIMIT

/** A transfer as it was asked for. It is checked anew for each attempt, as its parts may go while it waits. */
class Transfer<A> extends Step<A, Errno, never> {
  declare private readonly op: Op.Operation
  declare private readonly fd: unknown
  declare private readonly memory: unknown
  declare private readonly offset: unknown
  declare private readonly skip: number
  declare private readonly onCount: ((count: number) => A) | undefined

  constructor(
    op: Op.Operation,
    fd: unknown,
    memory: unknown,
    offset: unknown,
    skip: number,
    onCount?: (count: number) => A
  ) {
    super()
    this.op = op
    this.fd = fd
    this.memory = memory
    this.offset = offset
    this.skip = skip
    this.onCount = onCount
  }

  run(fiber: Running): Effect.Effect<A, Errno> {
    if (!hasHeadroom(fiber)) return this.afterYield(fiber)
    const { fd, memory, op } = this
    if (!op.simple || this.skip !== 0 || !isDirect(fd) || !isSmallView(memory)) return this.attempt(fiber)
    return this.conclude(fd, invoke(fd.kernel, op.plain, [fd.number, memory, memory.length]))
  }

  private afterYield(fiber: Running): Effect.Effect<A, Errno> {
    return afterYield(() => this.attempt(fiber))
  }

  private attempt(fiber: Running): Effect.Effect<A, Errno> {
    try {
      const fd = descriptorOf("fd", this.fd)
      const result = inline(this.op, fd, this.buffers(), this.position(), fiber)
      return result === undefined ? this.onThread(fd) : this.conclude(fd, result)
    } catch (thrown) {
      return this.refuse(thrown)
    }
  }

  private onThread(fd: Descriptor): Effect.Effect<A, Errno> {
    let result = 0
    const made = offload(this.op.plain, () => this.job((returned) => (result = returned)))
    // An interruption takes effect once the call has returned, and so after a read has moved the position.
    const undo = Effect.sync(() => {
      if (result > 0 && !this.op.write && !this.op.positioned && fd.description.kind === "file") rewind(fd, result)
    })
    return Effect.flatMap(
      Effect.onInterrupt(made, () => undo),
      () => this.conclude(fd, result)
    )
  }

  private job(onReturn: (result: number) => void): Job<void, Errno, never> | Effect.Effect<never, Errno> {
    try {
      const fd = descriptorOf("fd", this.fd)
      const buffers = this.buffers()
      const args = Op.plainArgs(this.op, fd.number, buffers, this.position())
      const { description } = fd
      description.transfers++
      const finish = (result: number): Effect.Effect<void> => {
        description.transfers--
        onReturn(result)
        return Effect.void
      }
      return { kernel: fd.kernel, args, held: [fd.lease, ...Op.listOf(buffers)], finish }
    } catch (thrown) {
      return this.refuse(thrown)
    }
  }

  private buffers(): Op.Buffers {
    const { memory, op, skip } = this
    const buffers = op.vectored ? checkParts(op, memory, IOV_MAX) : checkPart(op, op.write ? "data" : "buffer", memory)
    return skip === 0 ? buffers : Op.slice(buffers, skip)
  }

  private position(): Op.Position {
    return this.op.positioned ? Check.offset("offset", this.offset) : undefined
  }

  private conclude(fd: Descriptor, result: number): Effect.Effect<A, Errno> {
    if (result < 0) return this.failOrWait(fd, result)
    return Effect.succeed(this.onCount === undefined ? (result as A) : this.onCount(result))
  }

  private failOrWait(fd: Descriptor, result: number): Effect.Effect<A, Errno> {
    const { op } = this
    if (result !== EAGAIN || fd.description.nonblocking || ((op.flags ?? 0) & RWF_NOWAIT) !== 0) {
      return Effect.fail(fd.error(op.name, result))
    }
    // A borrowed descriptor is registered anew for each wait, which would end at once on an eventfd with too little room.
    if (op.write && fd.borrowed && fd.description.kind === "other" && pending(fd, op.events) > 0) {
      return Effect.andThen(pause(8), this)
    }
    return Effect.flatMap(inTime(op.name, fd, ready(op.name, fd, op.events), deadlineOf(fd, op.events)), () => this)
  }

  private refuse(thrown: unknown): Effect.Effect<never, Errno> {
    return Effect.fail(refused(thrown, about(this.op.name, this.fd)))
  }
}

/** Transfers once, and gives the count. */
export const once = (op: Op.Operation, fd: unknown, memory: unknown, offset?: unknown): Effect.Effect<number, Errno> =>
  new Transfer<number>(op, fd, memory, offset, 0)

/** The same from `skip` bytes into the memory. `onCount` runs in the step in which the call returns. */
export const onceThen = <A>(
  op: Op.Operation,
  fd: unknown,
  memory: unknown,
  offset: unknown,
  skip: number,
  onCount: (count: number) => A
): Effect.Effect<A, Errno> => new Transfer(op, fd, memory, offset, skip, onCount)
