import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { Cause, Effect, Exit } from "effect"
import { seeded } from "../../support/fixtures.ts"

/** Every program takes how much to do, a seed, and perhaps a word of its own. */
export const [count, seed] = process.argv.slice(2, 4).map(Number)
export const variant = process.argv[4]

let source = seeded(seed)

/** Starts the random numbers afresh, so that one part of a run can be repeated alone. */
export const reseed = (name) =>
  void (source = seeded([...name].reduce((sum, c) => (sum * 31 + c.charCodeAt(0)) >>> 0, seed)))
export const random = (bound) => source(bound)
export const pick = (items) => items[random(items.length)]
export const oneIn = (odds) => random(odds) === 0

export const times = (turns, effect) => Effect.forEach(Array.from({ length: turns }), () => effect, { discard: true })

/** The reasons of an exit that are neither an interruption nor a tagged error. */
export const untyped = (exit) =>
  Exit.isSuccess(exit)
    ? []
    : exit.cause.reasons.filter((reason) => !Cause.isInterruptReason(reason) && typeof reason.error?._tag !== "string")

/** A folder that goes when the program ends. */
export const temporaryFolder = () => {
  const path = Fs.realpathSync(Fs.mkdtempSync(Path.join(Os.tmpdir(), "effect-linux-")))
  process.on("exit", () => Fs.rmSync(path, { recursive: true, force: true }))
  return path
}

export const report = (summary) => console.log(JSON.stringify(summary))
