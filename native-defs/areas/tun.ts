import type { Area } from "../area.ts"

export default {
  package: "devices",
  headers: ["sys/ioctl.h", "netinet/in.h", "net/if.h", "linux/if_tun.h", "linux/rtnetlink.h"],
  constants: [
    /^IFF_(TUN|TAP|NO_PI|TUN_EXCL|MULTI_QUEUE|UP)$/,
    "IFNAMSIZ",
    /^ETH_M(IN|AX)_MTU$/,
    /^RTM_(NEW|DEL)ADDR$/,
    /^NLM_F_(REQUEST|ACK|CREATE|EXCL)$/,
    /^IFA_(LOCAL|ADDRESS)$/
  ],
  ioctls: /^(TUN[GS]ETIFF|SIOC[GS]IF(FLAGS|MTU)|SIOCGIF(ADDR|NETMASK|INDEX))$/,
  structs: ["ifreq", "sockaddr_in", "nlmsghdr", "nlmsgerr", "ifaddrmsg", "rtattr"],
  fields: { "ifreq.ifr_ifru.ifru_flags": "u16", "sockaddr.sa_data": "bytes", "in_addr.s_addr": "u32be" }
} satisfies Area
