import { type Any, mismatch, type Unchecked } from "./model.ts"

/** The codec of `width` bits that start `shift` bits into a byte. It touches no byte beyond those bits. */
export const bitField = (base: Any, shift: number, width: number): Unchecked => {
  const size = Math.ceil((shift + width) / 8)
  const isBool = !("signed" in base)
  const signed = "signed" in base && base.signed === true
  const min = signed ? -(1n << BigInt(width - 1)) : 0n
  const max = min + (1n << BigInt(width)) - 1n
  const mask = ((1n << BigInt(width)) - 1n) << BigInt(shift)

  const load = (view: DataView, offset: number): bigint => {
    let unit = 0n
    for (let index = size - 1; index >= 0; index--) unit = (unit << 8n) | BigInt(view.getUint8(offset + index))
    return unit
  }
  const readWide = (view: DataView, offset: number): number | bigint => {
    const raw = load(view, offset) >> BigInt(shift)
    const value = signed ? BigInt.asIntN(width, raw) : BigInt.asUintN(width, raw)
    return base.size === 8 ? value : Number(value)
  }
  const readNarrow = (view: DataView, offset: number): number | boolean => {
    let unit = 0
    for (let index = 0; index < size; index++) unit |= view.getUint8(offset + index) << (index * 8)
    unit <<= 32 - shift - width
    return isBool ? unit < 0 : signed ? unit >> (32 - width) : unit >>> (32 - width)
  }

  return {
    size,
    alignment: 1,
    unsafeRead: size > 4 || base.size === 8 ? readWide : readNarrow,
    unsafeWrite(view, offset, value, _pins, label) {
      const typed = isBool
        ? typeof value === "boolean"
        : Number.isSafeInteger(value) || (base.size === 8 && typeof value === "bigint")
      const wanted = typed ? BigInt(value as number) : undefined
      if (wanted === undefined || wanted < min || wanted > max) {
        throw mismatch(label, isBool ? "true or false" : `an integer from ${min} to ${max}`, value)
      }
      let unit = (load(view, offset) & ~mask) | ((wanted << BigInt(shift)) & mask)
      for (let index = 0; index < size; index++, unit >>= 8n) view.setUint8(offset + index, Number(unit & 0xffn))
    }
  }
}
