import type * as Effect from "effect/Effect"
import type { Unit } from "../packages/gen/src/internal/compiler.ts"
import type { BindingsError } from "../packages/gen/src/internal/errors.ts"
import type { FieldType } from "../packages/gen/src/internal/fieldTypes.ts"

/** The compiler for each supported CPU. */
export const compilers = { x64: "x86_64-linux-gnu-gcc", arm64: "aarch64-linux-gnu-gcc" } as const

/** A supported CPU, as `process.arch` names it. */
export type Cpu = keyof typeof compilers

/** C names. A string must exist; a RegExp takes every constant that it matches, and must match one. */
export type Names = RegExp | ReadonlyArray<string | RegExp>

/** The text of generated files, by file name. */
export type Files = Readonly<Record<string, string>>

/** What a package needs from a set of headers that can be included together. */
export interface Area extends Omit<Unit, "compiler"> {
  /** The directory in packages/ that gets the output. */
  readonly package: string
  /** Public, branded constants, by family. */
  readonly flags?: Readonly<Record<string, Names>>
  readonly constants?: Names
  /** Like constants, but unsigned and in hexadecimal. */
  readonly ioctls?: Names
  /** Constants that C has to work out, such as `{ EVIOCGNAME_0: "EVIOCGNAME(0)" }`. */
  readonly expressions?: Readonly<Record<string, string>>
  /** Structs and unions, by tag or typedef. Those that they contain come too. */
  readonly structs?: Names
  /** What fields hold where C does not say, such as `{ "iovec.iov_base": "u64" }`. */
  readonly fields?: Readonly<Record<string, FieldType>>
  /** Makes the files of an area that is a table, in place of all the above. */
  readonly custom?: (units: Readonly<Record<Cpu, Unit>>) => Effect.Effect<Files, BindingsError>
}
