// Generated from native-defs/areas/tun.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"

export const IFF_UP = 1
export const IFF_TUN = 1
export const IFF_TAP = 2
export const IFF_NO_PI = 4096
export const IFF_TUN_EXCL = 32768
export const IFF_MULTI_QUEUE = 256
export const IFNAMSIZ = 16
export const ETH_MIN_MTU = 68
export const ETH_MAX_MTU = 65535
export const RTM_NEWADDR = 20
export const RTM_DELADDR = 21
export const NLM_F_REQUEST = 1
export const NLM_F_ACK = 4
export const NLM_F_EXCL = 512
export const NLM_F_CREATE = 1024
export const IFA_ADDRESS = 1
export const IFA_LOCAL = 2
export const SIOCGIFFLAGS = 0x8913
export const SIOCSIFFLAGS = 0x8914
export const SIOCGIFADDR = 0x8915
export const SIOCGIFNETMASK = 0x891b
export const SIOCGIFMTU = 0x8921
export const SIOCSIFMTU = 0x8922
export const SIOCGIFINDEX = 0x8933
export const TUNSETIFF = 0x400454ca
export const TUNGETIFF = 0x800454d2

export const sockaddr = /* @__PURE__ */ (() => Layout.struct({
  sa_family: Layout.u16,
  sa_data: Layout.bytes(14)
}, { name: "sockaddr" }))()

export const ifmap = /* @__PURE__ */ (() => Layout.struct({
  mem_start: Layout.u64,
  mem_end: Layout.u64,
  base_addr: Layout.u16,
  irq: Layout.u8,
  dma: Layout.u8,
  port: Layout.u8
}, { name: "ifmap" }))()

export const ifreq = /* @__PURE__ */ (() => Layout.struct({
  ifr_ifrn: Layout.union({
    ifrn_name: Layout.cString(16)
  }),
  ifr_ifru: Layout.union({
    ifru_addr: sockaddr,
    ifru_dstaddr: sockaddr,
    ifru_broadaddr: sockaddr,
    ifru_netmask: sockaddr,
    ifru_hwaddr: sockaddr,
    ifru_flags: Layout.u16,
    ifru_ivalue: Layout.i32,
    ifru_mtu: Layout.i32,
    ifru_map: ifmap,
    ifru_slave: Layout.cString(16),
    ifru_newname: Layout.cString(16),
    ifru_data: Layout.pointer
  })
}, { name: "ifreq" }))()

export const in_addr = /* @__PURE__ */ (() => Layout.struct({
  s_addr: Layout.u32be
}, { name: "in_addr" }))()

export const sockaddr_in = /* @__PURE__ */ (() => Layout.struct({
  sin_family: Layout.u16,
  sin_port: Layout.u16,
  sin_addr: in_addr,
  sin_zero: Layout.bytes(8)
}, { name: "sockaddr_in" }))()

export const nlmsghdr = /* @__PURE__ */ (() => Layout.struct({
  nlmsg_len: Layout.u32,
  nlmsg_type: Layout.u16,
  nlmsg_flags: Layout.u16,
  nlmsg_seq: Layout.u32,
  nlmsg_pid: Layout.u32
}, { name: "nlmsghdr" }))()

export const nlmsgerr = /* @__PURE__ */ (() => Layout.struct({
  error: Layout.i32,
  msg: nlmsghdr
}, { name: "nlmsgerr" }))()

export const ifaddrmsg = /* @__PURE__ */ (() => Layout.struct({
  ifa_family: Layout.u8,
  ifa_prefixlen: Layout.u8,
  ifa_flags: Layout.u8,
  ifa_scope: Layout.u8,
  ifa_index: Layout.u32
}, { name: "ifaddrmsg" }))()

export const rtattr = /* @__PURE__ */ (() => Layout.struct({
  rta_len: Layout.u16,
  rta_type: Layout.u16
}, { name: "rtattr" }))()
