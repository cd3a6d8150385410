// Makes a keyboard, types on it, and reads what it typed. It needs access to /dev/uinput and /dev/input.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Console, Effect, Stream } from "effect"
import { Kernel } from "effect-linux/core"
import { EV_KEY, Input, KEY_H, KEY_I } from "effect-linux/devices"

const program = Effect.gen(function* () {
  const keyboard = yield* Input.createVirtual({ name: "Example keyboard", keys: [KEY_H, KEY_I] })
  const input = yield* Input.open(yield* Input.devnode(keyboard))
  // Without this, the letters would land in whatever window has the focus.
  yield* Input.grab(input)

  for (const code of [KEY_H, KEY_I]) {
    yield* Input.emit(keyboard, [{ type: EV_KEY, code, value: 1 }])
    yield* Input.emit(keyboard, [{ type: EV_KEY, code, value: 0 }])
  }
  yield* Input.toStream(input).pipe(
    Stream.flatMap((report) => Stream.fromIterable(report.events)),
    Stream.take(4),
    Stream.runForEach((event) => Console.log(Input.codeName(event), event.value === 0 ? "up" : "down"))
  )
})

program.pipe(Effect.scoped, Effect.provide(Kernel.layer), NodeRuntime.runMain)
