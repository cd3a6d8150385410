import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { test } from "node:test"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { Layout, O_RDONLY, O_RDWR, Sys } from "effect-linux/core"
import * as D from "effect-linux/devices"
import { Input } from "effect-linux/devices"
import { Ioctl } from "effect-linux/ioctl"
import { Catalogue } from "effect-linux/ioctl/catalogue"
import { Udev } from "effect-linux/udev"
import * as C from "../../../packages/devices/src/generated/input/defs.ts"
import { example, run, settle, start, until } from "../guest.ts"
import { attribute, fails, live, opened } from "./support.ts"

const key = (code: Input.Capabilities["keys"][number], value: number) => ({ type: D.EV_KEY, code, value })
const abs = (code: Input.Axis["code"], value: number) => ({ type: D.EV_ABS, code, value })
const rel = (code: Input.Capabilities["relativeAxes"][number], value: number) => ({ type: D.EV_REL, code, value })
const touch = (slot: number, id: number, x: number) => [
  abs(D.ABS_MT_SLOT, slot),
  abs(D.ABS_MT_TRACKING_ID, id),
  abs(D.ABS_MT_POSITION_X, x)
]

const spell = ({ events }: Input.Report) => events.map((event) => `${Input.codeName(event)}=${event.value}`).join(" ")
const take = (input: Input, count: number) => Stream.runCollect(Stream.take(Input.toStream(input), count))
const next = (input: Input) => Effect.map(take(input, 1), ([report]) => spell(report!))

const plug = Effect.fn(function* (options: Omit<Input.VirtualOptions, "name">, name = "test device") {
  const device = yield* Input.createVirtual({ name, ...options })
  const path = yield* Input.devnode(device)
  return { device, path, input: yield* Input.open(path, { writable: true }) }
})

const pointer = { keys: [D.BTN_LEFT, D.BTN_RIGHT], relativeAxes: [D.REL_X, D.REL_Y] }
// With this many slots, the kernel's queue holds 1,024 events.
const everything = {
  keys: [D.KEY_A, D.KEY_C, D.KEY_B, D.BTN_TRIGGER_HAPPY40],
  relativeAxes: [D.REL_X],
  switches: [D.SW_DOCK],
  leds: [D.LED_CAPSL, D.LED_KANA],
  absoluteAxes: [
    { code: D.ABS_X, minimum: -100, maximum: 100, resolution: 3 },
    { code: D.ABS_MT_SLOT, minimum: 0, maximum: 19 },
    { code: D.ABS_MT_POSITION_X, minimum: 0, maximum: 999 },
    { code: D.ABS_MT_TRACKING_ID, minimum: 0, maximum: 65535 }
  ]
}

test(
  "a virtual device is what sysfs and udev say, can be copied, and goes with its scope",
  live(function* () {
    const id = { bustype: D.BUS_USB, vendor: 0x1234, product: 0xfedc, version: 7 }
    const sys = yield* Effect.gen(function* () {
      const { device, input, path } = yield* plug({ ...pointer, id, properties: [D.INPUT_PROP_POINTER] }, "Mäuschen")
      const folder = `/sys/class/input/${device.sysname}`
      const told = ["name", "id/vendor", "capabilities/key", "capabilities/rel", "properties"]
      assert.deepEqual(
        told.map((name) => attribute(`${folder}/${name}`)),
        ["Mäuschen", "1234", "30000 0 0 0 0", "3", "1"]
      )
      settle()
      assert.match(run("udevadm", "info", path), /ID_INPUT_MOUSE=1/)
      assert.deepEqual(yield* Input.info(input), { name: "Mäuschen", id, phys: Option.none(), uniq: Option.none() })
      return folder
    }).pipe(Effect.scoped)
    assert.equal(Fs.existsSync(sys), false)
    assert.deepEqual([...opened("/dev/input"), ...opened("/dev/uinput")], [])

    const original = yield* plug({ ...everything, misc: [D.MSC_SCAN], sounds: [D.SND_BELL], repeat: true })
    const capabilities = yield* Input.capabilities(original.input)
    assert.deepEqual([capabilities.keys, capabilities.repeat], [everything.keys, true])
    assert.deepEqual(capabilities.absoluteAxes[0], { ...everything.absoluteAxes[0], value: 0, fuzz: 0, flat: 0 })
    const modalias = ({ sysname }: Input.Virtual) => attribute(`/sys/class/input/${sysname}/modalias`)
    assert.equal(modalias((yield* plug(capabilities)).device), modalias(original.device))
  })
)

test(
  "the PS/2 keyboard opens from its udev device, and other nodes are refused",
  live(function* () {
    const filter = { subsystem: "input", sysname: "event*", properties: { ID_INPUT_KEYBOARD: "1" } }
    const [device] = yield* Stream.runCollect(Udev.enumerate(filter))
    const { id, name, phys } = yield* Input.info(yield* Input.open(device!))
    const told = (file: string) => attribute(`${device!.syspath}/device/${file}`)
    assert.deepEqual([name, phys, id.bustype], [told("name"), Option.some(told("phys")), D.BUS_I8042])
    for (const path of ["/dev/null", "/dev/uinput", "/dev/input/mice"]) yield* fails(Input.open(path), "WrongDevice")
  })
)

test(
  "a long text comes whole, although evdev clamps the length that it tells",
  live(function* () {
    const phys = "port/".repeat(150)
    const fd = yield* Sys.open("/dev/uinput", O_RDWR)
    yield* Ioctl.writeCmd(Option.getOrThrow(Catalogue.commandOf("UI_SET_PHYS")), Layout.cString(1024))(fd, phys)
    yield* Ioctl.writeCmd(C.UI_DEV_SETUP, C.uinput_setup)(fd, { name: "long" })
    yield* Ioctl.signalCmd(C.UI_DEV_CREATE)(fd)
    const folder = "/sys/class/input"
    const isOurs = (node: string) => node.startsWith("event") && attribute(`${folder}/${node}/device/name`) === "long"
    const input = yield* Input.open(`/dev/input/${Fs.readdirSync(folder).find(isOurs)}`)
    assert.deepEqual((yield* Input.info(input)).phys, Option.some(phys))
  })
)

test(
  "events come grouped by report, and asking for the state takes none away",
  live(function* () {
    const { device, input } = yield* plug(everything)
    yield* Input.emit(device, [key(D.KEY_A, 1), rel(D.REL_X, -3), abs(D.ABS_X, -7), ...touch(1, 9, 500)])
    yield* Input.emit(device, [key(D.BTN_TRIGGER_HAPPY40, 1), { type: D.EV_SW, code: D.SW_DOCK, value: 1 }])
    assert.deepEqual(yield* Input.keys(input), [D.KEY_A, D.BTN_TRIGGER_HAPPY40])
    assert.deepEqual(yield* Input.switches(input), [D.SW_DOCK])
    assert.equal((yield* Input.axis(input, D.ABS_X)).value, -7)
    assert.deepEqual(yield* Input.slots(input, D.ABS_MT_TRACKING_ID), [-1, 9, ...Array(18).fill(-1)])

    const [first] = yield* take(input, 1)
    assert.deepEqual(first!.events[0], { _tag: "EV_KEY", type: D.EV_KEY, code: D.KEY_A, value: 1 })
    assert.equal(spell(first!), "KEY_A=1 REL_X=-3 ABS_X=-7 ABS_MT_SLOT=1 ABS_MT_TRACKING_ID=9 ABS_MT_POSITION_X=500")
    assert.ok(Math.abs(Number(first!.timeNs / 1_000_000n) - Date.now()) < 60_000 && !first!.resync)
    assert.equal(yield* next(input), "BTN_TRIGGER_HAPPY40=1 SW_DOCK=1")
  })
)

test(
  "a report that spans two reads stays whole",
  live(function* () {
    const { device, input } = yield* plug(everything)
    // Seven events with the SYN_REPORT, which no read is a multiple of.
    const sent = Array.from({ length: 100 }, (_, n) => [1, 2, 3, 4, 5, 6].map((k) => n * 6 + k))
    for (const values of sent) {
      yield* Input.emit(
        device,
        values.map((value) => rel(D.REL_X, value))
      )
    }
    assert.deepEqual(
      (yield* take(input, 100)).map(({ events }) => events.map(({ value }) => value)),
      sent
    )
  })
)

test(
  "after an overflow, the stream tells the difference to the real state and goes on",
  live(function* () {
    const { device, input } = yield* plug(everything)
    const flood = Effect.forEach(Array.from({ length: 30 }), () => Input.emit(device, Array(50).fill(rel(D.REL_X, 1))))
    yield* Input.emit(device, [key(D.KEY_A, 1), key(D.KEY_C, 1), ...touch(0, 1, 10), ...touch(1, 2, 20)])
    yield* next(input)

    yield* Input.emit(device, [key(D.KEY_A, 0), key(D.KEY_B, 1), abs(D.ABS_X, 42)])
    yield* Input.emit(device, [
      { type: D.EV_SW, code: D.SW_DOCK, value: 1 },
      { type: D.EV_LED, code: D.LED_KANA, value: 1 }
    ])
    yield* Input.emit(device, [...touch(3, 4, 40), ...touch(1, -1, 20), ...touch(0, -1, 10)])
    yield* Input.emit(device, touch(0, 3, 30))
    yield* flood
    const reports = yield* take(input, 2)
    assert.deepEqual(
      reports.map((report) => [report.resync, spell(report)]),
      [
        [true, "ABS_MT_SLOT=0 ABS_MT_TRACKING_ID=-1"],
        [
          true,
          "KEY_A=0 KEY_B=1 LED_KANA=1 SW_DOCK=1 ABS_X=42 ABS_MT_TRACKING_ID=3 ABS_MT_POSITION_X=30 " +
            "ABS_MT_SLOT=1 ABS_MT_TRACKING_ID=-1 ABS_MT_SLOT=3 ABS_MT_TRACKING_ID=4 ABS_MT_POSITION_X=40 ABS_MT_SLOT=0"
        ]
      ]
    )
    yield* Input.emit(device, [abs(D.ABS_MT_POSITION_X, 31), key(D.KEY_B, 0)])
    assert.equal(yield* next(input), "ABS_MT_POSITION_X=31 KEY_B=0")

    yield* flood
    const [unchanged] = yield* take(input, 1)
    assert.deepEqual([unchanged!.resync, unchanged!.events], [true, []])
  })
)

test(
  "a grab keeps events from others until it is interrupted",
  live(function* () {
    const { device, input, path } = yield* plug(pointer)
    const other = yield* Input.open(yield* Sys.open(path, O_RDONLY))
    const grabbed = Effect.gen(function* () {
      yield* Input.grab(input)
      yield* fails(Input.grab(other), "EBUSY")
      yield* Input.emit(device, [rel(D.REL_X, 1)])
      return yield* Effect.interrupt
    })
    assert.ok(Exit.hasInterrupts(yield* Fiber.await(yield* Effect.forkChild(Effect.scoped(grabbed)))))
    yield* Input.emit(device, [rel(D.REL_X, 2)])
    assert.deepEqual([yield* next(other), yield* next(input), yield* next(input)], ["REL_X=2", "REL_X=1", "REL_X=2"])
  })
)

test(
  "an LED goes back with the scope, and the others stay as they are",
  live(function* () {
    const { device, input, path } = yield* plug(everything)
    const lit = () =>
      ["capslock", "kana"].map((led) => attribute(`/sys/class/leds/${device.sysname}::${led}/brightness`))
    yield* Effect.gen(function* () {
      for (const on of [true, false, true]) yield* Input.setLed(input, D.LED_CAPSL, on)
      assert.deepEqual([lit(), yield* Input.leds(input)], [["1", "0"], [D.LED_CAPSL]])
      yield* Input.emit(device, [{ type: D.EV_LED, code: D.LED_KANA, value: 1 }])
    }).pipe(Effect.scoped)
    assert.deepEqual(lit(), ["0", "1"])
    yield* fails(Input.setLed(yield* Input.open(path), D.LED_CAPSL, true), "EBADF", /writable/)
  })
)

test(
  "what a device does not have is refused by name",
  live(function* () {
    const { device, input } = yield* plug(pointer)
    yield* fails(Input.emit(device, [rel(D.REL_X, 1), key(D.KEY_Q, 1)]), "EINVAL", /events\[1\].*KEY_Q/)
    yield* fails(Input.emit(device, [rel(D.REL_X, 0.5)]), "EINVAL", /events\[0\]\.value/)
    yield* fails(Input.axis(input, D.ABS_X), "EINVAL", /an axis/)
    yield* fails(Input.setLed(input, D.LED_NUML, true), "EINVAL", /an LED/)
    yield* fails(Input.createVirtual({ name: "x".repeat(80) }), "EINVAL", /name/)
    const absoluteAxes = [{ code: D.ABS_X, minimum: 1, maximum: 0 }]
    yield* fails(Input.createVirtual({ name: "x", absoluteAxes }), "EINVAL", /maximum/)
    assert.equal(opened("/dev/uinput").length, 1)
    yield* Input.emit(device, [rel(D.REL_Y, 5)])
    assert.equal(yield* next(input), "REL_Y=5")
  })
)

test(
  "unplugging in the middle of a read ends the stream, and leaves nothing to undo",
  live(function* () {
    const plugged = yield* Scope.fork(yield* Effect.scope)
    const device = yield* Scope.provide(Input.createVirtual({ name: "brief", ...everything }), plugged)
    yield* Effect.gen(function* () {
      const input = yield* Input.open(yield* Input.devnode(device), { writable: true })
      yield* Input.grab(input)
      yield* Input.setLed(input, D.LED_CAPSL, true)
      assert.equal(yield* next(input), "LED_CAPSL=1")
      const reading = yield* Effect.forkChild(Stream.runCollect(Input.toStream(input)), { startImmediately: true })
      yield* Scope.close(plugged, Exit.void)
      yield* Fiber.join(reading)
      yield* fails(Input.keys(input), "ENODEV")
    }).pipe(Effect.scoped)
    assert.deepEqual(opened("/dev/input"), [])
  })
)

test("the input example reads what it types", async () => {
  assert.equal(await example("docs/examples/input.ts"), "KEY_H down\nKEY_H up\nKEY_I down\nKEY_I up\n")
})

test(
  "the hotplug example follows devices that come and go, and then rests",
  live(function* () {
    const program = yield* Effect.acquireRelease(
      Effect.promise(() => start("docs/examples/hotplug.ts")),
      (started) => Effect.sync(() => started.kill("SIGKILL"))
    )
    const printed = (pattern: RegExp) => Effect.promise(() => program.printed(pattern))
    yield* printed(/keyboard" came/)
    const pid = attribute(`/proc/self/task/${process.pid}/children`)
    const nodes = () => new Set(opened("/dev/input/", pid)).size
    const present = Fs.readdirSync("/dev/input").filter((name) => name.startsWith("event")).length
    yield* Effect.promise(() => until(() => nodes() === present))

    for (const name of ["first", "second"]) {
      yield* Effect.gen(function* () {
        const device = yield* Input.createVirtual({ name, ...pointer })
        yield* printed(new RegExp(`"${name}" came`))
        yield* Input.emit(device, [key(D.BTN_LEFT, 1), rel(D.REL_Y, -2)])
        yield* printed(new RegExp(`"${name}": BTN_LEFT=1 REL_Y=-2\n`))
      }).pipe(Effect.scoped)
      yield* printed(new RegExp(`"${name}" went`))
    }
    yield* Effect.promise(() => until(() => nodes() === present))
    assert.equal(program.output().match(/ went\n/g)!.length, 2)

    // A program that spins or polls never stays asleep between two looks.
    const activity = () =>
      attribute(`/proc/${pid}/status`)
        .match(/^State:.*|.*ctxt_switches.*/gm)!
        .join()
    let [before, same] = ["", 0]
    const rests = () => {
      same = before === (before = activity()) && before.includes("sleeping") ? same + 1 : 0
      return same === 10
    }
    yield* Effect.promise(() => until(rests, 60))
    program.kill("SIGINT")
    assert.equal(yield* Effect.promise(() => program.exited), 130)
  })
)
