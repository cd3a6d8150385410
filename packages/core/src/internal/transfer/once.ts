/**
 * One read or write, in the way that suits its descriptor: inline, through the reactor or on a thread.
 */
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import type { Errno } from "../../Errno.ts"
import { IOV_MAX } from "../../generated/io/defs.ts"
import { RWF_NOWAIT } from "../../generated/io/flags.ts"
import * as Check from "../check.ts"
import { classify } from "../description.ts"
import { type Description, type Descriptor, descriptorOf, EAGAIN } from "../descriptor.ts"
import { about, refused } from "../fail.ts"
import { offload, wantsThreads } from "../thread.ts"
import { ready, unbroken } from "../wait.ts"
import { INLINE_LIMIT, transferFile } from "./file.ts"
import * as Op from "./operations.ts"
import { transferShared } from "./shared.ts"

/** A transfer as it was asked for. It is checked anew for each attempt, as its parts may go while it waits. */
export interface Request {
  readonly op: Op.Operation
  readonly fd: unknown
  readonly memory: unknown
  readonly offset: unknown
  /** How much of the memory a `Full` call has already done. */
  readonly skip: number
  /** Hears the count in the step in which the call returns, before any interruption can. */
  readonly onCount: ((count: number) => void) | undefined
}

export const checkPart = (op: Op.Operation, name: string, part: unknown): Uint8Array =>
  op.write ? Check.data(name, part) : Check.bytes(name, part, true)

const buffersOf = ({ memory, op, skip }: Request): Op.Buffers => {
  const buffers = op.vectored
    ? Array.from(Check.list("buffers", memory, IOV_MAX), (part, index) => checkPart(op, `buffers[${index}]`, part))
    : checkPart(op, op.write ? "data" : "buffer", memory)
  return skip === 0 ? buffers : Op.slice(buffers, skip)
}

const positionOf = ({ offset, op }: Request): Op.Position =>
  op.positioned ? Check.offset("offset", offset) : undefined

const takeUnread = (description: Description, unread: Uint8Array, buffers: Op.Buffers): number => {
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
  fiber: Fiber.Fiber<unknown, unknown>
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

const conclude = (request: Request, fd: Descriptor, result: number): Effect.Effect<number, Errno> => {
  if (result >= 0) {
    request.onCount?.(result)
    return Effect.succeed(result)
  }
  const { op } = request
  if (result !== EAGAIN || fd.description.nonblocking || ((op.flags ?? 0) & RWF_NOWAIT) !== 0) {
    return Effect.fail(fd.error(op.name, result))
  }
  return Effect.flatMap(ready(op.name, fd, op.events), () => perform(request))
}

const onThread = (request: Request): Effect.Effect<number, Errno> =>
  offload<number, Errno, never>(request.op.plain, () => {
    try {
      const fd = descriptorOf("fd", request.fd)
      const buffers = buffersOf(request)
      const args = Op.plainArgs(request.op, fd.number, buffers, positionOf(request))
      const { description } = fd
      description.transfers++
      return {
        kernel: fd.kernel,
        args,
        held: [fd.lease, ...Op.listOf(buffers)],
        finish: (result) => {
          description.transfers--
          return conclude(request, fd, result)
        }
      }
    } catch (thrown) {
      return Effect.fail(refused(thrown, about(request.op.name, request.fd)))
    }
  })

export const perform = (request: Request): Effect.Effect<number, Errno> =>
  unbroken((fiber) => {
    try {
      const fd = descriptorOf("fd", request.fd)
      const result = inline(request.op, fd, buffersOf(request), positionOf(request), fiber)
      return result === undefined ? onThread(request) : conclude(request, fd, result)
    } catch (thrown) {
      return Effect.fail(refused(thrown, about(request.op.name, request.fd)))
    }
  })

/** Transfers once, and gives the count. */
export const once = (op: Op.Operation, fd: unknown, memory: unknown, offset?: unknown): Effect.Effect<number, Errno> =>
  perform({ op, fd, memory, offset, skip: 0, onCount: undefined })
