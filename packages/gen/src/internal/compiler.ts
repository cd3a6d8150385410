import * as Effect from "effect/Effect"
import { execFile } from "node:child_process"
import { mkdtemp, readFile, rm } from "node:fs/promises"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { CompileError, CompilerNotFound, type BindingsError, OptionError } from "./errors.ts"

/** Headers, and how to compile them. */
export interface Unit {
  readonly compiler: string
  readonly headers: ReadonlyArray<string>
  readonly includeDirs?: ReadonlyArray<string> | undefined
  readonly defines?: Readonly<Record<string, string | number>> | undefined
}

/** What a run of the compiler gave. */
export interface Outcome {
  readonly ok: boolean
  readonly output: Buffer
  readonly diagnostics: string
}

/** A C identifier that is also a JavaScript one. */
export const identifier: RegExp = /^[A-Za-z_$][\w$]*$/

/** Replaces control characters other than the newline, so that text from a header cannot drive a terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]|[\u2028\u2029]/gu, "?")

const toArguments = (unit: Unit): Effect.Effect<Array<string>, OptionError> => {
  const defines = Object.entries(unit.defines ?? {})
  const bad = defines.find(([name, value]) => !identifier.test(name) || /[\0\n\r]/.test(String(value)))
  if (bad) {
    const message = `The define ${JSON.stringify(bad[0])} needs a C identifier as its name, and a value of one line`
    return Effect.fail(new OptionError({ message }))
  }
  const path = [unit.compiler, ...unit.headers, ...(unit.includeDirs ?? [])].find(
    (it) => it === "" || it.includes("\0")
  )
  if (path !== undefined) return Effect.fail(new OptionError({ message: `${JSON.stringify(path)} is not a path` }))
  return Effect.succeed([
    ...(unit.includeDirs ?? []).map((directory) => `-I${resolve(directory)}`),
    ...defines.map(([name, value]) => `-D${name}=${value}`),
    // As an argument a file name needs no quoting, but one that starts with @ would be read as more arguments.
    ...unit.headers.flatMap((header) => ["-include", /^[@-]/.test(header) ? resolve(header) : header])
  ])
}

const spawn = (compiler: string, args: ReadonlyArray<string>, source: string) =>
  Effect.callback<Outcome, CompilerNotFound>((resume, signal) => {
    const env = { ...process.env, LC_ALL: "C" }
    const child = execFile(
      compiler,
      args,
      { encoding: "buffer", env, maxBuffer: 2 ** 30, signal },
      (error, out, err) => {
        if (typeof error?.code !== "string") {
          return resume(Effect.succeed({ ok: error === null, output: out, diagnostics: printable(err.toString()) }))
        }
        const message =
          `Generating bindings needs a C compiler, and ${JSON.stringify(compiler)} could not be run (${error.code}). ` +
          "Install gcc or clang, or name another compiler."
        resume(Effect.fail(new CompilerNotFound({ compiler, message })))
      }
    )
    // A compiler that stops early closes its input; its diagnostics say why.
    child.stdin?.on("error", () => {}).end(source)
  })

const attempt = <A>(action: () => Promise<A>): Effect.Effect<A, CompileError> =>
  Effect.tryPromise({
    try: action,
    catch: (error) => new CompileError({ message: `The compiler's output file could not be used: ${error}` })
  })

/** Runs the compiler on the headers followed by `source`, and collects what it prints. */
export const run = (unit: Unit, flags: ReadonlyArray<string>, source: string): Effect.Effect<Outcome, BindingsError> =>
  Effect.flatMap(toArguments(unit), (args) => spawn(unit.compiler, ["-w", ...args, ...flags, "-xc", "-"], source))

/** Like `run`, for output that goes to the file that is named after the last flag. */
export const runToFile = (
  unit: Unit,
  flags: ReadonlyArray<string>,
  source: string
): Effect.Effect<Outcome, BindingsError> =>
  Effect.acquireUseRelease(
    attempt(() => mkdtemp(join(resolve(tmpdir()), "effect-linux-gen-"))),
    Effect.fnUntraced(function* (directory) {
      const file = join(directory, "probe")
      const outcome = yield* run(unit, [...flags, file], source)
      return outcome.ok ? { ...outcome, output: yield* attempt(() => readFile(file)) } : outcome
    }),
    (directory) => Effect.promise(() => rm(directory, { recursive: true, force: true }))
  )

/** The failure of a run that had to succeed. */
export const failure = (unit: Unit, outcome: Outcome): CompileError => {
  const lines = outcome.diagnostics.trim().split("\n")
  const hint = /null character|stray '\\37[67]'/.test(outcome.diagnostics)
    ? "\nIf a header is UTF-16, save it as UTF-8."
    : ""
  return new CompileError({
    message: `${unit.compiler} rejected the headers:\n${lines.slice(0, 20).join("\n")}${hint}`
  })
}

/** Gives the output of a run that has to succeed. */
export const required = (
  unit: Unit,
  running: Effect.Effect<Outcome, BindingsError>
): Effect.Effect<Buffer, BindingsError> =>
  Effect.flatMap(running, (outcome) =>
    outcome.ok ? Effect.succeed(outcome.output) : Effect.fail(failure(unit, outcome))
  )

/**
 * Compiles one question per line, leaving out those that the compiler rejects until the rest pass. Gives the output,
 * and the compiler's complaint about each rejected line by its index.
 */
export const sift = Effect.fnUntraced(function* (
  unit: Unit,
  compile: (source: string) => Effect.Effect<Outcome, BindingsError>,
  preamble: string,
  lines: ReadonlyArray<string>
) {
  const rejected = new Map<number, string>()
  while (true) {
    const kept = lines.map((line, index) => (rejected.has(index) ? "" : line))
    const outcome = yield* compile(`${preamble}\n#line 1 "<probe>"\n${kept.join("\n")}\n`)
    if (outcome.ok) return { output: outcome.output, rejected }
    const before = rejected.size
    let complaint = ""
    for (const line of outcome.diagnostics.split("\n")) {
      complaint = /^\S.*?: error: (.*)/.exec(line)?.[1] ?? complaint
      const place = /^<probe>:(\d+):(?:\d+:)? (?:error|note: in expansion)/.exec(line)
      const index = Number(place?.[1]) - 1
      if (index < lines.length && !rejected.has(index)) rejected.set(index, complaint)
    }
    if (rejected.size === before) return yield* failure(unit, outcome)
  }
})
