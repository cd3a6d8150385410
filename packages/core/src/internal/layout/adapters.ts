import type { Flag, Flags } from "../../Flags.ts"
import { RegionId, type Source, type Target } from "../../Region.ts"
import { Refusal } from "../refusal.ts"
import { type Layout, mismatch, show } from "./model.ts"
import { type Integer, type Integer64, u64 } from "./scalars.ts"

/** Gives a layout another TypeScript type. An error that `encode` throws is reported with the name of the field. */
export const map = <A, In, B, BIn = B>(
  layout: Layout<A, In>,
  options: { readonly decode: (value: A) => B; readonly encode: (value: BIn) => NoInfer<In> }
): Layout<B, BIn> => {
  const { tail } = layout
  const convert = (value: BIn, label?: string): In => {
    try {
      return options.encode(value)
    } catch (error) {
      throw new Refusal(`${label ?? "value"} is invalid: ${error instanceof Error ? error.message : show(error)}`)
    }
  }
  return {
    size: layout.size,
    alignment: layout.alignment,
    tail: tail && { sizeFor: tail.sizeFor, sizeOf: (value) => tail.sizeOf(convert(value as BIn)) },
    unsafeRead: (view, offset) => options.decode(layout.unsafeRead(view, offset)),
    unsafeWrite: (view, offset, value, pins, label) =>
      layout.unsafeWrite(view, offset, convert(value, label), pins, label)
  }
}

/** An enum, decoded to the first name that has its value. A value without a name stays a number. */
export const enumeration = <A extends number | bigint, const Name extends string>(
  base: Integer<A, number>,
  values: Readonly<Record<Name, number>>
): Layout<Name | A> => {
  let names: Map<number, Name> | undefined
  return {
    size: base.size,
    alignment: base.alignment,
    unsafeRead(view, offset) {
      names ??= new Map((Object.keys(values) as Array<Name>).reverse().map((name) => [values[name], name]))
      const value = base.unsafeRead(view, offset)
      return names.get(Number(value)) ?? value
    },
    unsafeWrite(view, offset, value, pins, label) {
      if (typeof value === "string" && !Object.hasOwn(values, value)) {
        throw mismatch(label, `one of ${Object.keys(values).join(", ")}`, value)
      }
      base.unsafeWrite(view, offset, typeof value === "string" ? values[value] : (value as number), pins, label)
    }
  }
}

/** A mask of the flags of one family. It takes one flag or an array. Flags are numbers, so they end at bit 52. */
export const flags = <const Family extends string>(
  base: Integer<number> | Integer64,
  family: Family
): Layout<Flag<Family>, Flags<Family>> => ({
  size: base.size,
  alignment: base.alignment,
  unsafeRead(view, offset) {
    const mask = base.unsafeRead(view, offset)
    if (typeof mask === "bigint") return Number(mask) as Flag<Family>
    return (mask < 0 ? mask + 2 ** (base.size * 8) : mask) as Flag<Family>
  },
  unsafeWrite(view, offset, value, pins, label) {
    const limit = 2 ** (base.size * 8)
    let mask = 0
    for (const flag of Array.isArray(value) ? value : [value]) {
      if (!Number.isSafeInteger(flag) || flag >= limit || flag < (base.size < 8 ? -limit / 2 : 0)) {
        throw mismatch(label, `${family} flags that fit ${base.size * 8} bits`, flag)
      }
      const bits = flag < 0 ? flag + limit : flag
      mask = ((mask / 2 ** 32) | (bits / 2 ** 32)) * 2 ** 32 + ((mask | bits) >>> 0)
    }
    // A mask has no sign, so its top bit is a flag like any other.
    base.unsafeWrite(view, offset, base.signed && mask >= limit / 2 ? mask - limit : mask, pins, label)
  }
})

const pinned = <Memory extends Source>(write: boolean): Layout<undefined, Memory | null | undefined> => ({
  size: 8,
  alignment: 8,
  unsafeRead: () => undefined,
  unsafeWrite(view, offset, memory, pins, label) {
    if (memory === null || memory === undefined) return view.setBigUint64(offset, 0n)
    if (!(memory instanceof Uint8Array || (typeof memory === "object" && RegionId in memory))) {
      throw mismatch(label, "a Uint8Array, a buffer or null", memory)
    }
    if (pins === undefined) throw new Refusal(`${label ?? "value"} is a pointer, which has an address only in a call`)
    view.setBigUint64(offset, pins.pin(memory, write, label ?? "value"), true)
  },
  hidden: true
})

/** A pointer to memory that the kernel may write. It stays in place for the call. A decoded struct leaves it out. */
export const pointer: Layout<undefined, Target | null | undefined> = pinned(true)

/** A pointer to memory that the kernel only reads. A decoded struct leaves it out. */
export const constPointer: Layout<undefined, Source | null | undefined> = pinned(false)

/** A pointer as a raw address. Nothing keeps the memory behind it alive. */
export const unsafePointer: Layout<bigint, number | bigint> = u64
