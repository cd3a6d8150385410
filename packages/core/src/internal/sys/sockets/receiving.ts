/**
 * What all the receiving calls share: flags, memory, `MSG_WAITALL`, and the bytes that an interrupted call put back.
 */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag } from "../../../Flags.ts"
import { POLLIN } from "../../../generated/io/defs.ts"
import { SO_TYPE } from "../../../generated/sockets/defs.ts"
import * as F from "../../../generated/sockets/flags.ts"
import { i32 } from "../../../Layout.ts"
import { scratch } from "../../allocate.ts"
import * as Check from "../../check.ts"
import { type Descriptor, descriptorOf } from "../../descriptor.ts"
import { Refusal } from "../../refusal.ts"
import { putBack } from "../../transfer/full.ts"
import { takeUnread } from "../../transfer/once.ts"
import { listOf, sizeOf, slice } from "../../transfer/operations.ts"
import { persist } from "./attempt.ts"
import { query } from "./sockopt.ts"
import type { MessageInfo } from "./types.ts"

type Buffers = ReadonlyArray<Uint8Array>

/** One of the calls. It gives a negative errno, or what it received. */
export type Take = (socket: Descriptor, buffers: Buffers, flags: number) => number | MessageInfo

/** Flags that ask for something beside the data, for which Linux never waits. */
const ASIDE = F.MSG_OOB | F.MSG_ERRQUEUE
const none: ReadonlyArray<never> = Object.freeze([])

/** A message of which nothing else is known. */
export const bare = (count: number, address: MessageInfo["address"] = Option.none()): MessageInfo => ({
  count,
  address,
  flags: 0 as Flag<"MSG">,
  fds: none,
  credentials: Option.none(),
  control: none
})

/** Memory to receive in. With `MSG_TRUNC`, TCP counts bytes that it never wrote, so the memory must be clean. */
export const memoryFor = (count: unknown, flags: number): Uint8Array => {
  const bytes = scratch("count", count)
  return (flags & F.MSG_TRUNC) === 0 ? bytes : bytes.fill(0)
}

/** Makes a receiving call until it has something. */
export const receiving = <A>(
  name: string,
  fd: Fd,
  flags: number,
  run: (socket: Descriptor, flags: number) => number | Effect.Effect<A>
): Effect.Effect<A, Errno> =>
  persist({
    name,
    fd,
    events: POLLIN,
    run: (socket) => run(socket, ((flags | F.MSG_DONTWAIT) & ~F.MSG_WAITALL) >>> 0),
    patient: () => (flags & (F.MSG_DONTWAIT | ASIDE)) === 0
  })

/** The bytes that an interrupted call had taken, which come before those that Linux still has. */
export const leftOver = ({ description }: Descriptor, buffers: Buffers, flags: number): MessageInfo | undefined => {
  const { unread } = description
  if (unread === undefined || (flags & ASIDE) !== 0) return undefined
  const count = takeUnread(description, unread, buffers)
  if ((flags & F.MSG_PEEK) !== 0) description.unread = unread
  return bare(count)
}

/** Tells whether `MSG_WAITALL` is given and means something, which it does only on a stream. */
export const waitsForAll = (fd: Fd, flags: number): boolean => {
  if ((flags & F.MSG_WAITALL) === 0 || (flags & ASIDE) !== 0) return false
  const type = query(descriptorOf("fd", fd), F.SOL_SOCKET, SO_TYPE, i32)
  return typeof type !== "number" && type.value === F.SOCK_STREAM
}

const join = (first: MessageInfo | undefined, next: MessageInfo): MessageInfo => {
  if (first === undefined) return next
  if (next.count === 0) return first
  const [a, b] = [Option.getOrUndefined(first.credentials), Option.getOrUndefined(next.credentials)]
  return {
    count: first.count + next.count,
    address: Option.orElse(first.address, () => next.address),
    flags: (first.flags | next.flags) as Flag<"MSG">,
    fds: [...first.fds, ...next.fds],
    // Bytes from several senders are nobody's.
    credentials: a?.pid === b?.pid && a?.uid === b?.uid && a?.gid === b?.gid ? first.credentials : Option.none(),
    control: [...first.control, ...next.control]
  }
}

const receiveAll = (
  name: string,
  fd: Fd,
  memory: () => Buffers,
  flags: number,
  take: Take
): Effect.Effect<MessageInfo, Errno> => {
  if ((flags & F.MSG_PEEK) !== 0) throw new Refusal("MSG_WAITALL cannot be combined with MSG_PEEK on a stream")
  const views = memory()
  let all: MessageInfo | undefined
  const step: Effect.Effect<MessageInfo, Errno> = Effect.flatMap(
    receiving(name, fd, flags, (socket, mask) => {
      const rest = listOf(slice(memory(), all?.count ?? 0))
      const part = leftOver(socket, rest, mask) ?? take(socket, rest, mask)
      if (typeof part === "number") return part
      all = join(all, part)
      return Effect.succeed(part.count === 0 || part.count >= sizeOf(rest))
    }),
    (done) => (done ? Effect.succeed(all!) : step)
  )
  const discards = (flags & F.MSG_TRUNC) !== 0
  return Effect.onError(step, () =>
    Effect.sync(() => putBack(fd as Descriptor, views, discards ? 0 : (all?.count ?? 0)))
  )
}

/** Receives one message. `memory` is checked anew for each attempt, as it may go during a wait. */
export const receive = (
  name: string,
  fd: Fd,
  memory: () => Buffers,
  flags: number,
  take: Take
): Effect.Effect<MessageInfo, Errno> =>
  waitsForAll(fd, flags)
    ? receiveAll(name, fd, memory, flags, take)
    : receiving(name, fd, flags, (socket, mask) => {
        const buffers = memory()
        const message = leftOver(socket, buffers, mask) ?? take(socket, buffers, mask)
        return typeof message === "number" ? message : Effect.succeed(message)
      })

export const flagsOf = (flags: unknown): number => Check.flags("flags", flags)
