import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { test } from "node:test"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { type Interceptor, layerIntercepted } from "@effect-linux/core/internal"
import { Flags } from "effect-linux/core"
import { Drm, DRM_MODE_CONNECTOR_VIRTUAL, DRM_MODE_TYPE_PREFERRED } from "effect-linux/devices"
import { Memory } from "effect-linux/memory"
import { Udev } from "effect-linux/udev"
import * as C from "../../../packages/devices/src/generated/drm/defs.ts"
import { example, screendump } from "../guest.ts"
import { attribute, fails, live, opened } from "./support.ts"

const CARD = "/dev/dri/card0"
const SYSFS = "/sys/class/drm/card0-Virtual-1"

/** A framebuffer of one colour, with one white pixel. */
const painted = Effect.fn(function* (card: Drm, mode: Drm.Mode, colour: number, x = 13, y = 7) {
  const framebuffer = yield* Drm.createFramebuffer(card, mode.hdisplay, mode.vdisplay)
  const pixels = new Uint32Array(Memory.bytes(framebuffer.memory).buffer).fill(colour)
  pixels[(y * framebuffer.pitch) / 4 + x] = 0xffffff
  return framebuffer
})

const look = Effect.map(Effect.promise(screendump), ({ height, pixel, width }) => ({
  size: `${width}x${height}`,
  pixels: [pixel(0, 0), pixel(13, 7), pixel(width - 1, height - 1)]
}))

const display = Effect.gen(function* () {
  const card = yield* Drm.open(CARD)
  const connectors = yield* Drm.connectors(card)
  const named = (name: string) => connectors[0]!.modes.find((mode) => mode.name === name)!
  return { card, connectors, small: named("640x480"), large: named("800x600") }
})

test(
  "connectors, modes, encoders and CRTCs agree with sysfs and with each other",
  live(function* () {
    const card = yield* Drm.open(yield* Udev.fromSubsystemSysname("drm", "card0"))
    const [[connector, ...others], [encoder], [crtc]] = [
      yield* Drm.connectors(card),
      yield* Drm.encoders(card),
      yield* Drm.crtcs(card)
    ]
    const { connection, modes, name, possibleEncoderIds, type } = connector!
    assert.deepEqual([name, type, others], ["Virtual-1", DRM_MODE_CONNECTOR_VIRTUAL, []])
    assert.equal(connection, attribute(`${SYSFS}/status`))
    assert.equal(modes.map((mode) => mode.name).join("\n"), attribute(`${SYSFS}/modes`))
    assert.ok(Flags.has(modes[0]!.type, DRM_MODE_TYPE_PREFERRED))
    assert.deepEqual([possibleEncoderIds, encoder!.possibleCrtcIds], [[encoder!.id], [crtc!.id]])
    assert.deepEqual(yield* Drm.connectors(card, { probe: false }), [connector])
    yield* fails(Drm.open("/dev/null"), "WrongDevice")
  })
)

test(
  "the screen shows what was drawn, before and after a flip, and then what it showed before",
  live(function* () {
    const { card, connectors, large, small } = yield* display
    const original = yield* Drm.crtcs(card)
    yield* Effect.gen(function* () {
      const [red, green] = [yield* painted(card, small, 0xc01020), yield* painted(card, small, 0x10c030)]
      const crtc = yield* Drm.setMode(card, { connectors, mode: small, framebuffer: red })
      assert.deepEqual([crtc.mode, crtc.framebufferId], [Option.some(small), Option.some(red.id)])
      assert.deepEqual(yield* look, { size: "640x480", pixels: [0xc01020, 0xffffff, 0xc01020] })

      const before = process.hrtime.bigint()
      const { timeNs } = yield* Drm.pageFlip(card, crtc, green)
      assert.ok(timeNs >= before - 1000n && timeNs <= process.hrtime.bigint())
      assert.deepEqual(yield* look, { size: "640x480", pixels: [0x10c030, 0xffffff, 0x10c030] })

      const failing = Effect.gen(function* () {
        yield* Drm.setMode(card, { connectors, mode: large, framebuffer: yield* painted(card, large, 0x2030c0) })
        assert.deepEqual(yield* look, { size: "800x600", pixels: [0x2030c0, 0xffffff, 0x2030c0] })
        return yield* Effect.fail("on purpose")
      })
      assert.equal(yield* Effect.flip(Effect.scoped(failing)), "on purpose")
      yield* Memory.fill(yield* Memory.slice(green.memory, 0, 4), 0x55)
      yield* Drm.flush(card, green)
      assert.deepEqual(yield* look, { size: "640x480", pixels: [0x555555, 0xffffff, 0x10c030] })
    }).pipe(Effect.scoped)
    assert.deepEqual(yield* Drm.crtcs(card), original)
    assert.ok(!attribute("/proc/self/maps").includes(CARD))
  })
)

test(
  "flips take turns, also after one that was interrupted or refused",
  live(function* () {
    const { card, connectors, small } = yield* display
    const [one, two] = [yield* painted(card, small, 1), yield* painted(card, small, 2)]
    const crtc = yield* Drm.setMode(card, { connectors, mode: small, framebuffer: one })
    yield* Fiber.interrupt(yield* Effect.forkChild(Drm.pageFlip(card, crtc, two), { startImmediately: true }))
    assert.deepEqual((yield* Drm.crtcs(card))[0]!.framebufferId, Option.some(two.id))
    yield* fails(Drm.pageFlip(card, crtc, { ...one, id: 9999 }), "ENOENT")
    const before = process.hrtime.bigint()
    const flips = yield* Effect.forEach([one, two, one, two], (next) => Drm.pageFlip(card, crtc, next), {
      concurrency: "unbounded"
    })
    assert.equal(new Set(flips.map(({ timeNs }) => timeNs).filter((time) => time >= before - 1000n)).size, 4)
  })
)

test(
  "a mode that cannot be set changes nothing",
  live(function* () {
    const { card, connectors, large, small } = yield* display
    const original = yield* Drm.crtcs(card)
    const framebuffer = yield* painted(card, small, 0)
    yield* fails(Drm.setMode(card, { connectors, mode: large, framebuffer }), "ENOSPC")
    yield* fails(Drm.setMode(card, { connectors: [], mode: small, framebuffer }), "EINVAL", /connectors/)
    yield* fails(Drm.createFramebuffer(card, 0, 1), "EINVAL", /width/)
    const second = yield* Drm.open(CARD)
    yield* fails(Drm.setMode(second, { connectors, mode: small, framebuffer }), "EACCES")
    assert.deepEqual(yield* Drm.crtcs(card), original)
  })
)

test(
  "a display that is plugged in between counting and filling has all its modes, and slow calls are on threads",
  live(function* () {
    const force = (status: string) => Fs.writeFileSync(`${SYSFS}/status`, status)
    const threads: Array<boolean> = []
    const plugging: Interceptor = (_, args, threaded) => {
      if (args[1] === C.DRM_IOCTL_MODE_GETCONNECTOR && threads.push(threaded) === 2) force("detect")
      return undefined
    }
    const card = yield* Effect.provide(Drm.open(CARD), layerIntercepted(plugging))
    force("off")
    const [connector] = yield* Drm.connectors(card)
    assert.deepEqual(threads, [true, true, true])
    assert.ok(connector!.modes.length > 1)
    assert.equal(connector!.modes.map((mode) => mode.name).join("\n"), attribute(`${SYSFS}/modes`))
  })
)

test("the DRM example shows its frames", async () => {
  assert.deepEqual(opened("/dev/dri"), [])
  assert.match(await example("docs/examples/drm.ts"), /^Virtual-1 is blue at \d+x\d+\n$/)
})
