import * as Path from "node:path"
import { Effect } from "effect"
import { Fd, Sys } from "effect-linux/core"
import { describe, expect, test } from "vitest"
import { runChild } from "../support/child.ts"
import { live } from "../support/live.ts"
import { runOnNode } from "../support/runtimes.ts"
import { memfd } from "./support.ts"

const program = (name) => Path.join(import.meta.dirname, "programs", name)

const clean = { code: 0, signal: null, stderr: "" }

describe.for([20, 24])("on Node %i", (version) => {
  test("no known hazard ends in a signal or in corruption", async () => {
    const outcome = await runOnNode(version, program("hazards.ts"))
    expect(outcome).toMatchObject(clean)
    expect(outcome.stdout.trim().split("\n")).toHaveLength(5)
  })

  test("a random sequence of safe operations ends in no signal, no defect and no leak", async () => {
    const outcome = await runOnNode(version, program("sequence.ts"), ["6000", String(version)])
    expect(outcome).toMatchObject(clean)
    const counts = JSON.parse(outcome.stdout)
    expect(Object.keys(counts).filter((name) => counts[name].succeeded < 10)).toEqual([])
    for (const name of ["mmap", "mprotect", "mremap", "write", "bytes"]) expect(counts[name].failed).toBeGreaterThan(10)
  })
})

live("two processes count in one memfd with Atomics, and lose nothing", function* () {
  const fd = yield* memfd(8)
  const args = [`/proc/${process.pid}/fd/${Fd.raw(fd)}`, "2000000"]
  const outcomes = yield* Effect.promise(() => Promise.all([1, 2].map(() => runChild(program("count.ts"), { args }))))
  expect(outcomes).toMatchObject([clean, clean])
  expect(Buffer.from(yield* Sys.pread(fd, 4, 4)).readInt32LE()).toBe(4_000_000)
})
