import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import type { Target } from "../../../Region.ts"
import type { SocketAddress } from "../../../SocketAddress.ts"
import { filled } from "../../allocate.ts"
import * as Check from "../../check.ts"
import { about, checked } from "../../fail.ts"
import { invoke } from "../../kernel.ts"
import { signature } from "../../signature.ts"
import { bare, flagsOf, memoryFor, receive, type Take } from "./receiving.ts"
import { room } from "./sockaddr.ts"

const plain = { fd: "fd", buf: "pointer", len: "length", flags: "integer" } as const

const Native = {
  recv: signature("recv", "libc", plain, { returns: "long" }),
  recvfrom: signature("recvfrom", "libc", { ...plain, addr: "pointer", addrlen: "pointer" }, { returns: "long" })
}

const takeBytes: Take = (socket, buffers, flags) => {
  const bytes = buffers[0]!
  const result = invoke(socket.kernel, Native.recv, [socket.number, bytes, bytes.length, flags])
  return result < 0 ? result : bare(result)
}

const takeWithSender: Take = (socket, buffers, flags) => {
  const bytes = buffers[0]!
  const args = [socket.number, bytes, bytes.length, flags, room.bytes, room.reset()]
  const result = invoke(socket.kernel, Native.recvfrom, args)
  return result < 0 ? result : bare(result, room.sender())
}

/**
 * Receives up to `count` bytes, waiting until there are some. The rest of a longer datagram is dropped, which
 * `recvmsg` would report. With `MSG_WAITALL`, the result from a stream is short only at its end.
 *
 * @see https://man7.org/linux/man-pages/man2/recv.2.html
 */
export const recv = (fd: Fd, count: number, flags?: Flags<"MSG">): Effect.Effect<Uint8Array, Errno> =>
  checked(about("recv", fd), () => {
    const mask = flagsOf(flags)
    const bytes = memoryFor(count, mask)
    return Effect.map(
      receive("recv", fd, () => [bytes], mask, takeBytes),
      (message) => filled(bytes, message.count)
    )
  })

/** `recv` into the caller's memory. Gives the count, which with `MSG_TRUNC` is that of the whole datagram. */
export const recvBuf = (fd: Fd, into: Target, flags?: Flags<"MSG">): Effect.Effect<number, Errno> =>
  checked(about("recv", fd), () =>
    Effect.map(
      receive("recv", fd, () => [Check.bytes("buffer", into, true)], flagsOf(flags), takeBytes),
      (message) => message.count
    )
  )

/**
 * `recv` that also gives the sender, unless the socket is a TCP stream or the sender has no address.
 *
 * @see https://man7.org/linux/man-pages/man2/recvfrom.2.html
 */
export const recvfrom = (
  fd: Fd,
  count: number,
  flags?: Flags<"MSG">
): Effect.Effect<{ readonly data: Uint8Array; readonly address: Option.Option<SocketAddress> }, Errno> =>
  checked(about("recvfrom", fd), () => {
    const mask = flagsOf(flags)
    const bytes = memoryFor(count, mask)
    return Effect.map(
      receive("recvfrom", fd, () => [bytes], mask, takeWithSender),
      (message) => ({ data: filled(bytes, message.count), address: message.address })
    )
  })

/** `recvfrom` into the caller's memory. */
export const recvfromBuf = (
  fd: Fd,
  into: Target,
  flags?: Flags<"MSG">
): Effect.Effect<{ readonly count: number; readonly address: Option.Option<SocketAddress> }, Errno> =>
  checked(about("recvfrom", fd), () =>
    Effect.map(
      receive("recvfrom", fd, () => [Check.bytes("buffer", into, true)], flagsOf(flags), takeWithSender),
      ({ address, count }) => ({ count, address })
    )
  )
