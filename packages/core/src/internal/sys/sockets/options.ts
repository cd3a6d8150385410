/**
 * The common socket options.
 */
import type * as Duration from "effect/Duration"
import type * as Option from "effect/Option"
import type { Flag } from "../../../Flags.ts"
import * as C from "../../../generated/sockets/defs.ts"
import { SOL_IP, SOL_IPV6, SOL_NETLINK, SOL_PACKET, SOL_SOCKET, SOL_TCP } from "../../../generated/sockets/flags.ts"
import * as Layout from "../../../Layout.ts"
import type { Name } from "../../../Name.ts"
import { make, type Readable, type SocketOption, type Writable } from "../../../SocketOption.ts"
import type { Credentials } from "./types.ts"
import * as Value from "./values.ts"

// No header gives the limit on an algorithm's name. Linux uses as much of this as it needs.
const ALGORITHM_ROOM = 64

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

/** Joins the multicast group with this number. */
export const NETLINK_ADD_MEMBERSHIP: Writable<number> = /* @__PURE__ */ make(
  "NETLINK_ADD_MEMBERSHIP",
  SOL_NETLINK,
  C.NETLINK_ADD_MEMBERSHIP,
  Layout.u32
)
/** Whether errors leave out the body of the request. */
export const NETLINK_CAP_ACK: SocketOption<boolean> = /* @__PURE__ */ make(
  "NETLINK_CAP_ACK",
  SOL_NETLINK,
  C.NETLINK_CAP_ACK,
  Value.boolean
)
/** Leaves the multicast group with this number. */
export const NETLINK_DROP_MEMBERSHIP: Writable<number> = /* @__PURE__ */ make(
  "NETLINK_DROP_MEMBERSHIP",
  SOL_NETLINK,
  C.NETLINK_DROP_MEMBERSHIP,
  Layout.u32
)
/** Whether errors come with an explanation. */
export const NETLINK_EXT_ACK: SocketOption<boolean> = /* @__PURE__ */ make(
  "NETLINK_EXT_ACK",
  SOL_NETLINK,
  C.NETLINK_EXT_ACK,
  Value.boolean
)
/** Whether dump requests are checked strictly. */
export const NETLINK_GET_STRICT_CHK: SocketOption<boolean> = /* @__PURE__ */ make(
  "NETLINK_GET_STRICT_CHK",
  SOL_NETLINK,
  C.NETLINK_GET_STRICT_CHK,
  Value.boolean
)
/** Whether an overflow goes unreported. */
export const NETLINK_NO_ENOBUFS: SocketOption<boolean> = /* @__PURE__ */ make(
  "NETLINK_NO_ENOBUFS",
  SOL_NETLINK,
  C.NETLINK_NO_ENOBUFS,
  Value.boolean
)
/** Whether messages come with their group, as a control message. */
export const NETLINK_PKTINFO: SocketOption<boolean> = /* @__PURE__ */ make(
  "NETLINK_PKTINFO",
  SOL_NETLINK,
  C.NETLINK_PKTINFO,
  Value.boolean
)

/** Makes an interface promiscuous, or adds an address to it. */
export const PACKET_ADD_MEMBERSHIP: Writable<Value.PacketMembership> = /* @__PURE__ */ make(
  "PACKET_ADD_MEMBERSHIP",
  SOL_PACKET,
  C.PACKET_ADD_MEMBERSHIP,
  Value.packetMembership
)
/** Whether packets come with their length and VLAN, as a control message. */
export const PACKET_AUXDATA: SocketOption<boolean> = /* @__PURE__ */ make(
  "PACKET_AUXDATA",
  SOL_PACKET,
  C.PACKET_AUXDATA,
  Value.boolean
)
/** Undoes `PACKET_ADD_MEMBERSHIP`. */
export const PACKET_DROP_MEMBERSHIP: Writable<Value.PacketMembership> = /* @__PURE__ */ make(
  "PACKET_DROP_MEMBERSHIP",
  SOL_PACKET,
  C.PACKET_DROP_MEMBERSHIP,
  Value.packetMembership
)
/** Whether packets that this host sends are left out. */
export const PACKET_IGNORE_OUTGOING: SocketOption<boolean> = /* @__PURE__ */ make(
  "PACKET_IGNORE_OUTGOING",
  SOL_PACKET,
  C.PACKET_IGNORE_OUTGOING,
  Value.boolean
)
/** Counts of packets. Reading resets them. */
export const PACKET_STATISTICS: Readable<Value.PacketStatistics> = /* @__PURE__ */ make(
  "PACKET_STATISTICS",
  SOL_PACKET,
  C.PACKET_STATISTICS,
  Value.packetStatistics
)
