export * from "./inet.ts"
export * from "./netlinkPacket.ts"
export * from "./socket.ts"
