/**
 * Reads the tables of an object that the dynamic linker has loaded. musl has no `dladdr1`, and glibc's goes by address,
 * which two symbols of different sizes can share.
 */
import { Buffer } from "node:buffer"
import { Layout } from "@effect-linux/core"
import type { KernelImpl } from "@effect-linux/core/internal"
import * as C from "../generated/elf/defs.ts"

type Header = Layout.Type<typeof C.Elf64_Phdr>
type Entry = Layout.Type<typeof C.Elf64_Sym>

/** What is known of a symbol. */
export interface Definition {
  /** An `STT_*`. */
  readonly type: number
  readonly size: bigint
  /** Whether it lies wholly in memory that can be read, or written. */
  readonly readable: boolean
  readonly writable: boolean
}

export const peek = <A>(kernel: KernelImpl, layout: Layout<A, never>, address: bigint, index = 0): A =>
  layout.unsafeRead(new DataView(kernel.unsafeView(address + BigInt(index * layout.size), layout.size)), 0)

/** The indices of the symbols that may have this name. */
function* candidates(kernel: KernelImpl, name: Uint8Array, gnu?: bigint, classic?: bigint): Generator<number> {
  const word = (table: bigint, index: number): number => peek(kernel, Layout.u32, table, index)
  if (gnu === undefined) {
    for (let index = classic === undefined ? 0 : word(classic, 1) - 1; index > 0; index--) yield index
    return
  }
  // Four words of header, a Bloom filter of 64-bit words, the buckets, and a chain whose last link is odd.
  const [count, first, buckets] = [word(gnu, 0), word(gnu, 1), 4 + 2 * word(gnu, 2)]
  const hash = name.reduce((sum, byte) => (Math.imul(sum, 33) + byte) >>> 0, 5381)
  let index = word(gnu, buckets + (hash % count))
  if (index === 0) return
  do yield index
  while ((word(gnu, buckets + count + index++ - first) & 1) === 0)
}

const tablesOf = (kernel: KernelImpl, dynamic: Header, bias: bigint): Map<number, bigint> => {
  const tables = new Map<number, bigint>()
  for (let index = 0; index < Number(dynamic.p_memsz) / C.Elf64_Dyn.size; index++) {
    const { d_tag, d_un } = peek(kernel, C.Elf64_Dyn, bias + dynamic.p_vaddr, index)
    // glibc relocates these in place where it can, and musl does not.
    tables.set(Number(d_tag), d_un.d_ptr < bias ? d_un.d_ptr + bias : d_un.d_ptr)
  }
  return tables
}

const describe = ({ st_info, st_size, st_value }: Entry, headers: ReadonlyArray<Header>): Definition => {
  const end = st_value + st_size
  const home = headers.find((h) => h.p_type === C.PT_LOAD && h.p_vaddr <= st_value && end <= h.p_vaddr + h.p_memsz)
  const flags = home?.p_flags ?? 0
  // The linker protects this part of a writable segment once it has filled it in.
  const sealed = headers.some((h) => h.p_type === C.PT_GNU_RELRO && h.p_vaddr < end && st_value < h.p_vaddr + h.p_memsz)
  return {
    type: st_info & C.ST_TYPE_MASK,
    size: st_size,
    readable: (flags & C.PF_R) !== 0,
    writable: (flags & C.PF_W) !== 0 && !sealed
  }
}

/** Finds the symbol with this name and address in the object that is loaded at `base`. */
export const definitionOf = (
  kernel: KernelImpl,
  base: bigint,
  name: Uint8Array,
  address: bigint
): Definition | undefined => {
  if (peek(kernel, Layout.u32, base) !== C.ELF_MAGIC) return undefined
  const { e_phnum, e_phoff } = peek(kernel, C.Elf64_Ehdr, base)
  const headers = Array.from({ length: e_phnum }, (_, index) => peek(kernel, C.Elf64_Phdr, base + e_phoff, index))
  const first = headers.find((header) => header.p_type === C.PT_LOAD)
  const dynamic = headers.find((header) => header.p_type === C.PT_DYNAMIC)
  if (first === undefined || dynamic === undefined) return undefined
  const bias = base - (first.p_vaddr - first.p_offset)
  const tables = tablesOf(kernel, dynamic, bias)
  const [symbols, strings] = [tables.get(C.DT_SYMTAB), tables.get(C.DT_STRTAB)]
  if (symbols === undefined || strings === undefined) return undefined
  const terminated = Buffer.concat([name], name.length + 1)
  for (const index of candidates(kernel, name, tables.get(C.DT_GNU_HASH), tables.get(C.DT_HASH))) {
    const entry = peek(kernel, C.Elf64_Sym, symbols, index)
    if (bias + entry.st_value !== address) continue
    // Byte by byte, as a shorter name may be the last thing in its segment.
    if (terminated.every((byte, at) => peek(kernel, Layout.u8, strings + BigInt(entry.st_name), at) === byte)) {
      return describe(entry, headers)
    }
  }
  return undefined
}
