import * as Effect from "effect/Effect"
import type { Unit } from "../packages/gen/src/internal/compiler.ts"
import { expand, type Macro } from "../packages/gen/src/internal/macros.ts"
import { evaluate, survey } from "../packages/gen/src/internal/probe.ts"
import { block, commandLiteral, quote } from "../packages/gen/src/internal/syntax.ts"
import type { Area } from "./area.ts"

/** Where the commands are. */
export interface Sources {
  /** Headers that compile together. */
  readonly groups: ReadonlyArray<ReadonlyArray<string>>
  /** By header, the names of the commands that are bare numbers. */
  readonly plain: Readonly<Record<string, RegExp>>
  /** By macro, the argument lists to list it with. */
  readonly families: Readonly<Record<string, ReadonlyArray<string>>>
}

interface Row {
  readonly header: string
  /** It ends in `len)` if the macro takes the size of a buffer; the number is then the one for a size of zero. */
  readonly name: string
  readonly command: number
}

const headerOf = ({ file }: Macro): string => file.replace(/^.*\/include\/(\w+-linux-gnu\/)?/, "")

const sized = (name: string, size: number): string => name.replace(/\blen\)$/, `${size})`)

const rowsOf = Effect.fnUntraced(function* (unit: Unit, { families, plain }: Sources) {
  const found = yield* survey(unit)
  const candidates = [...found.macros.values()].flatMap((macro) => {
    const { name, parameters } = macro
    if (!/^[A-Z]/.test(name)) return []
    const calls = families[name] ?? (parameters?.includes(",") ? [] : ["len"])
    return (parameters ? calls.map((it) => `${name}(${it})`) : [name]).map((name) => ({
      header: headerOf(macro),
      name
    }))
  })
  const expansions = yield* expand(
    unit,
    candidates.map(({ name }) => sized(name, 0))
  )
  const ioctls = candidates.filter(({ header, name }, index) => expansions[index]!.ioctl || plain[header]?.test(name))
  const step = "1 << _IOC_SIZESHIFT"
  const questions = new Set([step, ...ioctls.flatMap(({ name }) => [sized(name, 0), sized(name, 1)])])
  const { answers } = yield* evaluate(unit, found, [...questions], false)
  const valueOf = (expression: string): number => Number(answers.get(expression)!.value)
  // The headers also name commands of other CPUs, whose structs are missing here.
  return ioctls.flatMap(({ header, name }): Array<Row> => {
    const command = valueOf(sized(name, 0))
    const fits = !name.endsWith("len)") || valueOf(sized(name, 1)) - command === valueOf(step)
    return Number.isInteger(command) && fits ? [{ header, name, command }] : []
  })
})

const render = (rows: ReadonlyArray<Row>): string => {
  const headers = [...Map.groupBy(rows, ({ header }) => header)].map(([header, own]) => {
    const entries = own.map(
      ({ command, name }) => `${name.includes("(") ? quote(name) : name}: ${commandLiteral(command)}`
    )
    return `${quote(header)}: ${block(entries)}`
  })
  return `export const commands: Readonly<Record<string, Readonly<Record<string, number>>>> = ${block(headers)}`
}

/** Lists every ioctl of the sources. */
export const catalogue = (sources: Sources): NonNullable<Area["custom"]> =>
  Effect.fnUntraced(function* (units) {
    const all = (unit: Unit) =>
      Effect.map(
        Effect.forEach(sources.groups, (group) => rowsOf({ ...unit, headers: [...unit.headers, ...group] }, sources)),
        (rows) => new Map(rows.flat().map((row) => [row.name, row]))
      )
    const [x64, arm64] = yield* Effect.all([all(units.x64), all(units.arm64)], { concurrency: 2 })
    const isShared = ({ name }: Row) => x64.get(name)?.command === arm64.get(name)?.command
    const size = ["_IOC_SIZESHIFT", "_IOC_SIZEMASK"]
    const { answers } = yield* evaluate(units.x64, yield* survey(units.x64), size, false)
    const constants = size.map((name) => `export const ${name} = ${answers.get(name)!.value}\n`).join("")
    return {
      "shared.ts": `${constants}\n${render([...x64.values()].filter(isShared))}`,
      "x64.ts": render([...x64.values()].filter((row) => !isShared(row))),
      "arm64.ts": render([...arm64.values()].filter((row) => !isShared(row)))
    }
  })
