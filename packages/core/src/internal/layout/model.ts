import type { Source, Target } from "../../Region.ts"
import { Refusal } from "../refusal.ts"
import { show } from "../show.ts"

/** Supplied by a call: gives the address of memory, and keeps it alive and in place until the call is over. */
export interface Pins {
  pin(memory: Source | Target, write: boolean, field: string): bigint
}

/** A C type that decodes to an `A` and is encoded from an `In`. */
export interface Layout<A, In = A> {
  /** C's `sizeof`, which leaves out a flexible array. */
  readonly size: number
  /** C's `_Alignof`. */
  readonly alignment: number
  /** Present when the type ends in a flexible array. */
  readonly tail?: Tail | undefined
  /** Set on pointers and padding, which a decoded struct leaves out. */
  readonly hidden?: boolean | undefined
  /** Decodes without checking the range. A flexible array stops at the end of `view`. */
  unsafeRead(view: DataView, offset: number): A
  /** Encodes into zeroed memory. It throws when the value does not fit, with a message that starts with `label`. */
  unsafeWrite(view: DataView, offset: number, value: In, pins?: Pins, label?: string): void
}

/** The flexible array at the end of a layout. Its sizes count from the start of that layout. */
export interface Tail {
  sizeFor(count: number): number
  sizeOf(value: unknown): number
}

/** Any layout. */
export type Any = Layout<unknown, never>

/** What a layout decodes to. */
export type Type<L> = L extends { unsafeRead(view: DataView, offset: number): infer A } ? A : never

/** What a layout is encoded from. */
export type Input<L> = L extends { unsafeWrite(view: DataView, offset: number, value: infer In): void } ? In : never

/** A layout whose input is yet to be checked. */
export type Unchecked = Layout<unknown, unknown>

export { show }

/** The refusal of a value that is not what its field takes. */
export const mismatch = (label: string | undefined, expected: string, value: unknown): Refusal =>
  new Refusal(`${label ?? "value"} must be ${expected}, not ${show(value)}`)

/** Paths are built while a refusal travels outwards, so that a write that succeeds builds no string. */
export const prefixed = (path: string, error: unknown): unknown =>
  error instanceof Refusal ? new Refusal(path + error.detail, error.code) : error

/** Checks a length or an offset in the declaration of a layout. */
export const natural = (what: string, value: number): number => {
  if (Number.isSafeInteger(value) && value >= 0) return value
  throw new RangeError(`${what} must be a whole number of zero or more, not ${show(value)}`)
}

/** Checks an alignment in the declaration of a layout. */
export const powerOfTwo = (value: number): number => {
  if (Number.isInteger(value) && value > 0 && Number.isInteger(Math.log2(value))) return value
  throw new RangeError(`An alignment must be a power of two, not ${show(value)}`)
}

/** A plain view of part of `view`. */
export const bytesAt = (view: DataView, offset: number, length: number): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset + offset, length)
