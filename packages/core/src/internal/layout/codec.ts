import { Buffer } from "node:buffer"
import { Refusal } from "../refusal.ts"
import { bytesAt, mismatch, type Pins, prefixed, show, type Unchecked } from "./model.ts"
import type { Slot } from "./slots.ts"

/**
 * Makes the reader of a struct. Generated code gives each struct one object literal and call sites of its own, which
 * is several times faster than a loop that all structs share.
 */
export const reader = (all: ReadonlyArray<Slot>): Unchecked["unsafeRead"] => {
  const slots = all.filter((slot) => !slot.codec.hidden)
  const names = slots.map((_, index) => `codec${index}`)
  const properties = slots.map(({ key, offset }, index) => {
    // Only in brackets is __proto__ an ordinary key.
    const quoted = key === "__proto__" ? `["__proto__"]` : JSON.stringify(key)
    return `${quoted}: ${names[index]}.unsafeRead(view, at + ${offset})`
  })
  try {
    const make = new Function(...names, `return (view, at) => ({ ${properties.join(", ")} })`)
    return make(...slots.map((slot) => slot.codec))
  } catch (error) {
    if (!(error instanceof EvalError)) throw error
    return (view, at) =>
      Object.fromEntries(slots.map((slot) => [slot.key, slot.codec.unsafeRead(view, at + slot.offset)]))
  }
}

type Given = ReadonlyArray<readonly [Slot, unknown]>

/**
 * Writes members that overlap. Those of a decoded union agree, so that once all are written, writing any one again
 * changes nothing. Otherwise there is no telling which one the caller meant.
 */
const writeShared = (view: DataView, at: number, size: number, given: Given, pins: Pins | undefined): void => {
  const write = ([slot, value]: Given[number]) => slot.codec.unsafeWrite(view, at + slot.offset, value, pins, slot.key)
  if (given.length === 1) return write(given[0]!)
  for (const entry of given) {
    try {
      write(entry)
    } catch {
      // A string with no room for its NUL is accepted only once the other members have put the same bytes there.
    }
  }
  given.forEach(write)
  const memory = bytesAt(view, at, size)
  const settled = memory.slice()
  for (const entry of given) {
    write(entry)
    if (Buffer.compare(memory, settled) === 0) continue
    const changed = memory.findIndex((byte, index) => byte !== settled[index])
    const rival = given.find(
      ([slot]) => slot !== entry[0] && slot.offset <= changed && changed < slot.offset + (slot.codec.size || size)
    )
    throw new Refusal(
      `${entry[0].key} and ${rival?.[0].key} share memory but disagree; give one, and leave the other out or undefined`
    )
  }
}

/** Makes the writer of a struct. */
export const writer = (slots: ReadonlyArray<Slot>, name: string | undefined, sizeOf: (value: unknown) => number) => {
  const byKey = new Map(slots.map((slot) => [slot.key, slot]))
  // The fields of a class instance may be getters, which for...in does not list.
  const flatten = (value: object): object => {
    const inherited = slots.filter(({ key }) => key in value && !(key in Object.prototype))
    return { ...Object.fromEntries(inherited.map(({ key }) => [key, Reflect.get(value, key)])), ...value }
  }
  const write: Unchecked["unsafeWrite"] = (view, at, value, pins, label = name) => {
    if (typeof value !== "object" || value === null) throw mismatch(label, "an object", value)
    const plain = Object.getPrototypeOf(value) === Object.prototype
    if (!plain && (Symbol.iterator in value || "then" in value || value instanceof ArrayBuffer)) {
      throw mismatch(label, "an object with its fields", value)
    }
    const fields = (plain ? value : flatten(value)) as Record<string, unknown>
    let later: Array<readonly [Slot, unknown]> | undefined
    let unknown: string | undefined
    try {
      for (const key in fields) {
        const slot = byKey.get(key)
        const field = fields[key]
        if (slot === undefined) unknown ??= key
        else if (field === undefined) continue
        // A flexible array, whose size is zero, has to see its count.
        else if (slot.shared || slot.codec.size === 0) (later ??= []).push([slot, field])
        else slot.codec.unsafeWrite(view, at + slot.offset, field, pins, key)
      }
      if (later) writeShared(view, at, Math.min(sizeOf(value), view.byteLength - at), later, pins)
    } catch (error) {
      throw label === undefined ? error : prefixed(`${label}.`, error)
    }
    if (unknown !== undefined) throw new Refusal(`${label ?? "value"} has no field named ${show(unknown)}`)
  }
  return write
}
