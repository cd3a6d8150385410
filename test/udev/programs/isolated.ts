// Runs every scenario on one layer, and prints how each ended.
import * as Fs from "node:fs"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { Kernel } from "effect-linux/core"
import { layers } from "../support/oracle.ts"
import { reset, scenarios } from "../support/scenarios.ts"

for (const kind of ["net", "mnt"]) {
  if (Fs.readlinkSync(`/proc/self/ns/${kind}`) === Fs.readlinkSync(`/proc/${process.ppid}/ns/${kind}`)) {
    throw new Error(`This program needs a ${kind} namespace of its own`)
  }
}

const [layer, witness] = process.argv.slice(2)
for (const [name, scenario] of Object.entries(scenarios)) {
  const exit = await Effect.gen(() => scenario(witness!)).pipe(
    Effect.scoped,
    Effect.provide(layers[layer as keyof typeof layers]),
    Effect.provide(Kernel.layer),
    Effect.runPromiseExit
  )
  console.log(JSON.stringify([name, exit._tag === "Success" ? "passed" : Cause.pretty(exit.cause)]))
  reset()
}
