/** The parts of a relocatable object file that the generator reads. */
export interface ObjectFile {
  /** The contents of a section, with its relocations applied as if every section were at address zero. */
  readonly section: (name: string) => Buffer
  /** The bytes of each defined symbol. */
  readonly symbols: ReadonlyMap<string, Buffer>
}

// By hand, because native-defs stands on this reader. They are fixed by the ELF format, for every CPU.
const SHT_SYMTAB = 2
const SHT_RELA = 4
const SHT_NOBITS = 8
const ENTRY = 24

/** The NUL-terminated string at `offset`. */
export const stringAt = (bytes: Buffer, offset: number): string =>
  bytes.toString("utf8", offset, bytes.indexOf(0, offset))

const entries = (table: Buffer): Array<Buffer> =>
  Array.from({ length: table.length / ENTRY }, (_, index) => table.subarray(index * ENTRY))

/** Reads a 64-bit little-endian ELF object. It throws on any other. */
export const readObject = (file: Buffer): ObjectFile => {
  if (file.toString("latin1", 0, 6) !== "\x7fELF\x02\x01") throw new Error("it is not 64-bit little-endian ELF")
  const table = Number(file.readBigUInt64LE(40))
  const sections = Array.from({ length: file.readUInt16LE(60) }, (_, index) => {
    const header = file.subarray(table + index * file.readUInt16LE(58))
    const type = header.readUInt32LE(4)
    const start = Number(header.readBigUInt64LE(24))
    const size = Number(header.readBigUInt64LE(32))
    const bytes = type === SHT_NOBITS ? Buffer.alloc(0) : file.subarray(start, start + size)
    return { name: header.readUInt32LE(0), type, bytes, link: header.readUInt32LE(40), info: header.readUInt32LE(44) }
  })
  const names = sections[file.readUInt16LE(62)]!.bytes
  const symtab = sections.find(({ type }) => type === SHT_SYMTAB)
  const symbols = entries(symtab?.bytes ?? Buffer.alloc(0)).map((entry) => {
    const value = Number(entry.readBigUInt64LE(8))
    const size = Number(entry.readBigUInt64LE(16))
    const home = sections[entry.readUInt16LE(6)]
    const bytes =
      home?.type === SHT_NOBITS ? Buffer.alloc(Math.min(size, 64)) : home?.bytes.subarray(value, value + size)
    return { name: stringAt(sections[symtab!.link]!.bytes, entry.readUInt32LE(0)), value, bytes }
  })
  return {
    symbols: new Map(symbols.flatMap(({ bytes, name }) => (bytes ? [[name, bytes] as const] : []))),
    section(wanted) {
      const index = sections.findIndex(({ name }) => stringAt(names, name) === wanted)
      const bytes = Buffer.from(sections[index]?.bytes ?? [])
      const relocations = sections.find(({ info, type }) => type === SHT_RELA && info === index)
      // The only relocated values that are read are offsets into other sections, and those have 32 bits.
      for (const entry of relocations ? entries(relocations.bytes) : []) {
        const value = symbols[entry.readUInt32LE(12)]!.value + Number(entry.readBigInt64LE(16))
        bytes.writeUInt32LE(value >>> 0, Number(entry.readBigUInt64LE(0)))
      }
      return bytes
    }
  }
}
