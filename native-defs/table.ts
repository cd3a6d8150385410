import * as Effect from "effect/Effect"
import type { Unit } from "../packages/gen/src/internal/compiler.ts"
import type { BindingsError } from "../packages/gen/src/internal/errors.ts"
import { evaluate, survey } from "../packages/gen/src/internal/probe.ts"

/** A macro with a number as its value. */
export interface Row {
  readonly name: string
  readonly body: string
  readonly value: number
}

/** The numeric macros that match a pattern, by value and then in the order of the headers. */
export const table: (unit: Unit, pattern: RegExp) => Effect.Effect<Array<Row>, BindingsError> = Effect.fnUntraced(
  function* (unit, pattern) {
    const found = yield* survey(unit)
    const macros = [...found.macros.values()].filter(({ name }) => pattern.test(name))
    const { answers } = yield* evaluate(
      unit,
      found,
      macros.map(({ name }) => name),
      false
    )
    const rows = macros.flatMap(({ body, name }) => {
      const { value } = answers.get(name)!
      return typeof value === "number" ? [{ name, body, value }] : []
    })
    return rows.sort((a, b) => a.value - b.value)
  }
)
