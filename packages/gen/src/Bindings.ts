/**
 * Turns C headers into a TypeScript module of constants, Layouts and typed ioctls, by asking the C compiler.
 */
import * as Effect from "effect/Effect"
import { identifier, required, run, type Unit } from "./internal/compiler.ts"
import type { Entry } from "./internal/dwarf.ts"
import { type BindingsError, OptionError } from "./internal/errors.ts"
import type { FieldType } from "./internal/fieldTypes.ts"
import { ioctlQuestions, type IoctlType } from "./internal/ioctls.ts"
import { render } from "./internal/module.ts"
import { complaintAbout } from "./internal/options.ts"
import { evaluate, survey } from "./internal/probe.ts"
import { functions, ownFiles } from "./internal/scope.ts"
import { matches, quote } from "./internal/syntax.ts"

export { CompileError, CompilerNotFound, type BindingsError, OptionError } from "./internal/errors.ts"
export type { FieldType } from "./internal/fieldTypes.ts"
export type { IoctlType } from "./internal/ioctls.ts"
export { formatVersion } from "./internal/module.ts"

/** Whole C names, or patterns for them. */
export type Names = ReadonlyArray<string | RegExp>

/** What to translate, and how. */
export interface Options {
  /** Paths of files, or names as in `#include <linux/input.h>`. */
  readonly headers: ReadonlyArray<string>
  /** Headers that have to come first, and are not translated themselves. */
  readonly prelude?: ReadonlyArray<string> | undefined
  readonly includeDirs?: ReadonlyArray<string> | undefined
  readonly defines?: Readonly<Record<string, string | number>> | undefined
  /** The program to run, `cc` by default. A cross compiler gives bindings for its CPU. */
  readonly compiler?: string | undefined
  /** Translates only these names, from whichever header has them, and the structs that they need. */
  readonly include?: Names | undefined
  /** Leaves these names out, unless something else needs them. */
  readonly exclude?: Names | undefined
  /** Constants to brand as flags, by family. */
  readonly flags?: Readonly<Record<string, Names>> | undefined
  /** What fields hold where C does not say, by paths such as `drm_mode_card_res.fb_id_ptr`. */
  readonly fields?: Readonly<Record<string, FieldType>> | undefined
  /** How the arguments of ioctls travel where their numbers do not say, by name. */
  readonly ioctls?: Readonly<Record<string, IoctlType>> | undefined
}

/** Something in the headers that the module lacks, or has only in part. */
export interface Untranslated {
  readonly name: string
  readonly reason: string
}

/** A generated module, and the names that it exports. */
export interface Bindings {
  readonly source: string
  readonly constants: ReadonlyArray<string>
  readonly layouts: ReadonlyArray<string>
  readonly ioctls: ReadonlyArray<string>
  readonly untranslated: ReadonlyArray<Untranslated>
}

const isType = ({ size, tag }: Entry): boolean =>
  tag === "typedef" || ((tag === "struct" || tag === "union" || tag === "enum") && size !== undefined)

/** Generates bindings. Only this needs a compiler: the module that it gives does not. */
export const generate: (options: Options) => Effect.Effect<Bindings, BindingsError> = Effect.fnUntraced(
  function* (options) {
    const complaint = complaintAbout(options)
    if (complaint !== undefined) return yield* new OptionError({ message: complaint })
    const { defines, exclude = [], headers, include, includeDirs, prelude = [] } = options
    const unit: Unit = { compiler: options.compiler ?? "cc", headers: [...prelude, ...headers], includeDirs, defines }
    const found = yield* survey(unit)
    const own = yield* ownFiles(unit, found, prelude, headers)
    const overridden = Object.keys(options.ioctls ?? {})
    const wanted = (name: string | undefined, file = ""): name is string =>
      name !== undefined &&
      !name.startsWith("__probe") &&
      (overridden.includes(name) || ((include ? matches(include, name) : own.has(file)) && !matches(exclude, name)))

    const chosen = [...found.constants].filter(([name, file]) => wanted(name, file)).map(([name]) => name)
    const declared = found.entries.filter(({ file, name }) => wanted(name, file))
    const types = declared.filter(isType).map(({ name }) => name!)
    const untranslated = [
      ...[...found.macros.values()]
        .filter(({ file, name, parameters }) => parameters !== undefined && wanted(name, file))
        .map(({ name }) => ({ name, reason: "it is a macro with parameters" })),
      ...[...(yield* functions(unit))]
        .filter(([name, file]) => wanted(name, file))
        .map(([name]) => ({ name, reason: "it is a function" })),
      ...declared
        .filter(({ tag }) => tag === "variable")
        .map(({ name }) => ({ name: name!, reason: "it is a variable" })),
      ...[...chosen, ...types]
        .filter((name) => !identifier.test(name))
        .map((name) => ({ name, reason: "its name is not ASCII" }))
    ]
    const missing =
      include?.find(
        (it) => ![...chosen, ...types, ...untranslated.map(({ name }) => name)].some((name) => matches([it], name))
      ) ??
      [...overridden, ...Object.values(options.flags ?? {}).flat()].find(
        (it) => !chosen.some((name) => matches([it], name))
      )
    if (missing !== undefined) {
      return yield* new OptionError({ message: `Nothing that can be translated matches ${quote(String(missing))}` })
    }

    const constants = chosen.filter((name) => identifier.test(name))
    const enumerators = declared.flatMap(({ children, tag }) =>
      tag === "enum" ? children.map(({ name }) => name!) : []
    )
    const questions = new Set([...constants, ...enumerators, ...ioctlQuestions(Object.values(options.ioctls ?? {}))])
    const facts = yield* evaluate(unit, found, [...questions], true)
    const entries = facts.entries.filter((it) => isType(it) && wanted(it.name, it.file) && identifier.test(it.name))
    const target = (yield* required(unit, run(unit, ["-dumpmachine"], ""))).toString().trim()
    try {
      return render({ facts, constants, entries, untranslated, target }, options)
    } catch (error) {
      if (error instanceof OptionError) return yield* error
      throw error
    }
  }
)
