import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Errno, type Kernel, Layout, type Name } from "@effect-linux/core"
import { Check, checked, nameOf, owning, quote } from "@effect-linux/core/internal"
import { STT_COMMON, STT_NOTYPE, STT_OBJECT } from "../generated/elf/defs.ts"
import { markerOf } from "./assembly.ts"
import { peek } from "./elf.ts"
import { FORMAT } from "./embedded.ts"
import { type Memory, whole } from "./handle.ts"
import { close, flawOf, type Library, lookUp, open, SymbolData } from "./library.ts"
import { withKernel } from "./run.ts"

/** A symbol cannot be made a buffer. */
export class SymbolError extends Data.TaggedError("SymbolError")<{
  readonly reason: "BadLibrary" | "NotFound" | "NotData" | "OutOfRange" | "ReadOnly" | "UnsupportedFormat"
  readonly symbol: string
  readonly message: string
}> {}

/** Where a symbol is, and how much of it to take. */
export interface SymbolOptions {
  /** A path or a name as `dlopen` takes it. Left out, the symbol is the process's own. */
  readonly library?: Name | undefined
  /** Left out, it is the whole symbol. */
  readonly size?: number | undefined
}

type Problem = readonly [reason: SymbolError["reason"], what: string]

const formatOf = (library: Library, symbol: string): number | undefined => {
  const marker = lookUp(library, markerOf(symbol))
  if (marker === undefined) return undefined
  const { address, definition } = marker
  return definition?.readable === true && definition.size >= 4n ? peek(library.kernel, Layout.u32, address) : 0
}

const resolve = (
  library: Library,
  symbol: string,
  wanted: number | undefined,
  mutable: boolean
): { readonly address: bigint; readonly size: number } | Problem => {
  const found = lookUp(library, symbol)
  if (found === undefined) return ["NotFound", "does not exist"]
  const format = formatOf(library, symbol) ?? FORMAT
  if (format !== FORMAT)
    return ["UnsupportedFormat", `has format ${format}, but this effect-linux reads format ${FORMAT}`]
  const { address, definition } = found
  if (definition?.readable !== true || ![STT_OBJECT, STT_COMMON, STT_NOTYPE].includes(definition.type)) {
    return ["NotData", "is a function, is thread-local, or is otherwise not plain data"]
  }
  const size = Number(definition.size)
  if (size === 0 && definition.type === STT_NOTYPE) return ["NotData", "is a bare label, with no size"]
  if (wanted !== undefined && wanted > size) return ["OutOfRange", `has ${size} bytes, not ${wanted}`]
  return mutable && !definition.writable ? ["ReadOnly", "is read-only"] : { address, size: wanted ?? size }
}

const load = <Mutable extends boolean>(
  syscall: string,
  symbol: string,
  options: SymbolOptions | undefined,
  mutable: Mutable
): Effect.Effect<Memory<Mutable, true, "external">, SymbolError | Errno, Kernel | Scope.Scope> =>
  checked({ syscall }, () => {
    const { library: given, size: asked } = Check.options("options", options, ["library", "size"])
    Check.cString("symbol", typeof symbol === "string" ? symbol : Check.refuse("symbol", "a string", symbol))
    const wanted = asked === undefined ? undefined : Check.integer("size", asked, 0, Number.MAX_SAFE_INTEGER)
    const path = given === undefined ? undefined : Check.cString("library", given)
    const name = nameOf(given)
    if (name === "") Check.refuse("library", "a path or a name", name)
    const fail = ([reason, what]: Problem): Effect.Effect<never, SymbolError> => {
      const message = `The symbol ${quote(symbol)} of ${name === undefined ? "this process" : quote(name)} ${what}`
      return Effect.fail(new SymbolError({ reason, symbol, message }))
    }
    // dlopen says best why a file cannot be reached.
    const flawed = name?.includes("/") ? Effect.orElseSucceed(flawOf(name), () => undefined) : Effect.undefined
    return Effect.flatMap(flawed, (flaw) =>
      owning((owner) =>
        withKernel((kernel) => {
          const library = flaw ?? open(kernel, path)
          if (typeof library === "string") return fail(["BadLibrary", `cannot be loaded: ${quote(library)}`])
          const found = resolve(library, symbol, wanted, mutable)
          if ("address" in found) {
            const block = new SymbolData(owner, library, found.address, found.size)
            return Effect.succeed(whole<Memory<Mutable, true, "external">>(block, mutable, kernel))
          }
          close(library)
          return fail(found)
        })
      )
    )
  })

/**
 * A buffer over a data symbol of a shared library or of the process. The library stays loaded until the scope closes.
 * Loading it runs its constructors, so load only libraries that you trust.
 */
export const loadSymbol = (
  symbol: string,
  options?: SymbolOptions
): Effect.Effect<Memory<false, true, "external">, SymbolError | Errno, Kernel | Scope.Scope> =>
  load("loadSymbol", symbol, options, false)

/** `loadSymbol` for data that can be written. The library's code sees what you write, and relies on it. */
export const loadMutableSymbol = (
  symbol: string,
  options?: SymbolOptions
): Effect.Effect<Memory<true, true, "external">, SymbolError | Errno, Kernel | Scope.Scope> =>
  load("loadMutableSymbol", symbol, options, true)
