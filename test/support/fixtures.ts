import { execFileSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { Effect, type Scope } from "effect"

/** A temporary folder that goes with the scope, as a function that gives paths in it. */
export const folder: Effect.Effect<(...parts: Array<string>) => string, never, Scope.Scope> = Effect.acquireRelease(
  Effect.sync(() => Fs.realpathSync(Fs.mkdtempSync(Path.join(Os.tmpdir(), "effect-linux-")))),
  (path) => Effect.sync(() => Fs.rmSync(path, { recursive: true, force: true }))
).pipe(
  Effect.map(
    (path) =>
      (...parts: Array<string>) =>
        Path.join(path, ...parts)
  )
)

/** Runs a system tool, and gives what it prints. */
export const witness = (program: string, ...args: Array<string>): string =>
  execFileSync(program, args, { encoding: "utf8", maxBuffer: 1 << 28, env: { ...process.env, LC_ALL: "C" } }).trimEnd()

/** Compiles a C program for this machine, and gives its path. Declare `gcc()` as a requirement. */
export const compile = (source: string, ...flags: Array<string>): Effect.Effect<string, never, Scope.Scope> =>
  Effect.map(folder, (at) => {
    Fs.writeFileSync(at("witness.c"), source)
    witness("gcc", "-D_GNU_SOURCE", "-o", at("witness"), at("witness.c"), ...flags)
    return at("witness")
  })

/** The tag of the error that an effect fails with. It fails if the effect succeeds. */
export const tagOf = <A, E extends { readonly _tag: string }, R>(
  effect: Effect.Effect<A, E, R>
): Effect.Effect<string, A, R> => Effect.map(Effect.flip(effect), (error) => error._tag)

export const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes)

/** Waits until a condition holds. */
export const until = (met: () => boolean): Effect.Effect<void> =>
  Effect.suspend(() => (met() ? Effect.void : Effect.andThen(Effect.sleep(2), until(met))))

/** A seeded source of integers from 0 up to, but not including, `bound`. */
export const seeded = (seed: number): ((bound: number) => number) => {
  let state = seed >>> 0
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return Math.floor((state / 2 ** 32) * bound)
  }
}
