import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag } from "../../../Flags.ts"
import { IOV_MAX } from "../../../generated/io/defs.ts"
import { SOCKADDR_MAX } from "../../../generated/sockets/defs.ts"
import { MSG_CMSG_CLOEXEC, MSG_CTRUNC } from "../../../generated/sockets/flags.ts"
import type { Target } from "../../../Region.ts"
import { filled } from "../../allocate.ts"
import * as Check from "../../check.ts"
import { about, checked } from "../../fail.ts"
import { invoke, type KernelImpl } from "../../kernel.ts"
import { type Owner, owning } from "../../owner.ts"
import { Refusal } from "../../refusal.ts"
import { signature } from "../../signature.ts"
import { maxFdsOf, Received, roomFor } from "./control.ts"
import * as Headers from "./headers.ts"
import { flagsOf, leftOver, memoryFor, receive, receiving, waitsForAll } from "./receiving.ts"
import { decodeSender } from "./sockaddr.ts"
import type { IncomingMessage, MessageInfo, ReceiveOptions, ReceiveOptionsWithoutFds } from "./types.ts"

const Native = {
  recvmsg: signature("recvmsg", "syscall", { fd: "fd", msg: "pointer", flags: "integer" }),
  recvmmsg: signature("recvmmsg", "syscall", {
    fd: "fd",
    msgvec: "pointer",
    vlen: "integer",
    flags: "integer",
    timeout: "pointer"
  })
}

/** Checked options. There is an owner if descriptors are wanted. */
interface Plan {
  readonly flags: number
  readonly maxFds: number
  readonly room: number
  readonly owner: Owner | undefined
}

// The overloads of each call say whether it needs a scope.
const planned = <A>(
  name: string,
  fd: Fd,
  options: ReceiveOptions | undefined,
  body: (plan: Plan) => Effect.Effect<A, Errno>
): Effect.Effect<A, Errno> =>
  checked(about(name, fd), () => {
    Check.options("options", options, ["flags", "maxFds", "controlSize"])
    const plan = { flags: flagsOf(options?.flags), maxFds: maxFdsOf(options), room: roomFor(options), owner: undefined }
    if (plan.maxFds === 0) return body(plan)
    return owning((owner) => checked(about(name, fd), () => body({ ...plan, owner }))) as Effect.Effect<A, Errno>
  })

const infoOf = (
  kernel: KernelImpl,
  table: Headers.Table,
  index: number,
  plan: Plan,
  returned?: number
): MessageInfo => {
  const { msg_hdr: header, msg_len } = Headers.read(table, index)
  const start = Number(header.msg_control) - table.address
  const received = new Received(table.view, start, Number(header.msg_controllen), kernel, plan.maxFds, plan.owner)
  return {
    count: returned ?? msg_len,
    address: decodeSender(table.view, Number(header.msg_name) - table.address, header.msg_namelen),
    flags: ((header.msg_flags & ~MSG_CMSG_CLOEXEC) | (received.dropped ? MSG_CTRUNC : 0)) as Flag<"MSG">,
    fds: received.fds,
    credentials: received.credentials,
    control: received.control
  }
}

const one = (fd: Fd, memory: () => ReadonlyArray<Uint8Array>, plan: Plan): Effect.Effect<MessageInfo, Errno> => {
  // MSG_WAITALL can join several messages, which share the allowance.
  let { maxFds } = plan
  return receive("recvmsg", fd, memory, plan.flags, ({ kernel, number }, buffers, flags) => {
    const table = Headers.write(kernel, [{ buffers, name: SOCKADDR_MAX, control: plan.room }])
    const result = invoke(kernel, Native.recvmsg, [number, table.bytes, flags | MSG_CMSG_CLOEXEC])
    if (result < 0) return result
    const info = infoOf(kernel, table, 0, maxFds === plan.maxFds ? plan : { ...plan, maxFds }, result)
    maxFds -= info.fds.length
    return info
  })
}

const several = (
  fd: Fd,
  memory: () => ReadonlyArray<Uint8Array>,
  plan: Plan
): Effect.Effect<ReadonlyArray<MessageInfo>, Errno> => {
  if (waitsForAll(fd, plan.flags)) throw new Refusal("MSG_WAITALL on a stream needs recvmsg, not recvmmsg")
  return receiving("recvmmsg", fd, plan.flags, (socket, flags) => {
    const { kernel, number } = socket
    const parts = memory().map((bytes) => ({ buffers: [bytes], name: SOCKADDR_MAX, control: plan.room }))
    const earlier = parts.length === 0 ? undefined : leftOver(socket, parts[0]!.buffers, flags)
    if (earlier !== undefined) return Effect.succeed([earlier])
    const table = Headers.write(kernel, parts)
    const length = invoke(kernel, Native.recvmmsg, [number, table.bytes, parts.length, flags | MSG_CMSG_CLOEXEC, null])
    return length < 0 ? length : Effect.succeed(Array.from({ length }, (_, i) => infoOf(kernel, table, i, plan)))
  })
}

const targets = (buffers: unknown): Array<Uint8Array> =>
  Array.from(Check.list("buffers", buffers, IOV_MAX), (part, index) => Check.bytes(`buffers[${index}]`, part, true))

/** A call that needs a `Scope` only if it asks for descriptors. */
export interface Receives<Args extends ReadonlyArray<unknown>, A> {
  (...args: [...Args, options?: ReceiveOptionsWithoutFds]): Effect.Effect<A, Errno>
  (...args: [...Args, options: ReceiveOptions | undefined]): Effect.Effect<A, Errno, Scope.Scope>
}

/**
 * Receives a message of up to `count` bytes, with its sender and its control data. Descriptors past `maxFds` are
 * closed, and `MSG_CTRUNC` tells of it.
 *
 * @see https://man7.org/linux/man-pages/man2/recvmsg.2.html
 */
export const recvmsg: Receives<[fd: Fd, count: number], IncomingMessage> = (
  fd: Fd,
  count: number,
  options?: ReceiveOptions
) =>
  planned("recvmsg", fd, options, (plan) => {
    const bytes = memoryFor(count, plan.flags)
    return Effect.map(
      one(fd, () => [bytes], plan),
      (info) => withData(info, filled(bytes, info.count))
    )
  })

// A spread would be several times slower.
const withData = (
  { address, control, count, credentials, fds, flags }: MessageInfo,
  data: Uint8Array
): IncomingMessage => ({
  data,
  count,
  address,
  flags,
  fds,
  credentials,
  control
})

/** `recvmsg` into the caller's memory: one buffer, or up to 1,024 that are filled in turn. */
export const recvmsgBuf: Receives<[fd: Fd, into: Target | ReadonlyArray<Target>], MessageInfo> = (
  fd: Fd,
  into: Target | ReadonlyArray<Target>,
  options?: ReceiveOptions
) =>
  planned("recvmsg", fd, options, (plan) =>
    one(fd, () => (Array.isArray(into) ? targets(into) : [Check.bytes("buffer", into, true)]), plan)
  )

/**
 * Waits for a message, and gives it with those that are queued behind it: at most `messages`, up to 1,024, of up to
 * `count` bytes each. `MSG_WAITFORONE` is implied.
 *
 * @see https://man7.org/linux/man-pages/man2/recvmmsg.2.html
 */
export const recvmmsg: Receives<[fd: Fd, messages: number, count: number], ReadonlyArray<IncomingMessage>> = (
  fd: Fd,
  messages: number,
  count: number,
  options?: ReceiveOptions
) =>
  planned("recvmmsg", fd, options, (plan) => {
    const length = Check.integer("messages", messages, 1, IOV_MAX)
    const bytes = memoryFor(length * Check.integer("count", count, 0, Math.floor(Check.MAX_COUNT / length)), plan.flags)
    const buffers = Array.from({ length }, (_, index) => bytes.subarray(index * count, (index + 1) * count))
    return Effect.map(
      several(fd, () => buffers, plan),
      (infos) => {
        const all = infos.map((info, index) => withData(info, buffers[index]!.slice(0, info.count)))
        // This hands the memory on to the next call.
        filled(bytes, 0)
        return all
      }
    )
  })

/** `recvmmsg` into the caller's memory, with one buffer for each message. */
export const recvmmsgBuf: Receives<[fd: Fd, buffers: ReadonlyArray<Target>], ReadonlyArray<MessageInfo>> = (
  fd: Fd,
  buffers: ReadonlyArray<Target>,
  options?: ReceiveOptions
) => planned("recvmmsg", fd, options, (plan) => several(fd, () => targets(buffers), plan))
