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
export const SIOCGIFFLAGS = 0x8913
export const SIOCSIFFLAGS = 0x8914
export const SIOCGIFADDR = 0x8915
export const SIOCSIFADDR = 0x8916
export const SIOCGIFNETMASK = 0x891b
export const SIOCSIFNETMASK = 0x891c
export const SIOCGIFMTU = 0x8921
export const SIOCSIFMTU = 0x8922
export const SIOCGIFINDEX = 0x8933
export const SIOCDIFADDR = 0x8936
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

export const in6_addr = /* @__PURE__ */ (() => Layout.struct({
  __in6_u: Layout.union({
    __u6_addr8: Layout.bytes(16),
    __u6_addr16: Layout.array(Layout.u16, 8),
    __u6_addr32: Layout.array(Layout.u32, 4)
  })
}, { name: "in6_addr" }))()

export const in6_ifreq = /* @__PURE__ */ (() => Layout.struct({
  ifr6_addr: in6_addr,
  ifr6_prefixlen: Layout.u32,
  ifr6_ifindex: Layout.i32
}, { name: "in6_ifreq" }))()
