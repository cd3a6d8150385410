/**
 * Where an assembler file puts a symbol. A section type is a string, so it is its own readable form and has `Equal`.
 */
import * as Order_ from "effect/Order"

/** `.rodata`, `.data` or `.bss`. */
export type SectionType = "read-only" | "writable" | "uninitialised"

/** Every section type, in order. */
export const all: ReadonlyArray<SectionType> = ["read-only", "writable", "uninitialised"]

/** Read-only, then writable, then uninitialised. */
export const Order: Order_.Order<SectionType> = /* @__PURE__ */ Order_.mapInput(Order_.Number, (section) =>
  all.indexOf(section)
)
