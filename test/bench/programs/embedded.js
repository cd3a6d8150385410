import { readFileSync } from "node:fs"
import * as Effect from "effect/Effect"
import { Kernel } from "effect-linux/core"
import { Memory } from "effect-linux/memory"

const { default: embedded } = await import(process.argv[2])
const bytes = Memory.unsafeBytes(await Effect.runPromise(Effect.provide(embedded, Kernel.layer)))
let sum = 0
for (let i = 0; i < bytes.length; i++) sum += bytes[i]
// The peak that getrusage gives would include that of the parent.
const peak = 1024 * /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]
console.log(JSON.stringify({ sum, peak }))
