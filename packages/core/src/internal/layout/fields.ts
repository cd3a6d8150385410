import * as Name from "../../Name.ts"
import { type Any, type Input, type Layout, natural, powerOfTwo, type Type } from "./model.ts"
import type { Integer } from "./scalars.ts"
import { array, bytes, cString } from "./sequences.ts"

/** A member that has meaning only inside a struct or a union, such as a bit-field. */
export interface Member<A, In = A, Anonymous extends boolean = false> {
  readonly layout: Layout<A, In>
  readonly anonymous: Anonymous
  readonly width?: number
  readonly unnamed?: boolean
  readonly aligned?: number
  readonly bitOffset?: number
  readonly flexible?: Flexible
}

/** How a flexible array learns its length. */
export interface FlexibleOptions {
  /** The field of the same struct that holds the number of elements. Without it, the array takes all that follows. */
  readonly count?: string
}

/** A flexible array, as a fixed one of each length. */
export interface Flexible extends FlexibleOptions {
  readonly stride: number
  readonly sized: (count: number) => Any
  readonly countOf: (value: unknown) => number
}

/** What a struct or a union is made of. */
export type Field = Any | Member<unknown, never, boolean>

/** The fields of a struct or a union, in C's order. */
export type Fields = Readonly<Record<string, Field>>

type LayoutOf<F> = F extends { readonly layout: infer L } ? L : F
type AsMember<F> = F extends Member<unknown, never, boolean> ? F : Member<Type<F>, Input<F>>
type IsAnonymous = { readonly anonymous: true }
type Simplify<T> = { [K in keyof T]: T[K] } & {}
type Merged<Takers> = [Takers] extends [(all: infer All) => void] ? All : unknown

/** The value that fields decode to. */
export type Decoded<F> = Simplify<
  {
    -readonly [
      K in keyof F as F[K] extends IsAnonymous ? never : [Type<LayoutOf<F[K]>>] extends [undefined] ? never : K
    ]: Type<LayoutOf<F[K]>>
  } & Merged<{ [K in keyof F]: F[K] extends IsAnonymous ? (all: Type<LayoutOf<F[K]>>) => void : never }[keyof F]>
>

/** The value that fields are encoded from. As in a C initialiser, what is left out is zero. */
export type Initialiser<F> = Simplify<
  {
    readonly [K in keyof F as F[K] extends IsAnonymous ? never : K]?: Input<LayoutOf<F[K]>> | undefined
  } & Merged<{ [K in keyof F]: F[K] extends IsAnonymous ? (all: Input<LayoutOf<F[K]>>) => void : never }[keyof F]>
>

/** Any field as a member. */
export const toMember = (field: Field): Member<unknown, never, boolean> =>
  "layout" in field ? field : { layout: field, anonymous: false }

/** The bit-field `base name : width`, where `base` is a little-endian integer or `bool`. */
export const bits = <A, In>(base: Integer<A, In> | (Layout<A, In> & Layout<boolean>), width: number): Member<A, In> => {
  if ("bigEndian" in base && base.bigEndian) throw new TypeError("A bit-field cannot be big-endian")
  const most = "signed" in base ? base.size * 8 : 1
  if (natural("The width of a bit-field", width) > most || width === 0) {
    throw new RangeError(`This bit-field must be 1 to ${most} bits wide, not ${width}; padBits makes unnamed ones`)
  }
  return { layout: base, anonymous: false, width }
}

/** The unnamed bit-field `base : width`. A width of zero moves on to the next boundary of `base`. */
export const padBits = (base: Integer<unknown, never>, width: number): Member<undefined> => ({
  ...(bits(base, width === 0 ? 1 : width) as unknown as Member<undefined>),
  width,
  unnamed: true
})

/** An anonymous struct or union, whose fields become those of its parent. Its own key is ignored. */
export const anonymous = <A, In>(layout: Layout<A, In> & { readonly fields: Fields }): Member<A, In, true> => ({
  layout,
  anonymous: true
})

/** A field with `__attribute__((aligned(alignment)))`, which holds in a packed struct too. */
export const aligned = <F extends Field>(field: F, alignment: number): AsMember<F> =>
  ({ ...toMember(field), aligned: powerOfTwo(alignment) }) as AsMember<F>

/** A field at a given byte offset, and for a bit-field `bit` bits further. Later fields follow it. */
export const at = <F extends Field>(offset: number, field: F, bit = 0): AsMember<F> => {
  const member = toMember(field)
  if (bit !== 0 && member.width === undefined) throw new TypeError("Only a bit-field can start inside a byte")
  return { ...member, bitOffset: natural("An offset", offset) * 8 + natural("A bit offset", bit) } as AsMember<F>
}

const lengthOf = (value: unknown): number => (Array.isArray(value) || value instanceof Uint8Array ? value.length : 0)

const flexible = <A, In>(
  sized: (count: number) => Layout<A, In>,
  countOf: (value: unknown) => number,
  options: FlexibleOptions | undefined
): Member<A, In> => ({
  layout: sized(0),
  anonymous: false,
  flexible: { ...options, stride: sized(1).size, sized, countOf }
})

/** The trailing `element name[]`. A `count` field is filled in if left out; a larger one reserves zeroed room. */
export const flexibleArray = <A, In>(
  element: Layout<A, In>,
  options?: FlexibleOptions
): Member<Array<A>, ReadonlyArray<In>> => {
  if (element.size === 0) throw new RangeError("The element of a flexible array cannot be empty")
  return flexible((count) => array(element, count), lengthOf, options)
}

/** The trailing `unsigned char name[]`, as bytes. */
export const flexibleBytes = (options?: FlexibleOptions): Member<Uint8Array> => flexible(bytes, lengthOf, options)

/** The trailing `char name[]`, as a string. Its count includes the NUL. */
export const flexibleCString = (options?: FlexibleOptions): Member<string, Name.Name> =>
  flexible(
    cString,
    (value) => (value === "" ? 0 : lengthOf(typeof value === "string" ? Name.encode(value) : value) + 1),
    options
  )
