// Attaches its arguments all at once when it is told to, and then waits to be killed.
import * as Effect from "effect/Effect"
import { Fd, Kernel, Sys } from "effect-linux/core"
import { Loop } from "effect-linux/devices"

const program = Effect.gen(function* () {
  const [input, output] = [yield* Fd.stdin, yield* Fd.stdout]
  yield* Sys.writeFull(output, "ready\n")
  yield* Sys.read(input, 2)
  const loops = yield* Effect.forEach(process.argv.slice(2), (file) => Loop.attach(file), { concurrency: "unbounded" })
  yield* Sys.writeFull(output, `${loops.map((loop) => loop.path).join(" ")}\n`)
  yield* Sys.read(input, 1)
})

await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
