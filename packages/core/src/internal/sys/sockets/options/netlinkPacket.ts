/**
 * The options of netlink and packet sockets.
 */
import * as C from "../../../../generated/sockets/defs.ts"
import { SOL_NETLINK, SOL_PACKET } from "../../../../generated/sockets/flags.ts"
import * as Layout from "../../../../Layout.ts"
import { make, type Readable, type SocketOption, type Writable } from "../../../../SocketOption.ts"
import * as Value from "../values.ts"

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
