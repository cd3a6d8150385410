import * as Path from "node:path"
import { Bindings } from "@effect-linux/gen"
import * as Effect from "effect/Effect"
import { Mistake, mistake, note, quote, write } from "./output.ts"
import { save } from "./save.ts"

type Flags = Readonly<
  Record<"headers" | "includeDirs" | "defines" | "prelude" | "include" | "exclude", ReadonlyArray<string>> &
    Record<"output" | "compiler", string | undefined>
>

const namesOf = (flag: string, texts: ReadonlyArray<string>): Effect.Effect<Bindings.Names, Mistake> =>
  Effect.try({
    try: () => texts.map((text) => (/^\/.+\/$/s.test(text) ? new RegExp(text.slice(1, -1)) : text)),
    catch: (error) => new Mistake({ message: `--${flag}: ${(error as Error).message}` })
  })

// As with a compiler's -D, a bare name is 1.
const definitionOf = (text: string): readonly [string, string] => {
  const at = text.indexOf("=")
  return at === -1 ? [text, "1"] : [text.slice(0, at), text.slice(at + 1)]
}

/** Keeps, of all that the compiler said, its first error and our hint. */
const condense = ({ message }: Bindings.CompileError): Effect.Effect<never, Mistake> => {
  const [heading = "", ...lines] = message.split("\n")
  const first = lines.find((line) => /\berror\b.*:/.test(line)) ?? lines[0]
  const hint = lines.filter((line) => line.startsWith("If a header")).map((line) => `(${line})`)
  return mistake([heading, first ?? [], hint].flat().join(" "))
}

export const gen = (flags: Flags): Effect.Effect<void, Error> =>
  Effect.gen(function* () {
    const { compiler, headers, includeDirs, output, prelude } = flags
    if (output !== undefined && !/(?<!\.d)\.m?ts$/.test(output)) {
      return yield* mistake(`--output must name a .ts or .mts module, not ${quote(output)}`)
    }
    const { source, untranslated } = yield* Bindings.generate({
      headers,
      prelude,
      includeDirs,
      compiler,
      defines: Object.fromEntries(flags.defines.map(definitionOf)),
      include: flags.include.length === 0 ? undefined : yield* namesOf("include", flags.include),
      exclude: yield* namesOf("exclude", flags.exclude)
    }).pipe(Effect.catchTag("CompileError", condense))
    const inputs = [...headers, ...prelude].flatMap((name) =>
      [".", ...includeDirs].map((dir) => Path.resolve(dir, name))
    )
    yield* output === undefined ? write(source) : save([[output, source]], inputs)
    for (const { name, reason } of untranslated) yield* note(`${name} was not translated: ${reason}`)
  })
