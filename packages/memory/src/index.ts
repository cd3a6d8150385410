// A module and its main type share a name, so that both `Memory.bytes(buffer)` and `(buffer: Memory)` work.
import * as Memory from "./Memory.ts"

/** A buffer, by whether it is mutable, whether it is pinned, and who owns its memory. */
type Memory<
  Mutable extends boolean = boolean,
  Pinned extends boolean = boolean,
  Owner extends Memory.Owner = Memory.Owner
> = Memory.Memory<Mutable, Pinned, Owner>

export { Memory }

export * from "./generated/mman/flags.ts"
