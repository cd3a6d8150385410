// Prints what happens on every input device, for as long as it is plugged in. It needs access to /dev/input.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Console, Effect, Layer, Stream } from "effect"
import { Kernel } from "effect-linux/core"
import { Input } from "effect-linux/devices"
import { type Device, Udev } from "effect-linux/udev"

const describe = ({ events }: Input.Report) =>
  events.map((event) => `${Input.codeName(event)}=${event.value}`).join(" ")

// This runs in a fiber and a scope of its own for each device. Both end when the device goes.
const follow = Effect.fn(function* (device: Device) {
  const input = yield* Input.open(device)
  // A device chooses its own name, so it is quoted.
  const name = JSON.stringify((yield* Input.info(input)).name)
  yield* Effect.acquireRelease(Console.log(`${name} came`), () => Console.log(`${name} went`))
  yield* Stream.runForEach(Input.toStream(input), (report) => Console.log(`${name}: ${describe(report)}`))
})

Udev.forEach({ subsystem: "input", sysname: "event*" }, follow).pipe(
  Effect.provide(Layer.provideMerge(Udev.layer, Kernel.layer)),
  NodeRuntime.runMain
)
