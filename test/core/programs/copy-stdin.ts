import * as Effect from "effect/Effect"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Stream from "effect/Stream"
import { Fd, Kernel } from "effect-linux/core"

const copy = Effect.gen(function* () {
  yield* Stream.run(Fd.toStream(yield* Fd.stdin), Fd.toSink(yield* Fd.stdout))
})

// The runtime is never disposed: an idle reactor must not keep the process alive.
await ManagedRuntime.make(Kernel.layer).runPromise(copy)
console.log("done")
