/**
 * Describes a C type once, and gives its TypeScript type, size, alignment and codec.
 *
 * A declaration that C would reject, such as a negative length, throws. A value that does not fit is a `LayoutError`.
 */
import * as Data from "effect/Data"
import * as Result from "effect/Result"
import { type Any, type Layout, natural, show } from "./internal/layout/model.ts"
import { Refusal } from "./internal/refusal.ts"
import { RegionId, type Source } from "./Region.ts"

export { constPointer, enumeration, flags, map, pointer, unsafePointer } from "./internal/layout/adapters.ts"
export type { Decoded, Field, Fields, FlexibleOptions, Initialiser, Member } from "./internal/layout/fields.ts"
export {
  aligned,
  anonymous,
  at,
  bits,
  flexibleArray,
  flexibleBytes,
  flexibleCString,
  padBits
} from "./internal/layout/fields.ts"
export type { Any, Input, Layout, Pins, Type } from "./internal/layout/model.ts"
export type { Options } from "./internal/layout/place.ts"
export * from "./internal/layout/scalars.ts"
export * from "./internal/layout/sequences.ts"
export * from "./internal/layout/struct.ts"

/** A value did not fit its layout, or there were too few bytes to decode. The message names the field. */
export class LayoutError extends Data.TaggedError("LayoutError")<{ readonly message: string }> {}

const attempt = <A>(run: () => A): Result.Result<A, LayoutError> => {
  try {
    return Result.succeed(run())
  } catch (error) {
    const message = error instanceof Refusal ? error.detail : error instanceof Error ? error.message : show(error)
    return Result.fail(new LayoutError({ message }))
  }
}

/** The bytes that `value` takes, with its flexible array. */
export const sizeOf = <A, In>(layout: Layout<A, In>, value: NoInfer<In>): number => {
  try {
    return layout.tail === undefined ? layout.size : layout.tail.sizeOf(value)
  } catch (error) {
    // Writing the value reports what is wrong with it.
    if (error instanceof Refusal) return layout.size
    throw error
  }
}

/** The bytes that a layout takes with `count` elements in its flexible array. */
export const sizeFor = (layout: Any, count: number): number =>
  layout.tail === undefined ? layout.size : layout.tail.sizeFor(natural("A count", count))

/** Decodes the value that starts at `offset`. The result shares no memory with `source`. */
export const decode = <A>(layout: Layout<A, never>, source: Source, offset = 0): Result.Result<A, LayoutError> =>
  attempt(() => {
    const bytes = source instanceof Uint8Array ? source : source?.[RegionId]?.unsafeBytes(false)
    if (bytes === undefined) throw new Refusal(`Only a Uint8Array or a buffer can be decoded, not ${show(source)}`)
    if (typeof bytes === "string") throw new Refusal(bytes)
    if (natural("The offset", offset) + layout.size > bytes.length) {
      throw new Refusal(
        `The layout needs ${layout.size} bytes at offset ${offset}, but there are ${bytes.length} in all`
      )
    }
    return layout.unsafeRead(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset)
  })

/** Encodes a value into new bytes. Padding is zero. */
export const encode = <A, In>(layout: Layout<A, In>, value: NoInfer<In>): Result.Result<Uint8Array, LayoutError> =>
  attempt(() => {
    const bytes = new Uint8Array(sizeOf(layout, value))
    layout.unsafeWrite(new DataView(bytes.buffer), 0, value)
    return bytes
  })
