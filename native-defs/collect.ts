import * as Effect from "effect/Effect"
import { identifier, type Unit } from "../packages/gen/src/internal/compiler.ts"
import { type BindingsError, OptionError } from "../packages/gen/src/internal/errors.ts"
import { Translator } from "../packages/gen/src/internal/layouts.ts"
import { evaluate, type Facts, spelling, survey } from "../packages/gen/src/internal/probe.ts"
import { commandLiteral, literal, makeNamer, matches } from "../packages/gen/src/internal/syntax.ts"
import type { Area, Cpu, Names } from "./area.ts"

/** One export, as it is on one CPU. */
export interface Item {
  readonly text: string
  /** Set on flags. */
  readonly family?: string
  /** Set on layouts: the others that it refers to. */
  readonly uses?: ReadonlySet<string>
}

/** The exports of an area on each CPU. */
export type Items = Readonly<Record<Cpu, ReadonlyMap<string, Item>>>

// A plain "pad" is kept: in the media headers it is a real field.
const filler = /^(_+(glibc_)?(pad|padding|reserved|unused|spare)|reserved|padding)_?\d*$/

const list = (names: Names = []): ReadonlyArray<string | RegExp> => (names instanceof RegExp ? [names] : names)

/** The names that patterns select, in the order of the patterns and then of the headers. */
const select = (names: Names | undefined, known: ReadonlyArray<string>): Array<string> => [
  ...new Set(list(names).flatMap((pattern) => known.filter((name) => matches([pattern], name))))
]

const ask = Effect.fnUntraced(function* (area: Area, unit: Unit) {
  const found = yield* survey(unit)
  const patterns = [...Object.values(area.flags ?? {}), area.constants, area.ioctls].flatMap(list)
  const names = select(patterns, [...found.constants.keys()]).filter((name) => identifier.test(name))
  return yield* evaluate(unit, found, [...names, ...Object.values(area.expressions ?? {})], area.structs !== undefined)
})

const valueNames = (facts: Facts): Array<string> =>
  [...facts.answers].flatMap(([name, { value }]) => (value !== undefined && identifier.test(name) ? [name] : []))

const structNames = (facts: Facts): Array<string> => facts.entries.filter(spelling).map(({ name }) => name!)

const refuse = (message: string): never => {
  throw new OptionError({ message })
}

const checkNames = (area: Area, both: ReadonlyArray<Facts>): void => {
  const missing = (names: Names | undefined, known: ReadonlyArray<string>) =>
    list(names).flatMap((pattern) => {
      if (known.some((name) => matches([pattern], name))) return []
      const answer = both[0]!.answers.get(String(pattern))
      return [`${pattern}: ${answer && "reason" in answer ? answer.reason : "the headers have no such name"}`]
    })
  const values = both.flatMap(valueNames)
  const problems = [
    ...[...Object.values(area.flags ?? {}), area.constants, area.ioctls].flatMap((names) => missing(names, values)),
    ...missing(area.structs, both.flatMap(structNames))
  ]
  if (problems.length > 0) refuse(problems.join("\n"))
}

const translate = (area: Area, facts: Facts, widen: ReadonlySet<string>) => {
  const items = new Map<string, Item>()
  const known = valueNames(facts)
  const valueOf = (name: string) => facts.answers.get(name)!.value!
  const numberOf = (name: string): number => {
    const value = valueOf(name)
    return typeof value === "number" ? value : refuse(`${name} is ${literal(value)}, which is not a safe integer`)
  }
  for (const [family, names] of Object.entries(area.flags ?? {})) {
    for (const name of select(names, known)) {
      if (items.has(name)) refuse(`${name} is in the families ${items.get(name)!.family} and ${family}`)
      items.set(name, { text: literal(numberOf(name)), family })
    }
  }
  const constants = new Map<string, Item>()
  for (const name of select(area.constants, known)) constants.set(name, { text: literal(valueOf(name)) })
  for (const name of select(area.ioctls, known)) constants.set(name, { text: commandLiteral(numberOf(name)) })
  for (const [name, expression] of Object.entries(area.expressions ?? {})) {
    const answer = facts.answers.get(expression)!
    constants.set(name, {
      text: "reason" in answer ? refuse(`${expression}: ${answer.reason}`) : literal(answer.value)
    })
  }
  const nameOf = makeNamer()
  for (const name of constants.keys()) nameOf(name)
  const translator = new Translator(facts, { nameOf, fields: area.fields, omit: filler, widen })
  for (const name of select(area.structs, structNames(facts))) {
    const candidates = facts.entries.filter((entry) => entry.name === name && spelling(entry))
    translator.declare(candidates.find(({ tag }) => tag !== "typedef") ?? candidates[0]!)
  }
  for (const { name, text, uses } of translator.declarations.values()) constants.set(name, { text, uses })
  return { flags: items, defs: constants, translator }
}

/** Asks both compilers for what an area declares. */
export const collect: (
  area: Area,
  units: Readonly<Record<Cpu, Unit>>
) => Effect.Effect<{ readonly flags: Items; readonly defs: Items }, BindingsError> = Effect.fnUntraced(
  function* (area, units) {
    const facts = yield* Effect.all([ask(area, units.x64), ask(area, units.arm64)], { concurrency: 2 })
    checkNames(area, facts)
    // A field that has 64 bits on one CPU is a bigint on both, so that code is written once.
    const sizes = facts.flatMap((it) => [...translate(area, it, new Set()).translator.integers])
    const widen = new Set(sizes.filter(([, size]) => size === 8).map(([path]) => path))
    const x64 = translate(area, facts[0], widen)
    const arm64 = translate(area, facts[1], widen)
    const stray = x64.translator.strayFields().filter((path) => arm64.translator.strayFields().includes(path))
    if (stray.length > 0) refuse(`No struct of the area has the field ${stray.join(" or ")}`)
    return { flags: { x64: x64.flags, arm64: arm64.flags }, defs: { x64: x64.defs, arm64: arm64.defs } }
  }
)
