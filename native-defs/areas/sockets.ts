import type { Area } from "../area.ts"

export default {
  package: "core",
  headers: [
    "sys/socket.h",
    "sys/un.h",
    "net/if.h",
    "netinet/in.h",
    "netinet/tcp.h",
    "linux/filter.h",
    "linux/if_ether.h",
    "linux/if_packet.h",
    "linux/netlink.h"
  ],
  flags: {
    AF: /^AF_(UNSPEC|UNIX|INET|INET6|NETLINK|PACKET|ALG|BLUETOOTH|CAN|TIPC|VSOCK|XDP)$/,
    SOCK: /^SOCK_(STREAM|DGRAM|RAW|RDM|SEQPACKET|CLOEXEC|NONBLOCK)$/,
    SHUT: /^SHUT_(RD|WR|RDWR)$/,
    MSG: /^MSG_(OOB|PEEK|DONTROUTE|CTRUNC|TRUNC|DONTWAIT|EOR|WAITALL|CONFIRM|ERRQUEUE|NOSIGNAL|MORE|WAITFORONE|CMSG_CLOEXEC)$/,
    SOL: /^SOL_(SOCKET|IP|IPV6|TCP|RAW|PACKET|NETLINK)$/,
    IPPROTO: /^IPPROTO_(IP|ICMP|TCP|UDP|IPV6|ICMPV6|SCTP|UDPLITE|RAW|MPTCP)$/,
    NETLINK: /^NETLINK_(ROUTE|USERSOCK|SOCK_DIAG|XFRM|AUDIT|CONNECTOR|NETFILTER|KOBJECT_UEVENT|GENERIC|CRYPTO)$/,
    ETH_P: /^ETH_P_(ALL|IP|ARP|IPV6|8021Q|LLDP|802_EX1)$/,
    PACKET: /^PACKET_(HOST|BROADCAST|MULTICAST|OTHERHOST|OUTGOING)$/,
    PACKET_MR: /^PACKET_MR_(MULTICAST|PROMISC|ALLMULTI|UNICAST)$/
  },
  constants: [
    /^(SOMAXCONN|IFNAMSIZ|SCM_RIGHTS|SCM_CREDENTIALS|BPF_MAXINSNS)$/,
    /^SO_(ACCEPTCONN|BINDTODEVICE|BROADCAST|DOMAIN|DONTROUTE|ERROR|KEEPALIVE|LINGER|MARK|OOBINLINE|PRIORITY|PROTOCOL)$/,
    /^SO_(PASSCRED|PEERCRED|PEERGROUPS|(RCV|SND)(BUF|BUFFORCE|TIMEO)|REUSEADDR|REUSEPORT|TIMESTAMPNS|TYPE)$/,
    /^SO_(ATTACH|DETACH|LOCK|GET)_FILTER$/,
    /^TCP_(NODELAY|CORK|MAXSEG|KEEPIDLE|KEEPINTVL|KEEPCNT|QUICKACK|CONGESTION|USER_TIMEOUT|NOTSENT_LOWAT)$/,
    /^IP_(TOS|TTL|HDRINCL|PKTINFO|RECVERR|RECVTTL|MTU|FREEBIND|TRANSPARENT|MULTICAST_(IF|TTL|LOOP)|(ADD|DROP)_MEMBERSHIP)$/,
    /^IPV6_(V6ONLY|UNICAST_HOPS|TCLASS|RECVPKTINFO|PKTINFO|RECVERR|MTU|MULTICAST_(IF|HOPS|LOOP)|(ADD|DROP)_MEMBERSHIP)$/,
    /^NETLINK_((ADD|DROP)_MEMBERSHIP|PKTINFO|NO_ENOBUFS|CAP_ACK|EXT_ACK|GET_STRICT_CHK)$/,
    /^PACKET_((ADD|DROP)_MEMBERSHIP|AUXDATA|STATISTICS|IGNORE_OUTGOING)$/
  ],
  expressions: { SOCKADDR_MAX: "sizeof(struct sockaddr_storage)", CMSG_ALIGNMENT: "CMSG_ALIGN(1)" },
  structs: [
    "sockaddr_un",
    "sockaddr_in",
    "sockaddr_in6",
    "sockaddr_nl",
    "sockaddr_ll",
    "mmsghdr",
    "cmsghdr",
    "ucred",
    "linger",
    "timeval",
    "sock_filter",
    "sock_fprog",
    "ip_mreqn",
    "ipv6_mreq",
    "packet_mreq",
    "tpacket_stats"
  ],
  fields: {
    "sockaddr_un.sun_path": "bytes",
    "sockaddr_in.sin_port": "u16be",
    "sockaddr_in.sin_addr": "bytes",
    "sockaddr_in.sin_zero": "omit",
    "sockaddr_in6.sin6_port": "u16be",
    "sockaddr_in6.sin6_flowinfo": "u32be",
    "sockaddr_in6.sin6_addr": "bytes",
    "sockaddr_ll.sll_protocol": "u16be",
    "sockaddr_ll.sll_addr": "bytes",
    "msghdr.msg_name": "u64",
    "msghdr.msg_iov": "u64",
    "msghdr.msg_control": "u64",
    "cmsghdr.__cmsg_data": "omit",
    "sock_fprog.filter": "constPointer",
    "ip_mreqn.imr_multiaddr": "bytes",
    "ip_mreqn.imr_address": "bytes",
    "ipv6_mreq.ipv6mr_multiaddr": "bytes",
    "packet_mreq.mr_address": "bytes"
  }
} satisfies Area
