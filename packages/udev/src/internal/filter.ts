import { Check, quote, Refusal } from "@effect-linux/core/internal"
import * as Option from "effect/Option"
import type { Device } from "../Device.ts"
import { readableAttribute } from "./attributes.ts"
import type { Narrowing, Roots } from "./backend.ts"
import { confined, syspathOf } from "./confine.ts"
import { isReady } from "./device.ts"
import { anyGlob, glob, isLiteral } from "./glob.ts"
import { isWithin, relativeOf, textOf } from "./paths.ts"

/** One of `fnmatch`'s patterns, such as `"sd[a-z]*"`, or several of which one must match. */
export type Patterns = string | ReadonlyArray<string>

/** Which devices are wanted. Everything that is given must hold. */
export interface Filter {
  readonly subsystem?: Patterns | undefined
  readonly devtype?: Patterns | undefined
  readonly sysname?: Patterns | undefined
  readonly driver?: Patterns | undefined
  /** The node, or one of the links to it. */
  readonly devnode?: Patterns | undefined
  readonly tag?: Patterns | undefined
  readonly currentTag?: Patterns | undefined
  /** Properties that must all be there and match. The names are patterns too. */
  readonly properties?: Readonly<Record<string, Patterns>> | undefined
  /** Attributes that must all be readable and match. */
  readonly attributes?: Readonly<Record<string, Patterns>> | undefined
  /** This device and those below it. */
  readonly parent?: Device | undefined
  /**
   * Whether udevd has set the device up. As in libudev, one that is neither a node nor an interface counts as set up,
   * even where its field `initialized` is false: that only tells whether udevd keeps a record of it.
   */
  readonly initialized?: boolean | undefined
  /** Filters of which at least one must match. */
  readonly anyOf?: ReadonlyArray<Filter> | undefined
  /** Filters that must all match. */
  readonly allOf?: ReadonlyArray<Filter> | undefined
  /** One filter, or several, of which none may match. */
  readonly exclude?: Filter | ReadonlyArray<Filter> | undefined
}

/** It throws `Errno` if an attribute is needed and the process is out of descriptors or memory. */
export type Test = (device: Device) => boolean

const MAX_ITEMS = 4096
const MAX_FILTERS = 1024
const MAX_DEPTH = 32

const listOf = (name: string, value: unknown): ReadonlyArray<unknown> =>
  Array.isArray(value) ? Array.from(Check.list(name, value, MAX_ITEMS)) : [value]

const patternsOf = (name: string, value: unknown): Array<string> =>
  listOf(name, value).map((item) =>
    typeof item === "string" ? textOf(name, item) : Check.refuse(name, "a string or an array of strings", item)
  )

/** Checks that an argument is a plain record, and not an array, a `Map` or a device. */
export const recordOf = (name: string, value: unknown): Readonly<Record<string, unknown>> =>
  Object.prototype.toString.call(value) === "[object Object]"
    ? (value as Record<string, unknown>)
    : Check.refuse(name, "an object", value)

interface Compiling {
  readonly roots: Roots
  readonly depth: number
  readonly budget: { left: number }
}

type Criterion = (value: unknown, name: string, state: Compiling) => Test

const among =
  (texts: (device: Device) => ReadonlyArray<string>): Criterion =>
  (value, name) => {
    const test = anyGlob(patternsOf(name, value))
    return (device) => texts(device).some(test)
  }

const every =
  (tests: ReadonlyArray<Test>): Test =>
  (device) =>
    tests.every((test) => test(device))

const each =
  (one: (key: string, test: (text: string) => boolean, roots: Roots) => Test): Criterion =>
  (value, name, { roots }) =>
    every(
      Object.entries(recordOf(name, value)).map(([key, patterns]) =>
        one(key, anyGlob(patternsOf(`${name}[${quote(key)}]`, patterns)), roots)
      )
    )

const nested = (value: unknown, name: string, state: Compiling): Array<Test> =>
  listOf(name, value).map((filter) => testOf(filter, name, { ...state, depth: state.depth + 1 }))

// Those that read files come last.
const criteria: Readonly<Record<keyof Filter, Criterion>> = {
  subsystem: among((device) => Option.toArray(device.subsystem)),
  devtype: among((device) => Option.toArray(device.devtype)),
  sysname: among((device) => [device.sysname]),
  driver: among((device) => Option.toArray(device.driver)),
  devnode: among((device) => [...Option.toArray(device.devnode), ...device.devlinks]),
  tag: among((device) => device.tags),
  currentTag: among((device) => device.currentTags),
  parent: (value, _, { roots }) => {
    const top = syspathOf(roots, value)
    return (device) => isWithin(top, device.syspath)
  },
  initialized: (value, name) =>
    typeof value === "boolean" ? (device) => isReady(device) === value : Check.refuse(name, "a boolean", value),
  properties: each((key, test) => {
    if (isLiteral(key)) return ({ properties }) => properties[key] !== undefined && test(properties[key])
    const named = glob(textOf("A property's name", key))
    return ({ properties }) => Object.entries(properties).some(([name, value]) => named(name) && test(value))
  }),
  allOf: (...args) => every(nested(...args)),
  anyOf: (...args) => {
    const tests = nested(...args)
    return (device) => tests.some((test) => test(device))
  },
  exclude: (...args) => every(nested(...args).map((test) => (device) => !test(device))),
  attributes: each((key, test, roots) => {
    const name = relativeOf("An attribute's name", key)
    return (device) => {
      const value = readableAttribute(roots, device.syspath, name)
      return value !== undefined && test(value)
    }
  })
}

const testOf = (value: unknown, name: string, state: Compiling): Test => {
  if (state.budget.left-- === 0 || state.depth > MAX_DEPTH) {
    throw new Refusal(`A filter may hold at most ${MAX_FILTERS} filters, at most ${MAX_DEPTH} deep`)
  }
  const filter = recordOf(name, value)
  // A misspelt criterion would otherwise match every device.
  const unknown = Object.keys(filter).find((key) => !Object.hasOwn(criteria, key))
  if (unknown !== undefined) {
    throw new Refusal(`${name} has no criterion ${quote(unknown)}; it has ${Object.keys(criteria).join(", ")}`)
  }
  return every(
    Object.entries(criteria).flatMap(([key, criterion]) =>
      filter[key] === undefined ? [] : [criterion(filter[key], key, state)]
    )
  )
}

const required = (filter: Filter, key: "subsystem" | "devtype" | "tag"): ReadonlyArray<string> | undefined => {
  if (filter[key] !== undefined) return patternsOf(key, filter[key])
  if (filter.anyOf === undefined) return undefined
  const branches = listOf("anyOf", filter.anyOf).map((branch) => required(branch as Filter, key))
  return branches.includes(undefined) ? undefined : (branches.flat() as Array<string>)
}

/** A checked filter. */
export interface Matcher {
  readonly test: Test
  readonly narrowing: Narrowing
}

export const compile = (roots: Roots, filter: Filter = {}): Matcher => ({
  test: testOf(filter, "filter", { roots, depth: 0, budget: { left: MAX_FILTERS } }),
  narrowing: {
    subsystems: required(filter, "subsystem"),
    devtypes: required(filter, "devtype"),
    tags: required(filter, "tag"),
    parent: filter.parent && confined(roots, filter.parent.syspath)
  }
})
