/** A reader for the DWARF 4 of one compilation unit. The numbers are those of the standard, chapter 7. */
import { resolve } from "node:path"
import { type ObjectFile, stringAt } from "./elf.ts"

const tags = {
  0x01: "array",
  0x04: "enum",
  0x0d: "member",
  0x0f: "pointer",
  0x13: "struct",
  0x15: "function",
  0x16: "typedef",
  0x17: "union",
  0x21: "subrange",
  0x24: "base",
  0x26: "const",
  0x28: "enumerator",
  0x34: "variable",
  0x35: "qualifier",
  0x37: "qualifier",
  0x47: "qualifier"
} as const

const attributes: Readonly<Record<number, string>> = {
  0x03: "name",
  0x0b: "size",
  0x0c: "bitsFromTop",
  0x0d: "width",
  0x2f: "upperBound",
  0x37: "count",
  0x38: "offset",
  0x3a: "fileIndex",
  0x3e: "encoding",
  0x49: "typeOffset",
  0x6b: "bitOffset"
}

/** A debugging information entry: a type, or a part of one. */
export interface Entry {
  readonly tag: (typeof tags)[keyof typeof tags] | undefined
  readonly children: Array<Entry>
  name?: string
  size?: number
  bitsFromTop?: number
  width?: number
  upperBound?: number
  count?: number
  offset?: number
  fileIndex?: number
  encoding?: number
  typeOffset?: number
  bitOffset?: number
  type?: Entry | undefined
  file?: string | undefined
}

class Cursor {
  readonly bytes: Buffer
  at: number

  constructor(bytes: Buffer, at: number) {
    this.bytes = bytes
    this.at = at
  }

  fixed(size: number): number {
    this.at += size
    if (size < 8) return this.bytes.readUIntLE(this.at - size, size)
    return Number(this.bytes.readBigInt64LE(this.at - size))
  }

  leb(signed = false): number {
    let value = 0n
    for (let bits = 0; ; bits += 7) {
      const byte = this.fixed(1)
      value |= BigInt(byte & 0x7f) << BigInt(bits)
      if (byte < 0x80) return Number(signed ? BigInt.asIntN(bits + 7, value) : value)
    }
  }

  string(): string {
    const text = stringAt(this.bytes, this.at)
    this.at = this.bytes.indexOf(0, this.at) + 1
    return text
  }

  skip(size: number): undefined {
    this.at += size
  }
}

const fixedForms: Readonly<Record<number, number>> = {
  0x01: 8,
  0x05: 2,
  0x06: 4,
  0x07: 8,
  0x0b: 1,
  0x0c: 1,
  0x10: 4,
  0x11: 1,
  0x12: 2,
  0x13: 4,
  0x14: 8,
  0x17: 4,
  0x20: 8
}
const blockForms: Readonly<Record<number, number>> = { 0x03: 2, 0x04: 4, 0x0a: 1 }

const readForm = (cursor: Cursor, form: number, strings: Buffer): number | string | undefined => {
  if (form in fixedForms) return cursor.fixed(fixedForms[form]!)
  if (form in blockForms) return cursor.skip(cursor.fixed(blockForms[form]!))
  if (form === 0x08) return cursor.string()
  if (form === 0x0e) return stringAt(strings, cursor.fixed(4))
  if (form === 0x0d || form === 0x0f || form === 0x15) return cursor.leb(form === 0x0d)
  if (form === 0x09 || form === 0x18) return cursor.skip(cursor.leb())
  if (form === 0x19) return 1
  throw new Error(`its debug information uses the unknown form ${form}`)
}

const readAbbreviations = (cursor: Cursor) => {
  const table = new Map<number, { tag: number; parent: boolean; forms: Array<readonly [number, number]> }>()
  for (let code = cursor.leb(); code !== 0; code = cursor.leb()) {
    const abbreviation = { tag: cursor.leb(), parent: cursor.fixed(1) !== 0, forms: [] as Array<[number, number]> }
    for (let name = cursor.leb(), form = cursor.leb(); name !== 0; name = cursor.leb(), form = cursor.leb()) {
      abbreviation.forms.push([name, form])
    }
    table.set(code, abbreviation)
  }
  return table
}

/** The files that the header of the line table lists; entries count them from one. */
const readFiles = (lines: Buffer): Array<string> => {
  const version = lines.readUInt16LE(4)
  if (version > 4) throw new Error(`its line table has version ${version}`)
  const cursor = new Cursor(lines, version === 4 ? 15 : 14)
  cursor.skip(cursor.fixed(1) - 1)
  const directories = ["."]
  for (let name = cursor.string(); name !== ""; name = cursor.string()) directories.push(name)
  const files = [""]
  for (let name = cursor.string(); name !== ""; name = cursor.string()) {
    files.push(resolve(directories[cursor.leb()]!, name))
    cursor.leb()
    cursor.leb()
  }
  return files
}

/** The entries at the top level of the unit, linked to their types. */
export const readEntries = (object: ObjectFile): ReadonlyArray<Entry> => {
  const info = object.section(".debug_info")
  if (info.length === 0) return []
  if (info.readUInt16LE(4) !== 4) throw new Error("its debug information is not DWARF 4")
  const abbreviations = readAbbreviations(new Cursor(object.section(".debug_abbrev"), 0))
  const strings = object.section(".debug_str")
  const files = readFiles(object.section(".debug_line"))
  const root: Entry = { tag: undefined, children: [] }
  const parents = [root]
  const byOffset = new Map<number, Entry>()
  for (const cursor = new Cursor(info, 11); cursor.at < info.length;) {
    const start = cursor.at
    const abbreviation = abbreviations.get(cursor.leb())
    if (abbreviation === undefined) {
      parents.pop()
      continue
    }
    const entry: Entry = { tag: tags[abbreviation.tag as keyof typeof tags], children: [] }
    for (const [attribute, form] of abbreviation.forms) {
      const value = readForm(cursor, form, strings)
      if (attribute in attributes) Reflect.set(entry, attributes[attribute]!, value)
    }
    byOffset.set(start, entry)
    parents.at(-1)!.children.push(entry)
    if (abbreviation.parent) parents.push(entry)
  }
  for (const entry of byOffset.values()) {
    entry.type = byOffset.get(entry.typeOffset ?? -1)
    entry.file = files[entry.fileIndex ?? -1]
  }
  return root.children[0]!.children
}
