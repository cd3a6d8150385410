// Fades the first display from black to blue. Run it on a text console, where no desktop holds the card.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Console, Effect } from "effect"
import { Kernel } from "effect-linux/core"
import { Drm } from "effect-linux/devices"
import { Memory } from "effect-linux/memory"

const program = Effect.gen(function* () {
  const card = yield* Drm.open(process.argv[2] ?? "/dev/dri/card0")
  const connector = (yield* Drm.connectors(card)).find(({ connection }) => connection === "connected")
  const mode = connector?.modes[0]
  if (connector === undefined || mode === undefined) return yield* Console.log("No display is connected")

  let front = yield* Drm.createFramebuffer(card, mode.hdisplay, mode.vdisplay)
  let back = yield* Drm.createFramebuffer(card, mode.hdisplay, mode.vdisplay)
  const crtc = yield* Drm.setMode(card, { connectors: [connector], mode, framebuffer: front })
  for (let blue = 15; blue <= 255; blue += 16) {
    new Uint32Array(Memory.bytes(back.memory).buffer).fill(blue)
    yield* Drm.pageFlip(card, crtc, back)
    ;[front, back] = [back, front]
  }
  yield* Console.log(`${connector.name} is blue at ${mode.name}`)
  yield* Effect.sleep("1 second")
})

program.pipe(Effect.scoped, Effect.provide(Kernel.layer), NodeRuntime.runMain)
