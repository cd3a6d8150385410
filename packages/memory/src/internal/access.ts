/**
 * Reading and writing what is in a buffer.
 */
import type * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import { type Errno, Layout } from "@effect-linux/core"
import { Check, orThrow, Refusal } from "@effect-linux/core/internal"
import { lend, type Memory, rangeOf, type Span, usable } from "./handle.ts"
import { zeroed } from "./heap.ts"
import { STRIDE } from "./outside.ts"
import type { Range } from "./residence.ts"
import { step } from "./run.ts"

/**
 * The bytes of a mutable buffer, without copying. The view, and every view made from it, becomes empty when memory that
 * is not the garbage collector's is released, moved or protected. It throws an `Errno` if the buffer cannot be written.
 */
export const bytes = (buffer: Memory<true>): Uint8Array<ArrayBuffer> =>
  orThrow("bytes", () => lend(buffer, true) as Uint8Array<ArrayBuffer>)

/** `bytes` for any buffer. Writing to the view of an immutable one may crash the process. */
export const unsafeBytes = (buffer: Memory): Uint8Array<ArrayBuffer> =>
  orThrow("unsafeBytes", () => lend(buffer, false) as Uint8Array<ArrayBuffer>)

/** A copy of the bytes of any buffer, or of a range of them, fewer than 2 GiB. */
export const toBytes = (buffer: Memory, range?: Range): Effect.Effect<Uint8Array<ArrayBuffer>, Errno> =>
  step("toBytes", () => {
    const { length, offset } = Check.options("range", range, ["offset", "length"])
    const span = usable("buffer", buffer, false)
    const [start, count] = rangeOf(span.length, offset, length)
    const result = zeroed(Check.integer("length", count, 0, Check.MAX_COUNT))
    result.set(span.block.view(span.offset + start, count, false))
    return result
  })

const checkLayout = (layout: Layout.Any): void => {
  if (typeof layout?.unsafeRead !== "function") Check.refuse("layout", "a Layout", layout)
}

const within = (span: Span, offset: unknown, size: number): number => {
  const start = Check.integer("offset", offset, 0, Number.MAX_SAFE_INTEGER)
  if (start + size <= span.length) return span.offset + start
  throw new Refusal(`${size} bytes at offset ${start} run past the end of the buffer, which has ${span.length}`)
}

const refusal = (error: Layout.LayoutError): Refusal => new Refusal(error.message)

/** Decodes the value at `offset`, which need not be aligned. A flexible array stops at the end of the buffer. */
export const read = <A>(buffer: Memory, layout: Layout<A, never>, offset = 0): Effect.Effect<A, Errno> =>
  step("read", () => {
    checkLayout(layout)
    const span = usable("buffer", buffer, false)
    const size = Check.integer("the layout's size", layout.size, 0, Check.MAX_COUNT)
    const start = within(span, offset, size)
    const length = layout.tail === undefined ? size : Math.min(span.length - offset, STRIDE)
    return Result.getOrThrowWith(Layout.decode(layout, span.block.view(start, length, false)), refusal)
  })

/** Encodes a value at `offset`, with zeros for what it leaves out. If it is refused, nothing is written. */
export const write = <A, In>(
  buffer: Memory<true>,
  layout: Layout<A, In>,
  value: NoInfer<In>,
  offset = 0
): Effect.Effect<void, Errno> =>
  step("write", () => {
    checkLayout(layout)
    // Encoding can run the caller's code, so the buffer is checked after it.
    const encoded = Result.getOrThrowWith(Layout.encode(layout, value), refusal)
    const span = usable("buffer", buffer, true)
    span.block.view(within(span, offset, encoded.length), encoded.length, false).set(encoded)
  })
