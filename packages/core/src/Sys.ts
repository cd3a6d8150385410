/**
 * Linux's system calls under their C names.
 */
export type { FileType } from "./internal/fileType.ts"
export * from "./internal/sys/devnum.ts"
export { dup, dup3, pipe2 } from "./internal/sys/dup.ts"
export * from "./internal/sys/entries.ts"
export * from "./internal/sys/file.ts"
export * from "./internal/sys/events/index.ts"
export * from "./internal/sys/files/index.ts"
export * from "./internal/sys/locks/index.ts"
export { close, open, openat } from "./internal/sys/open.ts"
export * from "./internal/sys/read.ts"
export * from "./internal/sys/sockets/index.ts"
export * from "./internal/sys/stat.ts"
export type * from "./internal/sys/types.ts"
export * from "./internal/sys/write.ts"
export * from "./internal/sys/process/index.ts"
export * from "./internal/sys/system/index.ts"
