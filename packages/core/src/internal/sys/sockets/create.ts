import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { O_RDWR } from "../../../generated/io/flags.ts"
import { IFNAMSIZ, SOMAXCONN } from "../../../generated/sockets/defs.ts"
import { AF_PACKET, SHUT_RDWR, SOCK_CLOEXEC, SOCK_NONBLOCK } from "../../../generated/sockets/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import type { Name } from "../../../Name.ts"
import type { SocketAddress } from "../../../SocketAddress.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call, callThen } from "../../call.ts"
import * as Check from "../../check.ts"
import { type Declared, libc, returned } from "../../declare.ts"
import { descriptorOf, own, type Traits } from "../../descriptor.ts"
import { amend } from "../../errno.ts"
import { about, checked } from "../../fail.ts"
import { owning } from "../../owner.ts"
import { contextOf, encode, room } from "./sockaddr.ts"

const creation = [
  Arg.constant<"AF">("domain"),
  Arg.input<Flags<"SOCK">>(
    "type",
    "integer",
    (type) =>
      (Check.flags("type", type ?? Check.refuse("type", "a SOCK_* flag", type)) | SOCK_CLOEXEC | SOCK_NONBLOCK) >>> 0
  ),
  Arg.input<number>("protocol", "integer", (value, frame) => {
    if (frame.args[0] !== AF_PACKET) return Check.integer("protocol", value, 0, 2 ** 31 - 1)
    const protocol = Check.integer("protocol", value, 0, 2 ** 16 - 1)
    return ((protocol & 0xff) << 8) | (protocol >> 8)
  })
] as const

const naming = (name: string): Declared<[Fd], SocketAddress> =>
  libc(
    name,
    [Arg.fd(), Arg.derived("addr", "pointer", () => room.bytes), Arg.derived("addrlen", "pointer", () => room.reset())],
    { result: () => room.address() }
  )

// musl would cut a longer name, and find another interface.
const interfaceName = Arg.input<Name>("name", "path", (name) =>
  Check.nameBytes("name", name).length < IFNAMSIZ
    ? Check.cString("name", name)
    : Check.refuse("name", `at most ${IFNAMSIZ - 1} bytes long`, name)
)

const Native = {
  socket: libc("socket", creation, { result: returned }),
  socketpair: libc("socketpair", [...creation, Arg.out("sv", Layout.array(Layout.i32, 2))], {
    result: (_, ends) => ends
  }),
  bind: libc("bind", [Arg.fd(), Arg.source("addr"), Arg.length("addrlen")], { way: "file" }),
  listen: libc("listen", [Arg.fd(), Arg.integer("backlog", 0, 2 ** 31 - 1)]),
  shutdown: libc("shutdown", [Arg.fd(), Arg.constant<"SHUT">("how")]),
  getsockname: naming("getsockname"),
  getpeername: naming("getpeername"),
  if_nametoindex: libc("if_nametoindex", [interfaceName], { returns: "uint", fails: "null", result: returned }),
  if_indextoname: libc("if_indextoname", [Arg.uint("index"), Arg.out("name", Layout.cString(IFNAMSIZ))], {
    returns: "long",
    fails: "null",
    result: (_, name) => name
  })
}

/** Those of a socket that was just made with `flags`. */
export const traitsOf = (flags: unknown): Traits => ({
  kind: "socket",
  flags: O_RDWR,
  shared: false,
  nonblocking: (Check.flags("type", flags) & SOCK_NONBLOCK) !== 0
})

/**
 * Makes a socket. `SOCK_CLOEXEC` is implied. `protocol` is an `IPPROTO_*`, `NETLINK_*` or `ETH_P_*` number, in host
 * byte order even for `AF_PACKET`.
 *
 * @see https://man7.org/linux/man-pages/man2/socket.2.html
 */
export const socket = (
  domain: Flag<"AF">,
  type: Flags<"SOCK">,
  protocol: number = 0
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.socket, [domain, type, protocol], () => traitsOf(type))

/**
 * Makes two sockets that are connected to each other.
 *
 * @see https://man7.org/linux/man-pages/man2/socketpair.2.html
 */
export const socketpair = (
  domain: Flag<"AF">,
  type: Flags<"SOCK">,
  protocol: number = 0
): Effect.Effect<readonly [Fd, Fd], Errno, Kernel | Scope.Scope> =>
  owning((owner) =>
    callThen(Native.socketpair, [domain, type, protocol], (ends, kernel) => {
      const traits = traitsOf(type)
      return [own(owner, kernel, ends[0]!, traits), own(owner, kernel, ends[1]!, traits)] as const
    })
  )

/**
 * Gives a socket its address. The file of a Unix socket stays after the socket is closed.
 *
 * @see https://man7.org/linux/man-pages/man2/bind.2.html
 */
export const bind = (fd: Fd, address: SocketAddress): Effect.Effect<void, Errno> =>
  checked(about("bind", fd), () => {
    descriptorOf("fd", fd)
    return Effect.mapError(call(Native.bind, fd, encode(address)), (error) => amend(error, contextOf(address)))
  })

/**
 * Lets a socket accept connections, of which `backlog` may be waiting; `SOMAXCONN` by default.
 *
 * @see https://man7.org/linux/man-pages/man2/listen.2.html
 */
export const listen = (fd: Fd, backlog: number = SOMAXCONN): Effect.Effect<void, Errno> =>
  call(Native.listen, fd, backlog)

/**
 * Ends one direction of a connection or, by default, both.
 *
 * @see https://man7.org/linux/man-pages/man2/shutdown.2.html
 */
export const shutdown = (fd: Fd, how: Flag<"SHUT"> = SHUT_RDWR): Effect.Effect<void, Errno> =>
  call(Native.shutdown, fd, how)

/**
 * Gives a socket's own address.
 *
 * @see https://man7.org/linux/man-pages/man2/getsockname.2.html
 */
export const getsockname = (fd: Fd): Effect.Effect<SocketAddress, Errno> => call(Native.getsockname, fd)

/**
 * Gives the address that a socket is connected to.
 *
 * @see https://man7.org/linux/man-pages/man2/getpeername.2.html
 */
export const getpeername = (fd: Fd): Effect.Effect<SocketAddress, Errno> => call(Native.getpeername, fd)

/**
 * Gives the index of a network interface.
 *
 * @see https://man7.org/linux/man-pages/man3/if_nametoindex.3.html
 */
export const if_nametoindex = (name: Name): Effect.Effect<number, Errno, Kernel> => call(Native.if_nametoindex, name)

/**
 * Gives the name of a network interface.
 *
 * @see https://man7.org/linux/man-pages/man3/if_indextoname.3.html
 */
export const if_indextoname = (index: number): Effect.Effect<string, Errno, Kernel> =>
  call(Native.if_indextoname, index)
