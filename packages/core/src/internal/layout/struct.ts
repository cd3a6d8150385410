import { reader, writer } from "./codec.ts"
import type { Decoded, Fields, Initialiser } from "./fields.ts"
import { type Any, type Input, type Layout, show, type Unchecked } from "./model.ts"
import { MembersId, type Options, place, type Placed } from "./place.ts"
import { tailOf, toSlots } from "./slots.ts"

/** A struct or a union. */
export interface Struct<F extends Fields> extends Layout<Decoded<F>, Initialiser<F>> {
  /** The fields as they were declared, to build another struct from. */
  readonly fields: F
}

const make = <F extends Fields>(fields: F, overlaid: boolean, options: Options = {}): Struct<F> => {
  const { alignment, members, size } = place(fields, overlaid, options)
  const tail = tailOf(members, size)
  // Hundreds of layouts are declared at import and few are used, so each makes its codec on first use.
  let read: Unchecked["unsafeRead"] | undefined
  let write: Unchecked["unsafeWrite"] | undefined
  const self: Unchecked & { readonly fields: F; readonly [MembersId]: ReadonlyArray<Placed> } = {
    size,
    alignment,
    tail,
    fields,
    [MembersId]: members,
    unsafeRead(view, offset) {
      if (read === undefined) {
        read = reader(toSlots(members))
        Reflect.set(self, "unsafeRead", read)
      }
      return read(view, offset)
    },
    unsafeWrite(view, offset, value, pins, label) {
      write ??= writer(toSlots(members), options.name, tail?.sizeOf ?? (() => size))
      write(view, offset, value, pins, label)
    }
  }
  return self as unknown as Struct<F>
}

/** A struct, with C's padding. On input a field that is left out is zero, and an unknown one is refused. */
export const struct = <F extends Fields>(fields: F, options?: Options): Struct<F> => make(fields, false, options)

/** A struct with no padding. */
export const packed = <F extends Fields>(fields: F, options?: Omit<Options, "packed">): Struct<F> =>
  make(fields, false, { ...options, packed: true })

/** A union. It decodes to all of its members, and takes one of them, or several that agree. */
export const union = <F extends Fields>(fields: F, options?: Options): Struct<F> => make(fields, true, options)

/** C's `offsetof`. For a bit-field, the byte that holds its first bit. */
export const offsetOf = <L extends Any & { readonly fields: Fields }>(
  layout: L,
  field: keyof Input<L> & string
): number => {
  const members = Reflect.get(layout, MembersId) as ReadonlyArray<Placed>
  const placed = members.find(({ key }) => key === field)
  if (placed === undefined) throw new TypeError(`The layout has no field named ${show(field)}`)
  return Math.floor(placed.bit / 8)
}
