/**
 * The dynamic linker.
 */
import * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import { AT_FDCWD, type Errno, type Kernel, Layout, Name, O_NONBLOCK, Sys } from "@effect-linux/core"
import {
  type Extent,
  extents,
  invoke,
  type KernelImpl,
  type Owner,
  signature,
  statLayout
} from "@effect-linux/core/internal"
import * as C from "../generated/elf/defs.ts"
import { type Definition, definitionOf } from "./elf.ts"
import { Outside } from "./outside.ts"

const pointer = { returns: "long", fails: "never" } as const
const opening = { path: "path", flags: "integer" } as const

const Native = {
  dlopen: signature("dlopen", "libc", opening, { returns: "long", fails: "null" }),
  dlclose: signature("dlclose", "libc", { handle: "integer" }, { releases: true }),
  // A reference that outlives the scope has other names, so that whoever watches the calls sees the pair above match.
  retain: signature("retain", "libc", opening, { as: "dlopen", returns: "long", fails: "null" }),
  reclaim: signature("reclaim", "libc", { handle: "integer" }, { as: "dlclose", releases: true }),
  dlsym: signature("dlsym", "libc", { handle: "integer", symbol: "pointer" }, pointer),
  dladdr: signature("dladdr", "libc", { addr: "integer", info: "pointer" }, { fails: "never" }),
  stat: signature(
    "stat",
    "syscall",
    { dirfd: "fd", path: "pointer", statbuf: "pointer", flags: "integer" },
    { as: "newfstatat" }
  ),
  dlerror: signature("dlerror", "libc", {}, pointer),
  strlen: signature("strlen", "libc", { text: "pointer" }, pointer)
}

/** A library that is open, or with a handle of 0 the process. */
export interface Library {
  readonly kernel: KernelImpl
  readonly handle: number
  readonly path: string | Uint8Array | undefined
}

/** Gives the library, or why it does not load. */
export const open = (kernel: KernelImpl, path: string | Uint8Array | undefined): Library | string => {
  if (path === undefined) return { kernel, handle: 0, path }
  // The first call of each of these looks it up, which would wipe the message that it is to fetch.
  invoke(kernel, Native.strlen, [""])
  invoke(kernel, Native.dlerror, [])
  const handle = invoke(kernel, Native.dlopen, [path, C.RTLD_NOW])
  if (handle > 0) return { kernel, handle, path }
  const message = invoke(kernel, Native.dlerror, [])
  const length = message > 0 ? invoke(kernel, Native.strlen, [BigInt(message)]) : 0
  return length > 0 ? Name.decode(new Uint8Array(kernel.unsafeView(BigInt(message), length))) : "no reason was given"
}

export const close = ({ handle, kernel }: Library): void => {
  if (handle !== 0) invoke(kernel, Native.dlclose, [handle])
}

/** Gives nothing for a missing symbol. One that is in no object's table, such as a thread's own, has no definition. */
export const lookUp = (
  { handle, kernel }: Library,
  name: string
): { readonly address: bigint; readonly definition: Definition | undefined } | undefined => {
  const bytes = Name.encode(`${name}\0`)
  const address = BigInt(invoke(kernel, Native.dlsym, [handle, bytes]))
  if (address <= 0n) return undefined
  const info = new Uint8Array(C.Dl_info.size)
  if (invoke(kernel, Native.dladdr, [address, info]) <= 0) return { address, definition: undefined }
  const base = C.Dl_info.unsafeRead(new DataView(info.buffer), 0).dli_fbase
  return { address, definition: definitionOf(kernel, base, bytes.subarray(0, -1), address) }
}

/** What is wrong with a library's file, of the things that `dlopen` would hang or crash on instead of reporting. */
export const flawOf = (path: Name): Effect.Effect<string | undefined, Errno, Kernel> =>
  Effect.gen(function* () {
    const { size, type } = yield* Sys.stat(path)
    if (type !== "File") return "it is not a regular file"
    const fd = yield* Sys.open(path, O_NONBLOCK)
    const start = yield* Sys.preadFull(fd, C.Elf64_Ehdr.size, 0)
    const header = Result.getOrUndefined(Layout.decode(C.Elf64_Ehdr, start))
    if (header?.e_phentsize !== C.Elf64_Phdr.size || header.e_phoff > size) return undefined
    const table = Layout.array(C.Elf64_Phdr, header.e_phnum)
    const segments = Result.getOrUndefined(Layout.decode(table, yield* Sys.preadFull(fd, table.size, header.e_phoff)))
    const cut = segments?.some(({ p_filesz, p_offset, p_type }) => p_type === C.PT_LOAD && p_offset + p_filesz > size)
    return cut === true ? "the file is cut short" : undefined
  }).pipe(Effect.scoped)

/** All of the file that an address was loaded from. The loader needs its code and tables as well as the symbol. */
const extentAt = (kernel: KernelImpl, address: bigint): Extent | undefined => {
  const info = new Uint8Array(C.Dl_info.size)
  if (invoke(kernel, Native.dladdr, [address, info]) <= 0) return undefined
  const path = C.Dl_info.unsafeRead(new DataView(info.buffer), 0).dli_fname
  const status = new Uint8Array(statLayout.size)
  if (invoke(kernel, Native.stat, [AT_FDCWD, path, status, 0]) < 0) return undefined
  const { st_dev: dev, st_ino: ino, st_size: end } = statLayout.unsafeRead(new DataView(status.buffer), 0)
  return { dev, ino, end }
}

const forget = (extent: Extent | undefined): void => void (extent && extents.delete(extent))

// Out here, so that the closure keeps neither the block nor its finalizers alive.
const reclaimer = (kernel: KernelImpl, handle: number, extent: Extent | undefined) => (): void => {
  invoke(kernel, Native.reclaim, [handle])
  forget(extent)
}

/** The data of a symbol, which takes over the reference to its library. */
export class SymbolData extends Outside {
  private readonly library: Library
  private readonly extent: Extent | undefined

  constructor(holder: Owner, library: Library, address: bigint, size: number) {
    super(holder, library.kernel, address, size)
    this.library = library
    this.extent = extentAt(library.kernel, address)
    if (this.extent !== undefined) extents.add(this.extent)
  }

  protected override dispose(): Effect.Effect<void> {
    close(this.library)
    forget(this.extent)
    return Effect.void
  }

  protected override park(later: (reclaim: () => void) => void): Effect.Effect<void> {
    const { handle, kernel, path } = this.library
    if (path === undefined) return this.dispose()
    const second = invoke(kernel, Native.retain, [path, C.RTLD_NOW | C.RTLD_NOLOAD])
    if (second > 0) later(reclaimer(kernel, second, this.extent))
    // Without a second reference, the first has to stay.
    if (second === handle) close(this.library)
    return Effect.void
  }
}
