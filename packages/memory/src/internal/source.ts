/**
 * The part of a source that is to be embedded.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Errno, type Fd, type Kernel, type Name, O_NONBLOCK, O_RDONLY, Sys } from "@effect-linux/core"
import { Check, checked, nameOf, quote } from "@effect-linux/core/internal"
import { EmbedError } from "./embedded.ts"

export interface Wanted {
  readonly offset?: number | undefined
  readonly size?: number | undefined
}

export interface Part {
  readonly offset: number
  readonly size: number
}

const natural = (name: string, value: unknown): number => Check.integer(name, value, 0, Number.MAX_SAFE_INTEGER)

/** Finds the part in `total` bytes of `what`. It throws a `Refusal` for a bad number. */
export const partOf = (what: string, total: number, wanted: Wanted, limit: number): Effect.Effect<Part, EmbedError> => {
  const offset = wanted.offset === undefined ? 0 : natural("offset", wanted.offset)
  const size = wanted.size === undefined ? Math.max(total - offset, 0) : natural("size", wanted.size)
  if (offset + size > total) {
    const message = `${size} bytes at offset ${offset} run past the end of ${what}, which has ${total}`
    return Effect.fail(new EmbedError({ reason: "OutOfRange", message }))
  }
  if (size <= limit) return Effect.succeed({ offset, size })
  const message = `${size} bytes of ${what} are more than the ${limit} that can be embedded`
  return Effect.fail(new EmbedError({ reason: "TooLarge", message }))
}

export const badSource = (path: Name, problem: string): EmbedError =>
  new EmbedError({ reason: "BadSource", message: `${quote(nameOf(path)!)} ${problem}` })

/** Opens a regular file, and finds the part in it without reading that. */
export const openPart = (
  syscall: string,
  path: Name,
  wanted: Wanted,
  limit: number
): Effect.Effect<Part & { readonly fd: Fd; readonly status: Sys.Stat }, EmbedError | Errno, Kernel | Scope.Scope> =>
  Effect.gen(function* () {
    // Merely opening a device can set it going.
    const status = yield* Sys.stat(path)
    if (status.type !== "File") return yield* badSource(path, "is not a regular file")
    const total = Number(status.size)
    const part = yield* checked({ syscall, path: nameOf(path) }, () =>
      partOf(quote(nameOf(path)!), total, wanted, limit)
    )
    const fd = yield* Sys.open(path, [O_RDONLY, O_NONBLOCK])
    if (wanted.size === undefined && (yield* Sys.pread(fd, 1, total)).length > 0) {
      return yield* badSource(path, `has more than the ${total} bytes that it reports; copy it first`)
    }
    return { ...part, fd, status }
  })
