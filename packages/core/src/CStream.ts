/**
 * C's `FILE *`, for libraries that take one. `Sys.fopen`, `Sys.fdopen`, `Sys.fmemopen` and `Sys.open_memstream` make
 * one. It belongs to a scope and is closed exactly once; after that, every use fails with `EBADF`.
 */
import * as Effect from "effect/Effect"
import type { Errno } from "./Errno.ts"
import { refuse } from "./internal/check.ts"
import { checked } from "./internal/fail.ts"
import { GrowingStream } from "./internal/sys/stdio/growing.ts"
import { isStream, using } from "./internal/sys/stdio/stream.ts"
import type { Source } from "./Region.ts"

/** An open C stream. It carries the kernel that made it, so calls on it need no service. */
export interface CStream {
  readonly "~effect-linux/CStream": "~effect-linux/CStream"
}

/** A stream over a buffer of fixed size, from `Sys.fmemopen`. */
export interface Fixed<Buffer extends Source = Uint8Array> extends CStream {
  /** The buffer that was given, or the one that was allocated. It outlasts the stream. */
  readonly buffer: Buffer
}

/** A stream that collects what is written to it, from `Sys.open_memstream`. */
export interface Growing extends CStream {
  readonly "~effect-linux/CStream/Growing": true
}

type Access = "r" | "w" | "a" | "r+" | "w+" | "a+" | "rb" | "wb" | "ab" | "r+b" | "w+b" | "a+b" | "rb+" | "wb+" | "ab+"

/** A mode as in C. `x` makes `fopen` fail if the file exists; `b` and `e` change nothing. */
export type Mode = `${Access | `${Extract<Access, `${"w" | "a"}${string}`>}x`}${"" | "e"}`

/** Tells whether a value is a `CStream`. */
export const isCStream: (value: unknown) => value is CStream = isStream

/** Tells whether a stream can still be used. */
export const isOpen = (stream: CStream): boolean => isStream(stream) && !stream.closed

/**
 * The `FILE *`, for a C function. It is valid until the stream closes, and C must not close it. Call `Sys.fflush`
 * afterwards to see what C wrote.
 */
export const address = (stream: CStream): Effect.Effect<bigint, Errno> =>
  using("address", stream, (open) => {
    open.lend()
    return Effect.succeed(BigInt(open.pointer))
  })

/** A copy of all that was written to the stream, wherever its position is. It works after the stream has closed too. */
export const contents = (stream: Growing): Effect.Effect<Uint8Array, Errno> =>
  checked({ syscall: "contents" }, () =>
    stream instanceof GrowingStream ? stream.contents() : refuse("stream", "a stream from open_memstream", stream)
  )
