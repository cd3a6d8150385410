export * from "./connection.ts"
export {
  bind,
  getpeername,
  getsockname,
  if_indextoname,
  if_nametoindex,
  listen,
  shutdown,
  socket,
  socketpair
} from "./create.ts"
export * from "./recv.ts"
export * from "./recvmsg.ts"
export * from "./send.ts"
export * from "./serve.ts"
export { getsockopt, setsockopt } from "./sockopt.ts"
export type * from "./types.ts"
export type { FilterInstruction, Membership, PacketMembership, PacketStatistics } from "./values.ts"
