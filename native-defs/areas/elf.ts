import type { Area } from "../area.ts"

export default {
  package: "memory",
  headers: ["dlfcn.h", "elf.h"],
  constants: [
    /^RTLD_(NOW|NOLOAD)$/,
    /^PT_(LOAD|DYNAMIC|GNU_RELRO)$/,
    /^PF_[RW]$/,
    /^DT_(SYMTAB|STRTAB|HASH|GNU_HASH)$/,
    /^STT_(NOTYPE|OBJECT|COMMON)$/
  ],
  expressions: {
    ELF_MAGIC: "ELFMAG0 | ELFMAG1 << 8 | ELFMAG2 << 16 | ELFMAG3 << 24",
    ST_TYPE_MASK: "ELF64_ST_TYPE(~0)"
  },
  structs: ["Dl_info", "Elf64_Ehdr", "Elf64_Phdr", "Elf64_Dyn", "Elf64_Sym"],
  fields: {
    "Dl_info.dli_fname": "u64",
    "Dl_info.dli_fbase": "u64",
    "Dl_info.dli_sname": "omit",
    "Dl_info.dli_saddr": "omit"
  }
} satisfies Area
