/**
 * The options that every socket has.
 */
import type * as Duration from "effect/Duration"
import type * as Option from "effect/Option"
import type { Flag } from "../../../../Flags.ts"
import * as C from "../../../../generated/sockets/defs.ts"
import { SOL_SOCKET } from "../../../../generated/sockets/flags.ts"
import * as Layout from "../../../../Layout.ts"
import type { Name } from "../../../../Name.ts"
import { make, type Readable, type SocketOption, type Writable } from "../../../../SocketOption.ts"
import type { Credentials } from "../types.ts"
import * as Value from "../values.ts"

/** Whether the socket listens. */
export const SO_ACCEPTCONN: Readable<boolean> = /* @__PURE__ */ make(
  "SO_ACCEPTCONN",
  SOL_SOCKET,
  C.SO_ACCEPTCONN,
  Value.boolean
)
/** A classic BPF program that decides which packets arrive. */
export const SO_ATTACH_FILTER: Writable<ReadonlyArray<Value.FilterInstruction>> = /* @__PURE__ */ make(
  "SO_ATTACH_FILTER",
  SOL_SOCKET,
  C.SO_ATTACH_FILTER,
  Value.filter
)
/** The only interface to use, or `""` for any. */
export const SO_BINDTODEVICE: SocketOption<string, Name> = /* @__PURE__ */ make(
  "SO_BINDTODEVICE",
  SOL_SOCKET,
  C.SO_BINDTODEVICE,
  Layout.cString(C.IFNAMSIZ)
)
/** Whether datagrams may go to a broadcast address. */
export const SO_BROADCAST: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_BROADCAST",
  SOL_SOCKET,
  C.SO_BROADCAST,
  Value.boolean
)
/** Removes the filter. */
export const SO_DETACH_FILTER: Writable<void> = /* @__PURE__ */ make(
  "SO_DETACH_FILTER",
  SOL_SOCKET,
  C.SO_DETACH_FILTER,
  Value.nothing
)
/** The address family. */
export const SO_DOMAIN: Readable<Flag<"AF">> = /* @__PURE__ */ make(
  "SO_DOMAIN",
  SOL_SOCKET,
  C.SO_DOMAIN,
  Layout.flags(Layout.i32, "AF")
)
/** Whether to send only to hosts that are directly connected. */
export const SO_DONTROUTE: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_DONTROUTE",
  SOL_SOCKET,
  C.SO_DONTROUTE,
  Value.boolean
)
/** The number of the pending errno. Reading clears it. */
export const SO_ERROR: Readable<Option.Option<number>> = /* @__PURE__ */ make(
  "SO_ERROR",
  SOL_SOCKET,
  C.SO_ERROR,
  Value.errno
)
/** Whether an idle connection is probed. */
export const SO_KEEPALIVE: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_KEEPALIVE",
  SOL_SOCKET,
  C.SO_KEEPALIVE,
  Value.boolean
)
/** How long closing waits, on a thread, for unsent data, in whole seconds. Zero resets the connection. */
export const SO_LINGER: SocketOption<
  Option.Option<Duration.Duration>,
  Option.Option<Duration.Input>
> = /* @__PURE__ */ make("SO_LINGER", SOL_SOCKET, C.SO_LINGER, Value.linger)
/** Whether the filter is fixed for good. */
export const SO_LOCK_FILTER: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_LOCK_FILTER",
  SOL_SOCKET,
  C.SO_LOCK_FILTER,
  Value.boolean
)
/** The mark on outgoing packets. */
export const SO_MARK: SocketOption<number> = /* @__PURE__ */ make("SO_MARK", SOL_SOCKET, C.SO_MARK, Layout.u32)
/** Whether urgent data arrives among the rest. */
export const SO_OOBINLINE: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_OOBINLINE",
  SOL_SOCKET,
  C.SO_OOBINLINE,
  Value.boolean
)
/** Whether messages arrive with their sender's credentials. */
export const SO_PASSCRED: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_PASSCRED",
  SOL_SOCKET,
  C.SO_PASSCRED,
  Value.boolean
)
/** Who the peer of a Unix socket was when it connected or began to listen. */
export const SO_PEERCRED: Readable<Credentials> = /* @__PURE__ */ make(
  "SO_PEERCRED",
  SOL_SOCKET,
  C.SO_PEERCRED,
  C.ucred
)
/** The supplementary groups of that peer. */
export const SO_PEERGROUPS: Readable<ReadonlyArray<number>> = /* @__PURE__ */ make(
  "SO_PEERGROUPS",
  SOL_SOCKET,
  C.SO_PEERGROUPS,
  Value.groups
)
/** The priority of outgoing packets. */
export const SO_PRIORITY: SocketOption<number> = /* @__PURE__ */ make(
  "SO_PRIORITY",
  SOL_SOCKET,
  C.SO_PRIORITY,
  Layout.i32
)
/** The protocol. */
export const SO_PROTOCOL: Readable<number> = /* @__PURE__ */ make("SO_PROTOCOL", SOL_SOCKET, C.SO_PROTOCOL, Layout.i32)
/** The size of the receive buffer. Linux caps what is set at `rmem_max`, and doubles it. */
export const SO_RCVBUF: SocketOption<number> = /* @__PURE__ */ make("SO_RCVBUF", SOL_SOCKET, C.SO_RCVBUF, Layout.i32)
/** `SO_RCVBUF` without the cap. It needs `CAP_NET_ADMIN`. */
export const SO_RCVBUFFORCE: Writable<number> = /* @__PURE__ */ make(
  "SO_RCVBUFFORCE",
  SOL_SOCKET,
  C.SO_RCVBUFFORCE,
  Layout.i32
)
/** How long receiving and accepting wait before they fail with `EAGAIN`. Zero means no limit, and reads as infinity. */
export const SO_RCVTIMEO: SocketOption<Duration.Duration, Duration.Input> = /* @__PURE__ */ make(
  "SO_RCVTIMEO",
  SOL_SOCKET,
  C.SO_RCVTIMEO,
  Value.timeout
)
/** Whether an address that was used a moment ago can be bound. */
export const SO_REUSEADDR: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_REUSEADDR",
  SOL_SOCKET,
  C.SO_REUSEADDR,
  Value.boolean
)
/** Whether several sockets can bind one address. */
export const SO_REUSEPORT: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_REUSEPORT",
  SOL_SOCKET,
  C.SO_REUSEPORT,
  Value.boolean
)
/** The size of the send buffer. Linux caps what is set at `wmem_max`, and doubles it. */
export const SO_SNDBUF: SocketOption<number> = /* @__PURE__ */ make("SO_SNDBUF", SOL_SOCKET, C.SO_SNDBUF, Layout.i32)
/** `SO_SNDBUF` without the cap. It needs `CAP_NET_ADMIN`. */
export const SO_SNDBUFFORCE: Writable<number> = /* @__PURE__ */ make(
  "SO_SNDBUFFORCE",
  SOL_SOCKET,
  C.SO_SNDBUFFORCE,
  Layout.i32
)
/** How long sending and connecting wait before they fail with `EAGAIN`. Zero means no limit, and reads as infinity. */
export const SO_SNDTIMEO: SocketOption<Duration.Duration, Duration.Input> = /* @__PURE__ */ make(
  "SO_SNDTIMEO",
  SOL_SOCKET,
  C.SO_SNDTIMEO,
  Value.timeout
)
/** Whether messages come with their time of arrival, as a control message. */
export const SO_TIMESTAMPNS: SocketOption<boolean> = /* @__PURE__ */ make(
  "SO_TIMESTAMPNS",
  SOL_SOCKET,
  C.SO_TIMESTAMPNS,
  Value.boolean
)
/** The type, such as `SOCK_STREAM`. */
export const SO_TYPE: Readable<Flag<"SOCK">> = /* @__PURE__ */ make(
  "SO_TYPE",
  SOL_SOCKET,
  C.SO_TYPE,
  Layout.flags(Layout.i32, "SOCK")
)
