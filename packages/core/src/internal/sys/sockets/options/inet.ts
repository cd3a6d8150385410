/**
 * The options of TCP, IPv4 and IPv6.
 */
import type * as Duration from "effect/Duration"
import * as C from "../../../../generated/sockets/defs.ts"
import { SOL_IP, SOL_IPV6, SOL_TCP } from "../../../../generated/sockets/flags.ts"
import * as Layout from "../../../../Layout.ts"
import type { Name } from "../../../../Name.ts"
import { make, type Readable, type SocketOption, type Writable } from "../../../../SocketOption.ts"
import * as Value from "../values.ts"

// No header gives the limit on an algorithm's name. Linux uses as much of this as it needs.
const ALGORITHM_ROOM = 64

/** The congestion control algorithm. */
export const TCP_CONGESTION: SocketOption<string, Name> = /* @__PURE__ */ make(
  "TCP_CONGESTION",
  SOL_TCP,
  C.TCP_CONGESTION,
  Layout.cString(ALGORITHM_ROOM)
)
/** Whether partial segments are held back. */
export const TCP_CORK: SocketOption<boolean> = /* @__PURE__ */ make("TCP_CORK", SOL_TCP, C.TCP_CORK, Value.boolean)
/** How many probes may go unanswered. */
export const TCP_KEEPCNT: SocketOption<number> = /* @__PURE__ */ make("TCP_KEEPCNT", SOL_TCP, C.TCP_KEEPCNT, Layout.i32)
/** The idle time before the first probe, in whole seconds. */
export const TCP_KEEPIDLE: SocketOption<Duration.Duration, Duration.Input> = /* @__PURE__ */ make(
  "TCP_KEEPIDLE",
  SOL_TCP,
  C.TCP_KEEPIDLE,
  Value.seconds
)
/** The time between probes, in whole seconds. */
export const TCP_KEEPINTVL: SocketOption<Duration.Duration, Duration.Input> = /* @__PURE__ */ make(
  "TCP_KEEPINTVL",
  SOL_TCP,
  C.TCP_KEEPINTVL,
  Value.seconds
)
/** The largest segment. */
export const TCP_MAXSEG: SocketOption<number> = /* @__PURE__ */ make("TCP_MAXSEG", SOL_TCP, C.TCP_MAXSEG, Layout.i32)
/** Whether small segments go out at once. */
export const TCP_NODELAY: SocketOption<boolean> = /* @__PURE__ */ make(
  "TCP_NODELAY",
  SOL_TCP,
  C.TCP_NODELAY,
  Value.boolean
)
/** How many unsent bytes make the socket count as full. */
export const TCP_NOTSENT_LOWAT: SocketOption<number> = /* @__PURE__ */ make(
  "TCP_NOTSENT_LOWAT",
  SOL_TCP,
  C.TCP_NOTSENT_LOWAT,
  Layout.i32
)
/** Whether acknowledgements go out at once, for now. */
export const TCP_QUICKACK: SocketOption<boolean> = /* @__PURE__ */ make(
  "TCP_QUICKACK",
  SOL_TCP,
  C.TCP_QUICKACK,
  Value.boolean
)
/** How long data may go unacknowledged. Zero leaves it to Linux. */
export const TCP_USER_TIMEOUT: SocketOption<Duration.Duration, Duration.Input> = /* @__PURE__ */ make(
  "TCP_USER_TIMEOUT",
  SOL_TCP,
  C.TCP_USER_TIMEOUT,
  Value.millis
)
/** Joins a multicast group. */
export const IP_ADD_MEMBERSHIP: Writable<Value.Membership> = /* @__PURE__ */ make(
  "IP_ADD_MEMBERSHIP",
  SOL_IP,
  C.IP_ADD_MEMBERSHIP,
  Value.membership4
)
/** Leaves a multicast group. */
export const IP_DROP_MEMBERSHIP: Writable<Value.Membership> = /* @__PURE__ */ make(
  "IP_DROP_MEMBERSHIP",
  SOL_IP,
  C.IP_DROP_MEMBERSHIP,
  Value.membership4
)
/** Whether an address that no interface has can be bound. */
export const IP_FREEBIND: SocketOption<boolean> = /* @__PURE__ */ make(
  "IP_FREEBIND",
  SOL_IP,
  C.IP_FREEBIND,
  Value.boolean
)
/** Whether the caller of a raw socket supplies the IP header. */
export const IP_HDRINCL: SocketOption<boolean> = /* @__PURE__ */ make("IP_HDRINCL", SOL_IP, C.IP_HDRINCL, Value.boolean)
/** The MTU of the path to the peer. */
export const IP_MTU: Readable<number> = /* @__PURE__ */ make("IP_MTU", SOL_IP, C.IP_MTU, Layout.i32)
/** The index of the interface for outgoing multicast. */
export const IP_MULTICAST_IF: Writable<number> = /* @__PURE__ */ make(
  "IP_MULTICAST_IF",
  SOL_IP,
  C.IP_MULTICAST_IF,
  Value.interface4
)
/** Whether local sockets get outgoing multicast. */
export const IP_MULTICAST_LOOP: SocketOption<boolean> = /* @__PURE__ */ make(
  "IP_MULTICAST_LOOP",
  SOL_IP,
  C.IP_MULTICAST_LOOP,
  Value.boolean
)
/** The time to live of outgoing multicast. */
export const IP_MULTICAST_TTL: SocketOption<number> = /* @__PURE__ */ make(
  "IP_MULTICAST_TTL",
  SOL_IP,
  C.IP_MULTICAST_TTL,
  Layout.i32
)
/** Whether datagrams come with their interface and destination, as a control message. */
export const IP_PKTINFO: SocketOption<boolean> = /* @__PURE__ */ make("IP_PKTINFO", SOL_IP, C.IP_PKTINFO, Value.boolean)
/** Whether errors are queued for `MSG_ERRQUEUE`. */
export const IP_RECVERR: SocketOption<boolean> = /* @__PURE__ */ make("IP_RECVERR", SOL_IP, C.IP_RECVERR, Value.boolean)
/** Whether datagrams come with their time to live, as a control message. */
export const IP_RECVTTL: SocketOption<boolean> = /* @__PURE__ */ make("IP_RECVTTL", SOL_IP, C.IP_RECVTTL, Value.boolean)
/** The type of service of outgoing packets. */
export const IP_TOS: SocketOption<number> = /* @__PURE__ */ make("IP_TOS", SOL_IP, C.IP_TOS, Layout.i32)
/** Whether the socket is a transparent proxy's. */
export const IP_TRANSPARENT: SocketOption<boolean> = /* @__PURE__ */ make(
  "IP_TRANSPARENT",
  SOL_IP,
  C.IP_TRANSPARENT,
  Value.boolean
)
/** The time to live of outgoing packets. */
export const IP_TTL: SocketOption<number> = /* @__PURE__ */ make("IP_TTL", SOL_IP, C.IP_TTL, Layout.i32)
/** Joins a multicast group. */
export const IPV6_ADD_MEMBERSHIP: Writable<Value.Membership> = /* @__PURE__ */ make(
  "IPV6_ADD_MEMBERSHIP",
  SOL_IPV6,
  C.IPV6_ADD_MEMBERSHIP,
  Value.membership6
)
/** Leaves a multicast group. */
export const IPV6_DROP_MEMBERSHIP: Writable<Value.Membership> = /* @__PURE__ */ make(
  "IPV6_DROP_MEMBERSHIP",
  SOL_IPV6,
  C.IPV6_DROP_MEMBERSHIP,
  Value.membership6
)
/** The MTU of the path to the peer. */
export const IPV6_MTU: SocketOption<number> = /* @__PURE__ */ make("IPV6_MTU", SOL_IPV6, C.IPV6_MTU, Layout.i32)
/** The hop limit of outgoing multicast. */
export const IPV6_MULTICAST_HOPS: SocketOption<number> = /* @__PURE__ */ make(
  "IPV6_MULTICAST_HOPS",
  SOL_IPV6,
  C.IPV6_MULTICAST_HOPS,
  Layout.i32
)
/** The index of the interface for outgoing multicast. */
export const IPV6_MULTICAST_IF: SocketOption<number> = /* @__PURE__ */ make(
  "IPV6_MULTICAST_IF",
  SOL_IPV6,
  C.IPV6_MULTICAST_IF,
  Layout.i32
)
/** Whether local sockets get outgoing multicast. */
export const IPV6_MULTICAST_LOOP: SocketOption<boolean> = /* @__PURE__ */ make(
  "IPV6_MULTICAST_LOOP",
  SOL_IPV6,
  C.IPV6_MULTICAST_LOOP,
  Value.boolean
)
/** Whether errors are queued for `MSG_ERRQUEUE`. */
export const IPV6_RECVERR: SocketOption<boolean> = /* @__PURE__ */ make(
  "IPV6_RECVERR",
  SOL_IPV6,
  C.IPV6_RECVERR,
  Value.boolean
)
/** Whether datagrams come with their interface and destination, as a control message. */
export const IPV6_RECVPKTINFO: SocketOption<boolean> = /* @__PURE__ */ make(
  "IPV6_RECVPKTINFO",
  SOL_IPV6,
  C.IPV6_RECVPKTINFO,
  Value.boolean
)
/** The traffic class of outgoing packets. */
export const IPV6_TCLASS: SocketOption<number> = /* @__PURE__ */ make(
  "IPV6_TCLASS",
  SOL_IPV6,
  C.IPV6_TCLASS,
  Layout.i32
)
/** The hop limit of outgoing packets. */
export const IPV6_UNICAST_HOPS: SocketOption<number> = /* @__PURE__ */ make(
  "IPV6_UNICAST_HOPS",
  SOL_IPV6,
  C.IPV6_UNICAST_HOPS,
  Layout.i32
)
/** Whether the socket leaves IPv4 alone. */
export const IPV6_V6ONLY: SocketOption<boolean> = /* @__PURE__ */ make(
  "IPV6_V6ONLY",
  SOL_IPV6,
  C.IPV6_V6ONLY,
  Value.boolean
)
