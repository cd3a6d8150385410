// A module and its main type share a name, so that both `Memory.bytes(buffer)` and `(buffer: Memory)` work.
import * as EmbedEntry from "./EmbedEntry.ts"
import * as Memory from "./Memory.ts"
import * as SectionType from "./SectionType.ts"

/** One symbol of an assembler file. */
type EmbedEntry = EmbedEntry.EmbedEntry
/** A buffer, by whether it is mutable, whether it is pinned, and who owns its memory. */
type Memory<
  Mutable extends boolean = boolean,
  Pinned extends boolean = boolean,
  Owner extends Memory.Owner = Memory.Owner
> = Memory.Memory<Mutable, Pinned, Owner>
/** Where an assembler file puts a symbol. */
type SectionType = SectionType.SectionType

export { EmbedEntry, Memory, SectionType }

export * from "./generated/mman/flags.ts"
