import type { Area } from "../area.ts"

export default {
  package: "devices",
  headers: ["sys/ioctl.h", "netinet/in.h", "net/if.h", "linux/if_tun.h", "linux/ipv6.h"],
  constants: [/^IFF_(TUN|TAP|NO_PI|TUN_EXCL|MULTI_QUEUE|UP)$/, "IFNAMSIZ", /^ETH_M(IN|AX)_MTU$/],
  ioctls: /^(TUN[GS]ETIFF|SIOC[GS]IF(FLAGS|MTU|ADDR|NETMASK)|SIOCGIFINDEX|SIOCDIFADDR)$/,
  structs: ["ifreq", "sockaddr_in", "in6_ifreq"],
  fields: { "ifreq.ifr_ifru.ifru_flags": "u16", "sockaddr.sa_data": "bytes", "in_addr.s_addr": "u32be" }
} satisfies Area
