import * as Name from "../../Name.ts"
import * as Check from "../check.ts"
import { Refusal } from "../refusal.ts"
import { bytesAt, type Layout, mismatch, natural, prefixed } from "./model.ts"

const tooLong = (label: string | undefined, length: number, room: number, unit: string): Refusal =>
  new Refusal(`${label ?? "value"} has ${length} ${unit}, but there is room for ${room}`)

/** `element[length]`. A shorter input leaves the rest zero. */
export const array = <A, In>(element: Layout<A, In>, length: number): Layout<Array<A>, ReadonlyArray<In>> => {
  if (element.tail !== undefined) throw new TypeError("The element of an array cannot end in a flexible array")
  const stride = element.size
  return {
    size: stride * natural("The length of an array", length),
    alignment: element.alignment,
    unsafeRead(view, offset) {
      const items: Array<A> = []
      for (let index = 0; index < length; index++) items.push(element.unsafeRead(view, offset + index * stride))
      return items
    },
    unsafeWrite(view, offset, items, pins, label) {
      if (!Array.isArray(items)) throw mismatch(label, "an array", items)
      if (items.length > length) throw tooLong(label, items.length, length, "items")
      let index = 0
      try {
        for (; index < items.length; index++) element.unsafeWrite(view, offset + index * stride, items[index], pins, "")
      } catch (error) {
        throw prefixed(`${label ?? "value"}[${index}]`, error)
      }
    }
  }
}

/** `length` raw bytes, decoded to a copy. A shorter input leaves the rest zero. */
export const bytes = (length: number): Layout<Uint8Array> => ({
  size: natural("A number of bytes", length),
  alignment: 1,
  unsafeRead: (view, offset) => bytesAt(view, offset, length).slice(),
  unsafeWrite(view, offset, value, _pins, label) {
    if (!(value instanceof Uint8Array)) throw mismatch(label, "a Uint8Array", value)
    if (value.length > length) throw tooLong(label, value.length, length, "bytes")
    bytesAt(view, offset, length).set(Check.bytes(label ?? "value", value, false))
  }
})

const strayHalf = /[\ud800-\udc7f\udd00-\udfff]/u

/**
 * `char[length]` holding a string that ends at the first NUL. Bytes that are not UTF-8 survive, as in `Name`. The input
 * must leave room for the NUL, unless `terminated` is false.
 */
export const cString = (length: number, options?: { readonly terminated?: boolean }): Layout<string, Name.Name> => ({
  size: natural("The length of a string", length),
  alignment: 1,
  unsafeRead(view, offset) {
    let end = 0
    while (end < length && view.getUint8(offset + end) !== 0) end++
    return end === 0 ? "" : Name.decode(bytesAt(view, offset, end))
  },
  unsafeWrite(view, offset, value, _pins, label) {
    if (typeof value === "string" ? strayHalf.test(value) : !(value instanceof Uint8Array)) {
      throw mismatch(label, "well-formed text or a Uint8Array", value)
    }
    const text = typeof value === "string" ? Name.encode(value) : Check.bytes(label ?? "value", value, false)
    if (text.includes(0)) throw new Refusal(`${label ?? "value"} contains a NUL`)
    const field = bytesAt(view, offset, length)
    const room = options?.terminated === false ? length : Math.max(length - 1, 0)
    // In a union, another member may have filled the field already.
    if (text.length > room && !(text.length === length && text.every((byte, index) => byte === field[index]))) {
      throw tooLong(label, text.length, room, "bytes")
    }
    field.set(text)
    if (text.length < length) field[text.length] = 0
  }
})

/** `length` bytes that a struct neither decodes nor takes. */
export const padding = (length: number): Layout<undefined> => ({
  size: natural("The length of padding", length),
  alignment: 1,
  unsafeRead: () => undefined,
  unsafeWrite(_view, _offset, value, _pins, label) {
    if (value !== undefined) throw new Refusal(`${label ?? "value"} is padding, and takes no value`)
  },
  hidden: true
})
