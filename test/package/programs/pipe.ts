/** Waits for a byte on a pipe, and prints it or the layer's error, as JSON. */
import * as Effect from "effect/Effect"
import { Kernel, Sys } from "effect-linux/core"

export const roundTrip = Effect.gen(function* () {
  const [readEnd, writeEnd] = yield* Sys.pipe2()
  yield* Effect.forkChild(Effect.delay(Sys.write(writeEnd, "x"), 10))
  return new TextDecoder().decode(yield* Sys.read(readEnd, 1))
})

await roundTrip.pipe(
  Effect.scoped,
  Effect.provide(Kernel.layer),
  Effect.match({ onSuccess: (read) => ({ read }), onFailure: ({ _tag, message }) => ({ _tag, message }) }),
  Effect.map((result) => console.log(JSON.stringify(result))),
  Effect.runPromise
)
