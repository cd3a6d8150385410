/**
 * Argument checks. Each gives the value for C, or throws a `Refusal` that names the argument. koffi itself would cut a
 * string at its first NUL, and wrap an integer that does not fit.
 */
import { Buffer } from "node:buffer"
import { isUint8Array } from "node:util/types"
import * as Name from "../Name.ts"
import { type Region, RegionId } from "../Region.ts"
import { Refusal } from "./refusal.ts"
import { show } from "./show.ts"

/** The most bytes that one call allocates, which is also about the most that Linux moves in one call. */
export const MAX_COUNT: number = 2 ** 31 - 1

export { show }

export const refuse = (name: string, wanted: string, value: unknown): never => {
  throw new Refusal(`${name} must be ${wanted}, not ${show(value)}`)
}

export const integer = (name: string, value: unknown, min: number, max: number): number =>
  Number.isInteger(value) && (value as number) >= min && (value as number) <= max
    ? (value as number)
    : refuse(name, `an integer from ${min} to ${max}`, value)

/** A 64-bit integer. A number past 2^53 is refused, because it may already have been rounded. */
export const wide = (name: string, value: unknown, min: bigint, max: bigint): number | bigint =>
  (Number.isSafeInteger(value) || typeof value === "bigint") && (value as bigint) >= min && (value as bigint) <= max
    ? (value as number | bigint)
    : refuse(name, `a safe integer or a bigint from ${min} to ${max}`, value)

const MAX_OFFSET = 2n ** 63n - 1n

export const offset = (name: string, value: unknown): number | bigint =>
  Number.isSafeInteger(value) && (value as number) >= 0 ? (value as number) : wide(name, value, 0n, MAX_OFFSET)

const isFlag = (value: unknown): boolean =>
  typeof value === "number" && (value === value >>> 0 || value === (value | 0))

/** One flag or an array of them, as an unsigned mask. Nothing means no flags. */
export const flags = (name: string, value: unknown): number => {
  if (value === undefined) return 0
  if (isFlag(value)) return (value as number) >>> 0
  let mask = 0
  for (const flag of Array.isArray(value) ? value : [value]) {
    if (!isFlag(flag)) refuse(name, "a flag or an array of flags", flag)
    mask |= flag
  }
  return mask >>> 0
}

/** Permission bits, or with a greater `max` a whole `mode_t`. */
export const mode = (name: string, value: unknown, max = 0o7777): number =>
  integer(name, Array.isArray(value) ? flags(name, value) : value, 0, max)

/** Whether a view has lost its memory, after which most of its methods throw. */
export const isDetached = (bytes: Uint8Array): boolean => {
  try {
    // Node 20 has no `ArrayBuffer.prototype.detached`.
    bytes.at(0)
    return false
  } catch {
    return true
  }
}

/** Memory that the kernel reads or, with `write`, fills. */
export const bytes = (name: string, value: unknown, write: boolean): Uint8Array => {
  if ((value instanceof Uint8Array && ArrayBuffer.isView(value)) || isUint8Array(value)) {
    if (value.length === 0 && isDetached(value)) throw new Refusal(`${name} is detached from its memory`, "EFAULT")
    return value
  }
  const region = (value as Partial<Region> | null | undefined)?.[RegionId]
  if (typeof region?.unsafeBytes !== "function") return refuse(name, "a Uint8Array or a buffer", value)
  if (write && !region.mutable) throw new Refusal(`${name} is immutable`, "EFAULT")
  const found = region.unsafeBytes(write)
  if (typeof found === "string") throw new Refusal(`${name} ${found}`, "EFAULT")
  return found
}

/** Bytes to send: memory, or a string as UTF-8. */
export const data = (name: string, value: unknown): Uint8Array => {
  if (typeof value !== "string") return bytes(name, value, false)
  return value.isWellFormed() ? Buffer.from(value) : Name.encode(value)
}

export const list = (name: string, value: unknown, max: number): ReadonlyArray<unknown> => {
  if (!Array.isArray(value)) return refuse(name, "an array", value)
  if (value.length > max) throw new Refusal(`${name} may have at most ${max} items, not ${value.length}`)
  return value
}

/** True or false, or `absent` if it was left out. */
export const boolean = (name: string, value: unknown, absent = false): boolean =>
  value === undefined ? absent : typeof value === "boolean" ? value : refuse(name, "a boolean", value)

/** An object of options, which may be left out. A misspelt one is refused, as it would silently have no effect. */
export const options = <A extends object>(
  name: string,
  value: A | undefined,
  known: ReadonlyArray<keyof A & string>
): Partial<A> => {
  if (value === undefined) return {}
  if (typeof value !== "object" || value === null || Symbol.iterator in value) return refuse(name, "an object", value)
  for (const key of Object.keys(value)) {
    if (!known.includes(key as keyof A & string)) refuse(`a key of ${name}`, `one of ${known.join(", ")}`, key)
  }
  return value
}

const straySurrogate = /[\ud800-\udc7f\udd00-\udfff]/u

/** The bytes of a name, which may hold NUL. */
export const nameBytes = (name: string, value: unknown): Uint8Array => {
  if (typeof value !== "string") {
    return isUint8Array(value) ? bytes(name, value, false) : refuse(name, "a string or a Uint8Array", value)
  }
  if (straySurrogate.test(value)) throw new Refusal(`${name} has a lone surrogate that stands for no byte`)
  return Name.encode(value)
}

/** A name as a C string. */
export const cString = (name: string, value: unknown): string | Uint8Array => {
  if (typeof value === "string" && value.isWellFormed() && !value.includes("\0")) return value
  const encoded = nameBytes(name, value)
  if (encoded.includes(0)) throw new Refusal(`${name} must not contain a NUL byte`)
  const terminated = new Uint8Array(encoded.length + 1)
  terminated.set(encoded)
  return terminated
}
