import { type Layout, mismatch } from "./model.ts"

/** An integer type, which can also be the base of a bit-field, an enum or a set of flags. */
export interface Integer<A, In = A> extends Layout<A, In> {
  readonly signed: boolean
  readonly bigEndian: boolean
}

/** A 64-bit integer. It decodes to a bigint, and also takes a number that is a safe integer. */
export type Integer64 = Integer<bigint, number | bigint>

type Read<A> = (view: DataView, offset: number) => A
type Write<A> = (view: DataView, offset: number, value: A) => void

const small = (size: number, signed: boolean, bigEndian: boolean, read: Read<number>, write: Write<number>) => {
  const min = signed ? -(2 ** (size * 8 - 1)) : 0
  const max = min + 2 ** (size * 8) - 1
  const layout: Integer<number> = {
    size,
    alignment: size,
    signed,
    bigEndian,
    unsafeRead: read,
    unsafeWrite(view, offset, value, _pins, label) {
      if (!(Number.isInteger(value) && value >= min && value <= max)) {
        throw mismatch(label, `an integer from ${min} to ${max}`, value)
      }
      write(view, offset, value)
    }
  }
  return layout
}

const large = (signed: boolean, bigEndian: boolean, read: Read<bigint>): Integer64 => {
  const min = signed ? -(2n ** 63n) : 0n
  const max = min + 2n ** 64n - 1n
  return {
    size: 8,
    alignment: 8,
    signed,
    bigEndian,
    unsafeRead: read,
    unsafeWrite(view, offset, value, _pins, label) {
      if (typeof value === "bigint" && value >= min && value <= max) {
        view.setBigUint64(offset, value, !bigEndian)
      } else if (typeof value === "number" && Number.isSafeInteger(value) && (signed || value >= 0)) {
        view.setUint32(offset + (bigEndian ? 4 : 0), value >>> 0, !bigEndian)
        view.setInt32(offset + (bigEndian ? 0 : 4), Math.floor(value / 2 ** 32), !bigEndian)
      } else {
        throw mismatch(label, `an integer from ${min} to ${max} (a bigint past 2^53)`, value)
      }
    }
  }
}

const float = (size: number, read: Read<number>, write: Write<number>): Layout<number> => ({
  size,
  alignment: size,
  unsafeRead: read,
  unsafeWrite(view, offset, value, _pins, label) {
    if (typeof value !== "number") throw mismatch(label, "a number", value)
    if (size === 4 && Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
      throw mismatch(label, "within the range of a 32-bit float", value)
    }
    // In a union, the bits of a NaN may be another member's value.
    if (!(Number.isNaN(value) && Number.isNaN(read(view, offset)))) write(view, offset, value)
  }
})

/** C's `bool`: one byte, true unless it is zero. */
export const bool: Layout<boolean> = {
  size: 1,
  alignment: 1,
  unsafeRead: (view, offset) => view.getUint8(offset) !== 0,
  unsafeWrite(view, offset, value, _pins, label) {
    if (typeof value !== "boolean") throw mismatch(label, "true or false", value)
    view.setUint8(offset, value ? view.getUint8(offset) || 1 : 0)
  }
}

// Each type has functions of its own, so that the engine can inline them into the reader of a struct.

/** An unsigned 8-bit integer. */
export const u8: Integer<number> = small(
  1,
  false,
  false,
  (v, at) => v.getUint8(at),
  (v, at, n) => v.setUint8(at, n)
)

/** A signed 8-bit integer. */
export const i8: Integer<number> = small(
  1,
  true,
  false,
  (v, at) => v.getInt8(at),
  (v, at, n) => v.setInt8(at, n)
)

/** An unsigned 16-bit integer. */
export const u16: Integer<number> = small(
  2,
  false,
  false,
  (v, at) => v.getUint16(at, true),
  (v, at, n) => v.setUint16(at, n, true)
)

/** A signed 16-bit integer. */
export const i16: Integer<number> = small(
  2,
  true,
  false,
  (v, at) => v.getInt16(at, true),
  (v, at, n) => v.setInt16(at, n, true)
)

/** An unsigned 32-bit integer. */
export const u32: Integer<number> = small(
  4,
  false,
  false,
  (v, at) => v.getUint32(at, true),
  (v, at, n) => v.setUint32(at, n, true)
)

/** A signed 32-bit integer. */
export const i32: Integer<number> = small(
  4,
  true,
  false,
  (v, at) => v.getInt32(at, true),
  (v, at, n) => v.setInt32(at, n, true)
)

/** An unsigned 64-bit integer. */
export const u64: Integer64 = large(false, false, (v, at) => v.getBigUint64(at, true))

/** A signed 64-bit integer. */
export const i64: Integer64 = large(true, false, (v, at) => v.getBigInt64(at, true))

/** A 32-bit float. */
export const f32: Layout<number> = float(
  4,
  (v, at) => v.getFloat32(at, true),
  (v, at, n) => v.setFloat32(at, n, true)
)

/** A 64-bit float. */
export const f64: Layout<number> = float(
  8,
  (v, at) => v.getFloat64(at, true),
  (v, at, n) => v.setFloat64(at, n, true)
)

/** A big-endian unsigned 16-bit integer. */
export const u16be: Integer<number> = small(
  2,
  false,
  true,
  (v, at) => v.getUint16(at),
  (v, at, n) => v.setUint16(at, n)
)

/** A big-endian signed 16-bit integer. */
export const i16be: Integer<number> = small(
  2,
  true,
  true,
  (v, at) => v.getInt16(at),
  (v, at, n) => v.setInt16(at, n)
)

/** A big-endian unsigned 32-bit integer. */
export const u32be: Integer<number> = small(
  4,
  false,
  true,
  (v, at) => v.getUint32(at),
  (v, at, n) => v.setUint32(at, n)
)

/** A big-endian signed 32-bit integer. */
export const i32be: Integer<number> = small(
  4,
  true,
  true,
  (v, at) => v.getInt32(at),
  (v, at, n) => v.setInt32(at, n)
)

/** A big-endian unsigned 64-bit integer. */
export const u64be: Integer64 = large(false, true, (v, at) => v.getBigUint64(at))

/** A big-endian signed 64-bit integer. */
export const i64be: Integer64 = large(true, true, (v, at) => v.getBigInt64(at))

/** A big-endian 32-bit float. */
export const f32be: Layout<number> = float(
  4,
  (v, at) => v.getFloat32(at),
  (v, at, n) => v.setFloat32(at, n)
)

/** A big-endian 64-bit float. */
export const f64be: Layout<number> = float(
  8,
  (v, at) => v.getFloat64(at),
  (v, at, n) => v.setFloat64(at, n)
)
