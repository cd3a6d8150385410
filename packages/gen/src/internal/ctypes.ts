import type { Entry } from "./dwarf.ts"

/** A C type with its typedefs and qualifiers resolved. */
export type CType =
  | { readonly kind: "scalar"; readonly size: number; readonly layout: string; readonly char?: boolean }
  | { readonly kind: "array"; readonly size: number; readonly element: CType; readonly length: number }
  | { readonly kind: "record"; readonly size: number; readonly entry: Entry; readonly named: Entry | undefined }
  | { readonly kind: "opaque"; readonly size: number; readonly name: string }

/** A member of a struct or a union. `bit` counts from the start of it. */
export interface CMember {
  readonly name: string | undefined
  readonly type: CType
  readonly bit: number
  readonly width: number | undefined
}

const BOOLEAN = 2
const FLOAT = 4
const SIGNED = [5, 6]
const UNSIGNED = [7, 8]

const isAlias = (entry: Entry | undefined): boolean =>
  entry?.tag === "typedef" || entry?.tag === "const" || entry?.tag === "qualifier"

const pointerLayout = (target: Entry | undefined): string => {
  let constant = false
  for (; isAlias(target); target = target!.type) constant ||= target!.tag === "const"
  return target?.tag === "function" ? "unsafePointer" : constant ? "constPointer" : "pointer"
}

const baseType = ({ encoding = 0, name = "an unknown type", size = 0 }: Entry, bigEndian: boolean): CType => {
  if (encoding === BOOLEAN && size === 1) return { kind: "scalar", size, layout: "bool" }
  if (encoding === FLOAT && (size === 4 || size === 8)) return { kind: "scalar", size, layout: `f${size * 8}` }
  const sign = SIGNED.includes(encoding) ? "i" : UNSIGNED.includes(encoding) ? "u" : undefined
  if (sign === undefined || size > 8) return { kind: "opaque", size, name }
  return { kind: "scalar", size, layout: `${sign}${size * 8}${bigEndian ? "be" : ""}`, char: name === "char" }
}

/** Resolves the type of an entry. A struct is named by its tag, or else by the typedef nearest to it. */
export const resolveType = (start: Entry | undefined): CType => {
  let entry = start
  let typedef: Entry | undefined
  let bigEndian = false
  for (; isAlias(entry) || (entry?.tag === "enum" && entry.type); entry = entry!.type) {
    if (entry!.tag === "typedef") typedef = entry
    bigEndian ||= /^__be(16|32|64)$/.test(entry!.name ?? "")
  }
  switch (entry?.tag) {
    case "base":
      return baseType(entry, bigEndian)
    case "pointer":
      return { kind: "scalar", size: 8, layout: pointerLayout(entry.type) }
    case "struct":
    case "union":
      return { kind: "record", size: entry.size ?? 0, entry, named: entry.name === undefined ? typedef : entry }
    case "array":
      return entry.children.reduceRight((element: CType, { count, upperBound = -1 }): CType => {
        const length = count ?? upperBound + 1
        return { kind: "array", size: element.size * length, element, length }
      }, resolveType(entry.type))
    default:
      return { kind: "opaque", size: entry?.size ?? 0, name: entry?.name ?? "an unknown type" }
  }
}

/** The members of a struct or a union, without its unnamed bit-fields. */
export const membersOf = (record: Entry): Array<CMember> =>
  record.children
    .filter(({ tag }) => tag === "member")
    .map(({ bitOffset, bitsFromTop, name, offset = 0, size, type: entry, width }) => {
      const type = resolveType(entry)
      const within = bitsFromTop === undefined ? 0 : (size ?? type.size) * 8 - bitsFromTop - width!
      return { name, type, bit: bitOffset ?? offset * 8 + within, width }
    })

/** Whether a type ends in an array of no fixed length. */
export const isOpenEnded = (type: CType): boolean => {
  if (type.kind === "array") return type.length === 0 && type.element.size > 0
  if (type.kind !== "record") return false
  const members = membersOf(type.entry)
  return (type.entry.tag === "union" ? members : members.slice(-1)).some((member) => isOpenEnded(member.type))
}
