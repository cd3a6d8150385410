import { identifier } from "./compiler.ts"
import type { Value } from "./probe.ts"

const reserved = new Set(
  (
    "arguments await case catch class debugger delete eval export extends false finally function implements import in " +
    "instanceof interface let new null package private protected public super this throw true try typeof undefined var " +
    "with yield BigInt Infinity Ioctl Layout NaN Number"
  ).split(" ")
)

/** Hands out the names of a module: the C name, with `_` added while JavaScript or an earlier declaration has it. */
export const makeNamer = (): ((name: string) => string) => {
  const taken = new Set(reserved)
  return (name) => {
    while (taken.has(name)) name += "_"
    taken.add(name)
    return name
  }
}

/** Text as a string literal that is also safe in a comment and on a terminal. */
export const quote = (text: string): string =>
  JSON.stringify(text).replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (it) => `\\u{${it.codePointAt(0)!.toString(16)}}`)

/** A name as the key of an object literal. */
export const key = (name: string): string =>
  name === "__proto__" ? `["__proto__"]` : identifier.test(name) ? name : quote(name)

/** A value as a literal. */
export const literal = (value: Value): string =>
  typeof value === "string"
    ? quote(value)
    : typeof value === "bigint"
      ? `${value}n`
      : Object.is(value, -0)
        ? "-0"
        : `${value}`

/** The number of an ioctl, which C may hold as a negative int. */
export const commandLiteral = (value: number): string => `0x${(value >>> 0).toString(16)}`

/** An object literal with one property on each line. */
export const block = (properties: ReadonlyArray<string>): string =>
  properties.length === 0 ? "{}" : `{\n${properties.join(",\n").replace(/^/gm, "  ")}\n}`

/** Whether a name is one of `patterns`, or matches one. */
export const matches = (patterns: ReadonlyArray<string | RegExp>, name: string): boolean =>
  patterns.some((pattern) => (typeof pattern === "string" ? pattern === name : name.search(pattern) >= 0))
