/**
 * Reads a 32-bit number as logs print it: signed, unsigned, or widened to 64 bits.
 */

/** The bits as an unsigned number, or nothing if they are more than 32. */
const narrow = (value: bigint): number | undefined => {
  const signed = value >= 2n ** 63n && value < 2n ** 64n ? BigInt.asIntN(64, value) : value
  return signed >= -(2n ** 31n) && signed < 2n ** 32n ? Number(BigInt.asUintN(32, signed)) : undefined
}

/** The numbers that a text can mean, the likeliest first. It is `undefined` for what is no number at all. */
export const readings = (text: string): ReadonlyArray<number> | undefined => {
  const [, sign, prefix, digits] = /^([+-]?)(0x)?([\da-f]+)(?:u?l{0,2})$/i.exec(text) ?? []
  if (digits === undefined) return undefined
  const hex = BigInt(`0x${digits}`)
  const decimal = prefix === undefined && /^\d+$/.test(digits) ? [BigInt(digits)] : []
  // The kernel prints such numbers with %08x, and no 0x.
  const padded = sign === "" && (digits.length === 8 || digits.length === 16)
  const values = padded ? [hex, ...decimal] : sign !== "" && decimal.length > 0 ? decimal : [...decimal, hex]
  return [...new Set(values.flatMap((value) => narrow(sign === "-" ? -value : value) ?? []))]
}

export const toHex = (value: number): string => `0x${value.toString(16)}`
