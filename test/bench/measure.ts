import * as assert from "node:assert/strict"
import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { Data, Effect, type Scope } from "effect"
import type { Kernel } from "effect-linux/core"

/** The median of a side's samples, and their tenth percentile, which other programs disturb less. */
export interface Figure {
  readonly median: number
  readonly low: number
}

/** One line of the report. */
export interface Row {
  readonly work: string
  readonly unit: "ns" | "bytes"
  readonly ours: Figure
  readonly against: string
  readonly peer: Figure
  /** The most that ours may be, as a share of the peer's. */
  readonly target?: number
  /** The same system calls from C. */
  readonly c?: Figure | undefined
  /** The same system calls through koffi in an `Effect.sync`, with nothing checked or decoded. */
  readonly bare?: Figure | undefined
}

/** Work that this machine cannot measure. */
export class Skipped extends Data.TaggedError("Skipped")<{ readonly work: string; readonly reason: string }> {}

export type Case = Effect.Effect<ReadonlyArray<Row | Skipped>, unknown, Kernel | Scope.Scope>

/** Makes a row of a failure to build a peer. */
export const orSkipped = (work: Case): Case =>
  Effect.catch(work, (error) => (error instanceof Skipped ? Effect.succeed([error]) : Effect.fail(error)))

/** Does the work `count` times, and gives the sum of its results. */
export type Side = (count: number) => Effect.Effect<number, unknown, Kernel>

export const figureOf = (samples: ReadonlyArray<number>): Figure => {
  const sorted = samples.toSorted((a, b) => a - b)
  return { median: sorted[sorted.length >> 1]!, low: sorted[Math.floor(sorted.length / 10)]! }
}

type Figures<Sides> = { readonly [Name in keyof Sides]: undefined extends Sides[Name] ? Figure | undefined : Figure }

/** Takes a sample of each side in turn, `rounds` times. Each round starts one side later than the last. */
export const interleave = Effect.fnUntraced(function* <
  Sides extends Record<string, Effect.Effect<number, unknown, Kernel> | undefined>
>(sides: Sides, rounds: number) {
  const present = Object.entries(sides).flatMap(([name, sample]) =>
    sample === undefined ? [] : [{ name, sample, samples: new Array<number>() }]
  )
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < present.length; turn++) {
      const { sample, samples } = present[(round + turn) % present.length]!
      samples.push(yield* sample)
    }
  }
  return Object.fromEntries(present.map(({ name, samples }) => [name, figureOf(samples)])) as Figures<Sides>
})

const BATCH_NS = 4e6
const WARM_UP_NS = 2e8

/** Nanoseconds for doing the work once. Each result must be `each`, so that no side can skip any of it. */
export const race = Effect.fnUntraced(function* <Sides extends Record<string, Side | undefined>>(
  sides: Sides,
  { each, rounds = 151 }: { readonly each: number; readonly rounds?: number }
) {
  const batches: Record<string, Effect.Effect<number, unknown, Kernel>> = {}
  for (const [name, side] of Object.entries(sides)) {
    if (side === undefined) continue
    let count = 1
    const batch = Effect.gen(function* () {
      const start = performance.now()
      const sum = yield* side(count)
      const elapsed = (performance.now() - start) * 1e6
      assert.equal(sum, each * count, `${name} gave a wrong result`)
      return elapsed / count
    })
    for (let spent = 0, best = Infinity; spent < WARM_UP_NS;) {
      const time = yield* batch
      spent += time * count
      best = Math.min(best, time)
      count = Math.ceil(BATCH_NS / best)
    }
    batches[name] = batch
  }
  return (yield* interleave(batches, rounds)) as Figures<Sides>
})

/** A side from work that is long enough for a shared loop to add nothing to it. */
export const repeated =
  (work: Effect.Effect<number, unknown, Kernel>): Side =>
  (count) =>
    Effect.gen(function* () {
      let sum = 0
      for (let i = 0; i < count; i++) sum += yield* work
      return sum
    })

/** The longest time, in nanoseconds, for which the event loop does not turn during `work`. */
export const longestStall = Effect.fnUntraced(function* <R>(work: Effect.Effect<unknown, unknown, R>) {
  let [last, longest] = [performance.now(), 0]
  const turn = (): void => {
    const now = performance.now()
    longest = Math.max(longest, now - last)
    last = now
  }
  const timer = setInterval(turn, 1)
  yield* Effect.ensuring(
    work,
    Effect.sync(() => clearInterval(timer))
  )
  turn()
  return longest * 1e6
})

/** A new folder that goes with the scope. */
export const scratch = (parent: string = Os.tmpdir()): Effect.Effect<string, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => (Fs.mkdirSync(parent, { recursive: true }), Fs.mkdtempSync(Path.join(parent, "bench-")))),
    (folder) => Effect.sync(() => Fs.rmSync(folder, { recursive: true }))
  )

/** A file of `size` bytes that is in the page cache, and that the kernel has no need to write back. */
export const cachedFile = (size: number): Effect.Effect<string, never, Scope.Scope> =>
  Effect.map(scratch(), (folder) => {
    const path = Path.join(folder, "file")
    Fs.writeFileSync(path, Buffer.alloc(size, 1), { flush: true })
    return path
  })
