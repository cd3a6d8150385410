// Generated from native-defs/areas/elf.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"

export const RTLD_NOW = 2
export const RTLD_NOLOAD = 4
export const PT_LOAD = 1
export const PT_DYNAMIC = 2
export const PT_GNU_RELRO = 1685382482
export const PF_W = 2
export const PF_R = 4
export const DT_HASH = 4
export const DT_STRTAB = 5
export const DT_SYMTAB = 6
export const DT_GNU_HASH = 1879047925
export const STT_NOTYPE = 0
export const STT_OBJECT = 1
export const STT_COMMON = 5
export const ELF_MAGIC = 1179403647
export const ST_TYPE_MASK = 15

export const Dl_info = /* @__PURE__ */ (() => Layout.struct({
  dli_fname: Layout.u64,
  dli_fbase: Layout.u64
}, { name: "Dl_info", size: 32 }))()

export const Elf64_Ehdr = /* @__PURE__ */ (() => Layout.struct({
  e_ident: Layout.bytes(16),
  e_type: Layout.u16,
  e_machine: Layout.u16,
  e_version: Layout.u32,
  e_entry: Layout.u64,
  e_phoff: Layout.u64,
  e_shoff: Layout.u64,
  e_flags: Layout.u32,
  e_ehsize: Layout.u16,
  e_phentsize: Layout.u16,
  e_phnum: Layout.u16,
  e_shentsize: Layout.u16,
  e_shnum: Layout.u16,
  e_shstrndx: Layout.u16
}, { name: "Elf64_Ehdr" }))()

export const Elf64_Phdr = /* @__PURE__ */ (() => Layout.struct({
  p_type: Layout.u32,
  p_flags: Layout.u32,
  p_offset: Layout.u64,
  p_vaddr: Layout.u64,
  p_paddr: Layout.u64,
  p_filesz: Layout.u64,
  p_memsz: Layout.u64,
  p_align: Layout.u64
}, { name: "Elf64_Phdr" }))()

export const Elf64_Dyn = /* @__PURE__ */ (() => Layout.struct({
  d_tag: Layout.i64,
  d_un: Layout.union({
    d_val: Layout.u64,
    d_ptr: Layout.u64
  })
}, { name: "Elf64_Dyn" }))()

export const Elf64_Sym = /* @__PURE__ */ (() => Layout.struct({
  st_name: Layout.u32,
  st_info: Layout.u8,
  st_other: Layout.u8,
  st_shndx: Layout.u16,
  st_value: Layout.u64,
  st_size: Layout.u64
}, { name: "Elf64_Sym" }))()
