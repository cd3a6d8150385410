// Prints two ticks of the clock whose path is the argument. It usually needs root.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Console, DateTime, Effect, Stream } from "effect"
import { Kernel } from "effect-linux/core"
import * as Rtc from "./Rtc.ts"

const program = Effect.gen(function* () {
  const rtc = yield* Rtc.open(process.argv[2] ?? "/dev/rtc0")
  yield* Rtc.ticks(rtc).pipe(
    Stream.take(2),
    Stream.runForEach((time) => Console.log(DateTime.formatIso(time)))
  )
})

program.pipe(Effect.scoped, Effect.provide(Kernel.layer), NodeRuntime.runMain)
