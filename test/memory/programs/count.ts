// Waits for a second process to map the same file, and then adds to a counter that they share.
import { Effect } from "effect"
import { Kernel, O_RDWR, Sys } from "effect-linux/core"
import { Memory } from "effect-linux/memory"

const [path, times] = process.argv.slice(2)

await Effect.gen(function* () {
  const mapping = yield* Memory.mmap(yield* Sys.open(path, O_RDWR), { mutable: true })
  const words = new Int32Array(Memory.bytes(mapping).buffer)
  Atomics.add(words, 0, 1)
  while (Atomics.load(words, 0) < 2) yield* Effect.sleep(1)
  for (let done = 0; done < Number(times); done++) Atomics.add(words, 1, 1)
}).pipe(Effect.scoped, Effect.provide(Kernel.layer), Effect.runPromise)
