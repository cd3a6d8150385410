export * as Linux from "./Linux.ts"
