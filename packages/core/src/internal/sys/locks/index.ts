export * from "./fcntl.ts"
export * from "./flock.ts"
export { type LockConflict, lockRangeScoped, type RangeLock } from "./ranges.ts"
