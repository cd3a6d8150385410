import { Kernel } from "@effect-linux/core"
import { Memory } from "@effect-linux/memory"
import * as Effect from "effect/Effect"
import { mistake, note, quote, write } from "./output.ts"
import { save } from "./save.ts"

/** The length of a module past which the memory that Node takes to strip its types is worth a warning. */
const LARGE = 2 ** 22

export const embed = (flags: {
  readonly file: string
  readonly output: string | undefined
  readonly options: Memory.EmbedOptions
}): Effect.Effect<void, Error> =>
  Effect.gen(function* () {
    const { file, options, output } = flags
    if (output !== undefined && !/(?<!\.d)\.m?[jt]s$/.test(output)) {
      return yield* mistake(`--output must name a .js, .mjs, .ts or .mts module, not ${quote(output)}`)
    }
    const source = yield* Effect.provide(Memory.embedFile(file, options), Kernel.layer)
    if (output === undefined) return yield* write(source)
    if (output.endsWith("js")) {
      const declaration = [output.replace(/\.(m?)js$/, ".d.$1ts"), yield* Memory.embedDeclaration(options)] as const
      return yield* save([[output, source], declaration], [file])
    }
    yield* save([[output, source]], [file])
    if (source.length > LARGE) yield* note(`Node needs far less memory to load so large a module as .js than as .ts`)
  })
