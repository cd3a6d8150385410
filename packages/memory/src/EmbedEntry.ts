/**
 * One symbol of the assembler file that `Memory.makeEmbeddingFile` writes.
 */
import * as Data from "effect/Data"
import * as Inspectable from "effect/Inspectable"
import * as Order_ from "effect/Order"
import { quote } from "@effect-linux/core/internal"
import * as SectionType from "./SectionType.ts"

/** What an entry is made from. */
export interface Fields {
  readonly section: SectionType.SectionType
  /** A C identifier. */
  readonly symbol: string
  /** Where the bytes come from. An uninitialised entry takes only its size from it, and needs none if it has a `size`. */
  readonly file?: string | undefined
  /** A power of two up to 2 MiB; 16 unless given. */
  readonly alignment?: number | undefined
  /** 0 unless given. */
  readonly offset?: number | undefined
  /** Left out, it is the rest of the file. */
  readonly size?: number | undefined
}

/** An entry, with its defaults filled in. `Equal` compares the fields, and `String` gives a readable form. */
export interface EmbedEntry extends Fields {
  readonly alignment: number
  readonly offset: number
  toString(): string
}

class Entry extends Data.Class<Omit<EmbedEntry, "toString">> {
  override toString(): string {
    const source = this.file === undefined ? "" : ` of ${quote(this.file)} from ${this.offset}`
    const size = this.size === undefined ? "the rest" : `${this.size} bytes`
    return `EmbedEntry(${quote(this.symbol)}, ${this.section}, aligned to ${this.alignment}, ${size}${source})`
  }

  [Inspectable.NodeInspectSymbol](): string {
    return this.toString()
  }
}

/** Makes an entry. It is checked when a file is written from it. */
export const make = ({ alignment = 16, file, offset = 0, section, size, symbol }: Fields): EmbedEntry =>
  new Entry({ section, alignment, symbol, file, offset, size })

const absentFirst =
  <A>(order: Order_.Order<A>): Order_.Order<A | undefined> =>
  (self, that) =>
    self === that ? 0 : self === undefined ? -1 : that === undefined ? 1 : order(self, that)

/** By section, alignment, symbol, file, offset and size, in turn. What is left out comes first. */
export const Order: Order_.Order<EmbedEntry> = (self, that) =>
  SectionType.Order(self.section, that.section) ||
  Order_.Number(self.alignment, that.alignment) ||
  Order_.String(self.symbol, that.symbol) ||
  absentFirst(Order_.String)(self.file, that.file) ||
  Order_.Number(self.offset, that.offset) ||
  absentFirst(Order_.Number)(self.size, that.size)
