import * as assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import { randomBytes } from "node:crypto"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { Effect } from "effect"
import { Sys } from "effect-linux/core"
import { Memory } from "effect-linux/memory"
import { cachedFile, type Case, figureOf, interleave, race, repeated, scratch } from "../measure.ts"
import { cache } from "../native.ts"

const MIB = 2 ** 20

const sumOf = (bytes: Uint8Array): number => {
  let sum = 0
  for (let i = 0; i < bytes.length; i++) sum += bytes[i]!
  return sum
}

export const mapping: Case = Effect.gen(function* () {
  const size = 256 * MIB
  const mapped = yield* Memory.mmap(yield* Sys.open(yield* cachedFile(size)), { mutable: true, shared: false })
  const plain = new Uint8Array(size).fill(1)
  const figures = yield* race(
    { ours: repeated(Effect.sync(() => sumOf(Memory.bytes(mapped)))), peer: repeated(Effect.sync(() => sumOf(plain))) },
    { each: size, rounds: 7 }
  )
  return [{ work: "Scan a 256 MiB mapping", against: "A plain `Uint8Array`", target: 1.1, unit: "ns", ...figures }]
})

/** Gives the effect that measures the peak memory of a process that loads `size` embedded bytes. */
const peakWith = Effect.fnUntraced(function* (size: number) {
  // The module imports this package by name, so it has to be inside it.
  const module = Path.join(yield* scratch(cache), "embedded.js")
  const bytes = randomBytes(size)
  Fs.writeFileSync(module, yield* Memory.embedBytes(bytes))
  const program = Path.join(import.meta.dirname, "../programs/embedded.js")
  return Effect.sync(() => {
    const { peak, sum } = JSON.parse(execFileSync(process.execPath, [program, module], { encoding: "utf8" }))
    assert.equal(sum, sumOf(bytes))
    return peak as number
  })
})

export const embedding: Case = Effect.gen(function* () {
  const { empty, full } = yield* interleave({ empty: yield* peakWith(1), full: yield* peakWith(16 * MIB) }, 5)
  const ours = { median: full.median - empty.median, low: full.low - empty.low }
  const work = "Extra peak memory to import and load 16 MiB"
  return [{ work, against: "The embedded data", target: 5, unit: "bytes", ours, peer: figureOf([16 * MIB]) }]
})
