/**
 * `accept` and `connect`, which have no `MSG_DONTWAIT` and so depend on the socket's own `O_NONBLOCK`.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { F_GETFL, F_SETFL, POLLIN, POLLOUT } from "../../../generated/io/defs.ts"
import { O_NONBLOCK } from "../../../generated/io/flags.ts"
import { SO_ACCEPTCONN, SO_ERROR } from "../../../generated/sockets/defs.ts"
import { AF_UNSPEC, SOCK_CLOEXEC, SOCK_NONBLOCK, SOL_SOCKET } from "../../../generated/sockets/flags.ts"
import { i32 } from "../../../Layout.ts"
import { other, type SocketAddress } from "../../../SocketAddress.ts"
import type { Signature } from "../../backend.ts"
import * as Check from "../../check.ts"
import { fcntl } from "../../description.ts"
import { type Descriptor, EAGAIN, own } from "../../descriptor.ts"
import { failure } from "../../errno.ts"
import { invoke } from "../../kernel.ts"
import { owning } from "../../owner.ts"
import { signature } from "../../signature.ts"
import { pending } from "../../wait.ts"
import { persist } from "./attempt.ts"
import { traitsOf } from "./create.ts"
import { encode, room } from "./sockaddr.ts"
import { learnLinger, learnTimeouts, query } from "./sockopt.ts"

const giving = { fd: "fd", addr: "pointer", addrlen: "pointer" } as const
const taking = { fd: "fd", addr: "pointer", addrlen: "integer" } as const

const Native = {
  accept: signature("accept", "libc", { ...giving, flags: "integer" }, { as: "accept4" }),
  accept4: signature("accept4", "libc", { ...giving, flags: "integer" }),
  connect: signature("connect", "libc", taking),
  disconnect: signature("disconnect", "libc", taking, { as: "connect" }),
  getpeername: signature("getpeername", "libc", giving)
}

/** A connection, which belongs to the scope, and the address of its other end. */
export interface Accepted {
  readonly fd: Fd
  readonly address: SocketAddress
}

/** Makes a call with `O_NONBLOCK` set. If the socket lacked it, it is taken off again unless it is to `stay`. */
const unblocked = (socket: Descriptor, stay: boolean, call: () => number): number => {
  if (!socket.description.shared) return call()
  const flags = fcntl(socket, F_GETFL)
  if (flags < 0) return flags
  if ((flags & O_NONBLOCK) !== 0) return call()
  const set = fcntl(socket, F_SETFL, flags | O_NONBLOCK)
  if (set < 0) return set
  const result = call()
  if (stay) socket.description.hidden = true
  else fcntl(socket, F_SETFL, flags)
  return result
}

const intOf = (socket: Descriptor, option: number): number => {
  const found = query(socket, SOL_SOCKET, option, i32)
  return typeof found === "number" ? found : found.value
}

const acceptOnce = (native: Signature, listener: Descriptor, flags: number): number => {
  const call = (): number => invoke(listener.kernel, native, [listener.number, room.bytes, room.reset(), flags])
  const listens = listener.description.shared ? intOf(listener, SO_ACCEPTCONN) : 0
  // What does not listen is refused at once, and its flags are none of our business.
  if (listens <= 0) return listens || call()
  const events = pending(listener, POLLIN)
  if (events <= 0) return events || EAGAIN
  // Another process may take the connection first. If each took the flag off again, one could do so just as the
  // other relies on it, so it stays. The flags of a borrowed listener are its owner's.
  return listener.borrowed ? call() : unblocked(listener, true, call)
}

const accepting = (native: Signature, fd: Fd, flags: unknown): Effect.Effect<Accepted, Errno, Scope.Scope> =>
  owning((owner) =>
    persist({
      name: native.name,
      fd,
      events: POLLIN,
      patient: () => true,
      run: (listener) => {
        const result = acceptOnce(native, listener, Check.flags("flags", flags) | SOCK_CLOEXEC | SOCK_NONBLOCK)
        if (result < 0) return result
        const connection = own(owner, listener.kernel, result, traitsOf(flags)) as Descriptor
        const address = room.address()
        // A TCP connection inherits its listener's options.
        if (listener.description.lingers || listener.description.shared) learnLinger(connection)
        if (listener.description.timeouts !== undefined) learnTimeouts(connection)
        return Effect.succeed({ fd: connection, address })
      }
    })
  )

/**
 * Waits for a connection.
 *
 * @see https://man7.org/linux/man-pages/man2/accept.2.html
 */
export const accept = (fd: Fd): Effect.Effect<Accepted, Errno, Scope.Scope> => accepting(Native.accept, fd, undefined)

/**
 * `accept` with `SOCK_NONBLOCK` for the new socket, if it is given. `SOCK_CLOEXEC` is implied.
 *
 * @see https://man7.org/linux/man-pages/man2/accept4.2.html
 */
export const accept4 = (fd: Fd, flags?: Flags<"SOCK">): Effect.Effect<Accepted, Errno, Scope.Scope> =>
  accepting(Native.accept4, fd, flags)

const EINTR = failure("EINTR")
const ENOTCONN = failure("ENOTCONN")
const EINPROGRESS = failure("EINPROGRESS")
const EALREADY = failure("EALREADY")

/** How a connection that was under way has ended, or `EAGAIN` if it has not. */
const outcomeOf = (socket: Descriptor): number => {
  const events = pending(socket, POLLOUT)
  if (events <= 0) return events || EAGAIN
  const error = intOf(socket, SO_ERROR)
  if (error === 0) return invoke(socket.kernel, Native.getpeername, [socket.number, room.bytes, room.reset()])
  // Linux tidies up only after a connect that blocks. Without this, the next try would fail with ECONNABORTED.
  const nowhere = encode(other(AF_UNSPEC, new Uint8Array(0)))
  invoke(socket.kernel, Native.disconnect, [socket.number, nowhere, nowhere.length])
  return -Math.abs(error)
}

/**
 * Connects a socket, waiting until the peer has answered or, for a Unix socket, has room in its backlog. If the wait
 * is interrupted, Linux goes on connecting until the socket is closed.
 *
 * @see https://man7.org/linux/man-pages/man2/connect.2.html
 */
export const connect = (fd: Fd, address: SocketAddress): Effect.Effect<void, Errno> =>
  Effect.suspend(() => {
    /** What the call gave, if it left a connection under way. */
    let begun: number | undefined
    const advance = (socket: Descriptor): number => {
      if (begun === undefined) {
        const name = encode(address)
        // `invoke` would make the call again after EINTR.
        const binding = socket.kernel.bind(Native.connect)
        const result = unblocked(socket, false, () => binding.inline([socket.number, name, name.length]))
        if (result !== EINPROGRESS && result !== EALREADY && result !== EINTR) return result
        if (socket.description.nonblocking && result !== EINTR) return result
        begun = result
      }
      const outcome = outcomeOf(socket)
      if (outcome === EAGAIN && socket.description.nonblocking) return EINPROGRESS
      if (outcome !== ENOTCONN || begun !== EINTR) return outcome
      // The signal came before anything had begun.
      begun = undefined
      return advance(socket)
    }
    return persist({
      name: "connect",
      fd,
      events: POLLOUT,
      address,
      // From other families, EAGAIN means that no local port is free.
      patient: () => begun !== undefined || (address._tag !== "Inet" && address._tag !== "Inet6"),
      run: (socket) => {
        const result = advance(socket)
        return result < 0 ? result : Effect.void
      }
    })
  })
