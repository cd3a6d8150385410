// Generated from native-defs/areas/sockets.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"

export const SCM_RIGHTS = 1
export const SCM_CREDENTIALS = 2
export const SOMAXCONN = 4096
export const IFNAMSIZ = 16
export const BPF_MAXINSNS = 4096
export const SO_ERROR = 4
export const SO_DONTROUTE = 5
export const SO_BROADCAST = 6
export const SO_KEEPALIVE = 9
export const SO_OOBINLINE = 10
export const SO_PRIORITY = 12
export const SO_LINGER = 13
export const SO_BINDTODEVICE = 25
export const SO_ACCEPTCONN = 30
export const SO_MARK = 36
export const SO_PROTOCOL = 38
export const SO_DOMAIN = 39
export const SO_REUSEADDR = 2
export const SO_TYPE = 3
export const SO_SNDBUF = 7
export const SO_RCVBUF = 8
export const SO_SNDBUFFORCE = 32
export const SO_RCVBUFFORCE = 33
export const SO_REUSEPORT = 15
export const SO_PASSCRED = 16
export const SO_PEERCRED = 17
export const SO_PEERGROUPS = 59
export const SO_TIMESTAMPNS = 35
export const SO_RCVTIMEO = 20
export const SO_SNDTIMEO = 21
export const SO_ATTACH_FILTER = 26
export const SO_DETACH_FILTER = 27
export const SO_GET_FILTER = 26
export const SO_LOCK_FILTER = 44
export const TCP_NODELAY = 1
export const TCP_MAXSEG = 2
export const TCP_CORK = 3
export const TCP_KEEPIDLE = 4
export const TCP_KEEPINTVL = 5
export const TCP_KEEPCNT = 6
export const TCP_QUICKACK = 12
export const TCP_CONGESTION = 13
export const TCP_USER_TIMEOUT = 18
export const TCP_NOTSENT_LOWAT = 25
export const IP_HDRINCL = 3
export const IP_TOS = 1
export const IP_TTL = 2
export const IP_PKTINFO = 8
export const IP_RECVERR = 11
export const IP_RECVTTL = 12
export const IP_MTU = 14
export const IP_FREEBIND = 15
export const IP_TRANSPARENT = 19
export const IP_MULTICAST_IF = 32
export const IP_MULTICAST_TTL = 33
export const IP_MULTICAST_LOOP = 34
export const IP_ADD_MEMBERSHIP = 35
export const IP_DROP_MEMBERSHIP = 36
export const IPV6_UNICAST_HOPS = 16
export const IPV6_MULTICAST_IF = 17
export const IPV6_MULTICAST_HOPS = 18
export const IPV6_MULTICAST_LOOP = 19
export const IPV6_MTU = 24
export const IPV6_RECVERR = 25
export const IPV6_V6ONLY = 26
export const IPV6_RECVPKTINFO = 49
export const IPV6_PKTINFO = 50
export const IPV6_TCLASS = 67
export const IPV6_ADD_MEMBERSHIP = 20
export const IPV6_DROP_MEMBERSHIP = 21
export const NETLINK_ADD_MEMBERSHIP = 1
export const NETLINK_DROP_MEMBERSHIP = 2
export const NETLINK_PKTINFO = 3
export const NETLINK_NO_ENOBUFS = 5
export const NETLINK_CAP_ACK = 10
export const NETLINK_EXT_ACK = 11
export const NETLINK_GET_STRICT_CHK = 12
export const PACKET_ADD_MEMBERSHIP = 1
export const PACKET_DROP_MEMBERSHIP = 2
export const PACKET_STATISTICS = 6
export const PACKET_AUXDATA = 8
export const PACKET_IGNORE_OUTGOING = 23
export const SOCKADDR_MAX = 128
export const CMSG_ALIGNMENT = 8

export const sockaddr_un = /* @__PURE__ */ (() => Layout.struct({
  sun_family: Layout.u16,
  sun_path: Layout.bytes(108)
}, { name: "sockaddr_un" }))()

export const sockaddr_in = /* @__PURE__ */ (() => Layout.struct({
  sin_family: Layout.u16,
  sin_port: Layout.u16be,
  sin_addr: Layout.bytes(4)
}, { name: "sockaddr_in", alignment: 4, size: 16 }))()

export const sockaddr_in6 = /* @__PURE__ */ (() => Layout.struct({
  sin6_family: Layout.u16,
  sin6_port: Layout.u16be,
  sin6_flowinfo: Layout.u32be,
  sin6_addr: Layout.bytes(16),
  sin6_scope_id: Layout.u32
}, { name: "sockaddr_in6" }))()

export const sockaddr_nl = /* @__PURE__ */ (() => Layout.struct({
  nl_family: Layout.u16,
  nl_pad: Layout.u16,
  nl_pid: Layout.u32,
  nl_groups: Layout.u32
}, { name: "sockaddr_nl" }))()

export const sockaddr_ll = /* @__PURE__ */ (() => Layout.struct({
  sll_family: Layout.u16,
  sll_protocol: Layout.u16be,
  sll_ifindex: Layout.i32,
  sll_hatype: Layout.u16,
  sll_pkttype: Layout.u8,
  sll_halen: Layout.u8,
  sll_addr: Layout.bytes(8)
}, { name: "sockaddr_ll" }))()

export const msghdr = /* @__PURE__ */ (() => Layout.struct({
  msg_name: Layout.u64,
  msg_namelen: Layout.u32,
  msg_iov: Layout.u64,
  msg_iovlen: Layout.u64,
  msg_control: Layout.u64,
  msg_controllen: Layout.u64,
  msg_flags: Layout.i32
}, { name: "msghdr" }))()

export const mmsghdr = /* @__PURE__ */ (() => Layout.struct({
  msg_hdr: msghdr,
  msg_len: Layout.u32
}, { name: "mmsghdr" }))()

export const cmsghdr = /* @__PURE__ */ (() => Layout.struct({
  cmsg_len: Layout.u64,
  cmsg_level: Layout.i32,
  cmsg_type: Layout.i32
}, { name: "cmsghdr" }))()

export const ucred = /* @__PURE__ */ (() => Layout.struct({
  pid: Layout.i32,
  uid: Layout.u32,
  gid: Layout.u32
}, { name: "ucred" }))()

export const linger = /* @__PURE__ */ (() => Layout.struct({
  l_onoff: Layout.i32,
  l_linger: Layout.i32
}, { name: "linger" }))()

export const timeval = /* @__PURE__ */ (() => Layout.struct({
  tv_sec: Layout.i64,
  tv_usec: Layout.i64
}, { name: "timeval" }))()

export const sock_filter = /* @__PURE__ */ (() => Layout.struct({
  code: Layout.u16,
  jt: Layout.u8,
  jf: Layout.u8,
  k: Layout.u32
}, { name: "sock_filter" }))()

export const sock_fprog = /* @__PURE__ */ (() => Layout.struct({
  len: Layout.u16,
  filter: Layout.constPointer
}, { name: "sock_fprog" }))()

export const ip_mreqn = /* @__PURE__ */ (() => Layout.struct({
  imr_multiaddr: Layout.bytes(4),
  imr_address: Layout.bytes(4),
  imr_ifindex: Layout.i32
}, { name: "ip_mreqn" }))()

export const ipv6_mreq = /* @__PURE__ */ (() => Layout.struct({
  ipv6mr_multiaddr: Layout.bytes(16),
  ipv6mr_interface: Layout.u32
}, { name: "ipv6_mreq" }))()

export const packet_mreq = /* @__PURE__ */ (() => Layout.struct({
  mr_ifindex: Layout.i32,
  mr_type: Layout.u16,
  mr_alen: Layout.u16,
  mr_address: Layout.bytes(8)
}, { name: "packet_mreq" }))()

export const tpacket_stats = /* @__PURE__ */ (() => Layout.struct({
  tp_packets: Layout.u32,
  tp_drops: Layout.u32
}, { name: "tpacket_stats" }))()
