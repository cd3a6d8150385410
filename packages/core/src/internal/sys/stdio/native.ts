/**
 * The C library's side of a stream. A pointer travels as an integer.
 */
import type { Role, Signature } from "../../backend.ts"
import { signature, type SignatureOptions } from "../../signature.ts"

const stream = { stream: "integer" } as const
const items = { ptr: "pointer", size: "integer", count: "integer", ...stream } as const

const making = (name: string, params: Record<string, Role>): Signature =>
  signature(name, "libc", params, { returns: "long", fails: "null" })

const sure: SignatureOptions = { fails: "never" }

// Neither is made twice. A failed write has dropped the buffer, and at the end of a file errno is whatever it was.
const moving: SignatureOptions = { returns: "long", fails: "null", releases: true }

export const fdopen: Signature = making("fdopen", { fd: "fd", mode: "pointer" })
export const fmemopen: Signature = making("fmemopen", { buf: "integer", size: "integer", mode: "pointer" })
export const open_memstream: Signature = making("open_memstream", { ptr: "integer", sizeloc: "integer" })
export const fread: Signature = signature("fread", "libc", items, moving)
export const fwrite: Signature = signature("fwrite", "libc", items, moving)
export const fseek: Signature = signature("fseek", "libc", { ...stream, offset: "integer", whence: "integer" })
export const ftell: Signature = signature("ftell", "libc", stream, { returns: "long" })
export const fflush: Signature = signature("fflush", "libc", stream, { releases: true })
export const fclose: Signature = signature("fclose", "libc", stream, { releases: true })
export const feof: Signature = signature("feof", "libc", stream, sure)
export const ferror: Signature = signature("ferror", "libc", stream, sure)
export const clearerr: Signature = signature("clearerr", "libc", stream, { ...sure, returns: "void" })

export const calloc: Signature = making("calloc", { count: "integer", size: "integer" })
export const free: Signature = signature(
  "free",
  "libc",
  { ptr: "integer" },
  { ...sure, returns: "void", releases: true }
)

const copying: SignatureOptions = { ...sure, returns: "void", releases: true }

export const copyToC: Signature = signature("memcpy", "libc", { to: "integer", from: "pointer", n: "integer" }, copying)
export const copyFromC: Signature = signature(
  "memcpy",
  "libc",
  { to: "pointer", from: "integer", n: "integer" },
  copying
)
