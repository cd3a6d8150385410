export * from "./calls.ts"
export { fdopen, fopen } from "./file.ts"
export { fmemopen } from "./fixed.ts"
export { open_memstream } from "./growing.ts"
