/**
 * Runs one case, in a process of its own, and prints its rows as JSON.
 */
import { Effect } from "effect"
import { Kernel } from "effect-linux/core"
import { cases } from "./cases/index.ts"
import { orSkipped, Skipped } from "./measure.ts"

const rows = await Effect.runPromise(Effect.provide(Effect.scoped(orSkipped(cases[process.argv[2]!]!)), Kernel.layer))

console.log(JSON.stringify(rows.map((row) => (row instanceof Skipped ? { work: row.work, skipped: row.reason } : row))))
