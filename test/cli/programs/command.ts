// The command. With FAKE_DEVICES, it sees that many plain devices and one with hostile strings, which keeps changing.
import { Effect, Layer } from "effect"
import { Kernel } from "effect-linux/core"
import { FakeUdev } from "effect-linux/testing"
import { main } from "../../../packages/cli/src/internal/main.ts"

const plugged = Effect.gen(function* () {
  const parent = yield* FakeUdev.plug({ subsystem: "usb", sysname: "1-1", devtype: "usb_device", driver: "usb" })
  const hostile = yield* FakeUdev.plug({
    parent,
    subsystem: "tty",
    sysname: "tty\x1b[2J",
    devnode: "/dev/fake0",
    devlinks: ["/dev/serial/fake"],
    tags: ["seat"],
    properties: { NAME: "a\x07\x7f\x9b\u202e\udcffé" },
    attributes: { label: "one\ntwo" }
  })
  for (let i = 0; i < Number(process.env.FAKE_DEVICES); i++) {
    yield* FakeUdev.plug({ subsystem: "misc", sysname: `m${i}`, properties: { FILLER: "x".repeat(20_000) } })
  }
  const changes = Effect.all([FakeUdev.change(parent), FakeUdev.change(hostile), Effect.sleep(20)])
  if (process.argv.includes("monitor")) yield* Effect.forkScoped(Effect.forever(changes))
})

const fake = Layer.effectDiscard(plugged).pipe(Layer.provideMerge(FakeUdev.layer), Layer.provide(Kernel.layer))

main("1.2.3", process.env.FAKE_DEVICES === undefined ? Layer.empty : fake)
