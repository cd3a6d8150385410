import * as Effect from "effect/Effect"
import { basename, resolve } from "node:path"
import { run, runToFile, type Unit } from "./compiler.ts"
import type { BindingsError } from "./errors.ts"
import { parse } from "./macros.ts"
import type { Survey } from "./probe.ts"

const filesOf = (unit: Unit, headers: ReadonlyArray<string>): Effect.Effect<Array<string>, BindingsError> =>
  Effect.map(run({ ...unit, headers }, ["-E"], ""), ({ output }) =>
    // gcc includes this one before everything else.
    [...parse(output).files.keys()].filter((file) => basename(file) !== "stdc-predef.h")
  )

/** The files to translate: the headers that were named, and those that they include unless they are the system's. */
export const ownFiles: (
  unit: Unit,
  found: Survey,
  prelude: ReadonlyArray<string>,
  headers: ReadonlyArray<string>
) => Effect.Effect<ReadonlySet<string>, BindingsError> = Effect.fnUntraced(function* (unit, found, prelude, headers) {
  const foreign = new Set(prelude.length > 0 ? yield* filesOf(unit, prelude) : [])
  const named = yield* Effect.forEach(headers, (header) => Effect.map(filesOf(unit, [header]), (files) => files[0]!))
  const included = [...found.files].filter(([file, system]) => !system && !foreign.has(file))
  return new Set([...named, ...included.map(([file]) => file)])
})

/** The file of each function that the headers declare. The debug information has only those in use. */
export const functions = (unit: Unit): Effect.Effect<ReadonlyMap<string, string>, BindingsError> =>
  Effect.map(runToFile(unit, ["-fsyntax-only", "-aux-info"], ""), ({ output }) => {
    const prototypes = output.toString().matchAll(/^\/\* (.*):\d+:\w\w \*\/ .*?([\w$]+)(?: \((?!\*)|;)/gm)
    return new Map([...prototypes].map(([, file, name]) => [name!, resolve(file!)]))
  })
