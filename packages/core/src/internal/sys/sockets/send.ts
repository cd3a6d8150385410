import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { IOV_MAX, POLLOUT } from "../../../generated/io/defs.ts"
import { MSG_DONTWAIT, MSG_NOSIGNAL } from "../../../generated/sockets/flags.ts"
import type { Source } from "../../../Region.ts"
import type { SocketAddress } from "../../../SocketAddress.ts"
import type { Signature } from "../../backend.ts"
import * as Check from "../../check.ts"
import { share } from "../../description.ts"
import type { Descriptor } from "../../descriptor.ts"
import { invoke } from "../../kernel.ts"
import { signature } from "../../signature.ts"
import { persist } from "./attempt.ts"
import * as Control from "./control.ts"
import * as Headers from "./headers.ts"
import { encode } from "./sockaddr.ts"
import type { OutgoingMessage } from "./types.ts"

const plain = { fd: "fd", buf: "pointer", len: "length", flags: "integer" } as const

// The message calls are raw, as musl copies control data through a small buffer and sends a batch one by one.
const Native = {
  send: signature("send", "libc", plain, { returns: "long" }),
  sendto: signature("sendto", "libc", { ...plain, addr: "pointer", addrlen: "integer" }, { returns: "long" }),
  sendmsg: signature("sendmsg", "syscall", { fd: "fd", msg: "pointer", flags: "integer" }),
  sendmmsg: signature("sendmmsg", "syscall", { fd: "fd", msgvec: "pointer", vlen: "integer", flags: "integer" })
}

const sending = <A>(
  native: Signature,
  fd: Fd,
  flags: unknown,
  address: SocketAddress | undefined,
  run: (socket: Descriptor, flags: number) => number | Effect.Effect<A>
): Effect.Effect<A, Errno> =>
  persist({
    name: native.name,
    fd,
    events: POLLOUT,
    address,
    run: (socket) => run(socket, (Check.flags("flags", flags) | MSG_DONTWAIT | MSG_NOSIGNAL) >>> 0),
    patient: () => (Check.flags("flags", flags) & MSG_DONTWAIT) === 0
  })

const counted = (result: number): number | Effect.Effect<number> => (result < 0 ? result : Effect.succeed(result))

/**
 * Sends memory, or a string as UTF-8, waiting until there is room. Gives the count, which on a stream can be short.
 * `MSG_NOSIGNAL` is implied, here and in the other sending calls.
 *
 * @see https://man7.org/linux/man-pages/man2/send.2.html
 */
export const send = (fd: Fd, data: Source | string, flags?: Flags<"MSG">): Effect.Effect<number, Errno> =>
  sending(Native.send, fd, flags, undefined, (socket, mask) => {
    const bytes = Check.data("data", data)
    return counted(invoke(socket.kernel, Native.send, [socket.number, bytes, bytes.length, mask]))
  })

/**
 * `send` to an address.
 *
 * @see https://man7.org/linux/man-pages/man2/sendto.2.html
 */
export const sendto = (
  fd: Fd,
  data: Source | string,
  address: SocketAddress,
  flags?: Flags<"MSG">
): Effect.Effect<number, Errno> =>
  sending(Native.sendto, fd, flags, address, (socket, mask) => {
    const name = encode(address)
    const bytes = Check.data("data", data)
    return counted(invoke(socket.kernel, Native.sendto, [socket.number, bytes, bytes.length, mask, name, name.length]))
  })

const partsOf = (message: OutgoingMessage, sent: Array<Descriptor>): Headers.Parts => {
  if (typeof message !== "object" || message === null) Check.refuse("message", "an object with data", message)
  const { address, data } = message
  return {
    name: address === undefined ? undefined : encode(address),
    control: Control.encode(message, sent),
    buffers: Array.isArray(data)
      ? Array.from(Check.list("data", data, IOV_MAX), (part, index) => Check.data(`data[${index}]`, part))
      : [Check.data("data", data)]
  }
}

const transmit = <A>(
  socket: Descriptor,
  messages: ReadonlyArray<unknown>,
  call: (table: Uint8Array) => number,
  finish: (result: number, table: Headers.Table) => A
): number | Effect.Effect<A> => {
  const sent: Array<Descriptor> = []
  const parts = Array.from(messages, (message) => partsOf(message as OutgoingMessage, sent))
  for (const descriptor of sent) {
    const result = share(descriptor)
    if (result < 0) return result
  }
  const table = Headers.write(socket.kernel, parts)
  const result = call(table.bytes)
  // Using the parts here is what keeps the bytes of strings from being collected during the call.
  parts.length = 0
  return result < 0 ? result : Effect.succeed(finish(result, table))
}

/**
 * Sends a message, with descriptors, credentials or other control data. Gives the count. On a stream that can be
 * short; the control data has then gone with the first byte.
 *
 * @see https://man7.org/linux/man-pages/man2/sendmsg.2.html
 */
export const sendmsg = (fd: Fd, message: OutgoingMessage, flags?: Flags<"MSG">): Effect.Effect<number, Errno> =>
  sending(Native.sendmsg, fd, flags, message?.address, (socket, mask) =>
    transmit(
      socket,
      [message],
      (table) => invoke(socket.kernel, Native.sendmsg, [socket.number, table, mask]),
      (count) => count
    )
  )

/**
 * Sends up to 1,024 messages, waiting until the first has room. Gives the count of each that was sent, which may not be
 * all of them.
 *
 * @see https://man7.org/linux/man-pages/man2/sendmmsg.2.html
 */
export const sendmmsg = (
  fd: Fd,
  messages: ReadonlyArray<OutgoingMessage>,
  flags?: Flags<"MSG">
): Effect.Effect<ReadonlyArray<number>, Errno> =>
  sending(Native.sendmmsg, fd, flags, undefined, (socket, mask) => {
    const batch = Check.list("messages", messages, IOV_MAX).slice()
    return transmit(
      socket,
      batch,
      (table) => invoke(socket.kernel, Native.sendmmsg, [socket.number, table, batch.length, mask]),
      (length, table) => Array.from({ length }, (_, index) => Headers.read(table, index).msg_len)
    )
  })
