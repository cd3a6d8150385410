/**
 * Checks of what users pass. Each fails with an `EINVAL` that names the argument, as the calls of core do.
 */
import { Errno, Name } from "@effect-linux/core"
import * as Effect from "effect/Effect"

const show = (value: unknown): string => {
  if (typeof value === "string") return Name.quote(value.length > 40 ? `${value.slice(0, 40)}…` : value)
  return Object(value) === value ? "an object" : String(value)
}

/** Refuses an argument of `operation`, such as `Block.discard`. */
export const refuse = (operation: string, name: string, wanted: string, value: unknown): Effect.Effect<never, Errno> =>
  Effect.fail(Errno.make("EINVAL", { syscall: operation, detail: `${name} must be ${wanted}, not ${show(value)}` }))

/** One of a few values. */
export const oneOf = <A>(
  operation: string,
  name: string,
  value: A,
  allowed: ReadonlyArray<A>
): Effect.Effect<A, Errno> =>
  allowed.includes(value)
    ? Effect.succeed(value)
    : refuse(operation, name, `one of ${allowed.map(show).join(", ")}`, value)

/** A boolean, or `absent` if it was left out. */
export const flag = (
  operation: string,
  name: string,
  value: unknown,
  absent?: boolean
): Effect.Effect<boolean, Errno> => {
  const given = value === undefined ? absent : value
  return typeof given === "boolean" ? Effect.succeed(given) : refuse(operation, name, "a boolean", value)
}

/** An integer in a range. */
export const integer = (
  operation: string,
  name: string,
  value: number,
  min: number,
  max: number
): Effect.Effect<number, Errno> =>
  Number.isInteger(value) && value >= min && value <= max
    ? Effect.succeed(value)
    : refuse(operation, name, `an integer from ${min} to ${max}`, value)

/** A position or a size in bytes. */
export const offset = (operation: string, name: string, value: number | bigint): Effect.Effect<bigint, Errno> =>
  (Number.isSafeInteger(value) || typeof value === "bigint") && value >= 0 && value < 2n ** 63n
    ? Effect.succeed(BigInt(value))
    : refuse(operation, name, "a safe integer or a bigint from 0 to 2^63 - 1", value)

/** An object of options, or nothing. A misspelt one is refused, as ignoring it would leave a device set up wrongly. */
export const options = <A extends object>(
  operation: string,
  name: string,
  value: A | undefined,
  known: ReadonlyArray<keyof A & string>
): Effect.Effect<Partial<A>, Errno> => {
  if (value === undefined) return Effect.succeed({})
  if (typeof value !== "object" || value === null) return refuse(operation, name, "an object", value)
  const unknown = Object.keys(value).find((key) => !known.includes(key as keyof A & string))
  return unknown === undefined
    ? Effect.succeed(value)
    : refuse(operation, `a key of ${name}`, `one of ${known.join(", ")}`, unknown)
}

/** An array whose length is in a range. It gives a copy, with no holes, that the caller cannot change. */
export const list = <A>(
  operation: string,
  name: string,
  value: ReadonlyArray<A>,
  min: number,
  max: number
): Effect.Effect<Array<A>, Errno> =>
  Array.isArray(value)
    ? Effect.map(integer(operation, `the length of ${name}`, value.length, min, max), () => Array.from(value))
    : refuse(operation, name, "an array", value)
