import * as Fs from "node:fs"
import { Deferred, Effect, Fiber, Layer, Option, Queue, Stream } from "effect"
import { Linux } from "effect-linux"
import { O_RDWR, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"
import { FakeUdev, Leaks } from "effect-linux/testing"
import { Device, Udev } from "effect-linux/udev"
import { expect } from "vitest"
import { tagOf, text } from "../support/fixtures.ts"
import { live } from "../support/live.ts"

const faked = (name, body) =>
  live(name, function* () {
    const layer = Layer.provideMerge(Layer.merge(FakeUdev.layer, Leaks.layer), Linux.layer)
    yield* Effect.provide(Effect.scoped(Effect.gen(body)), layer)
  })

const adapter = Effect.gen(function* () {
  const usb = yield* FakeUdev.plug({
    subsystem: "usb",
    sysname: "1-1",
    devtype: "usb_device",
    driver: "usb",
    attributes: { idVendor: "0403", "power/control": "auto", descriptors: Uint8Array.of(18, 1, 10) }
  })
  const tty = yield* FakeUdev.plug({
    parent: usb,
    subsystem: "tty",
    sysname: "ttyUSB0",
    devnode: "/dev/ttyUSB0",
    devlinks: ["/dev/serial/by-id/one"],
    tags: ["seat"],
    properties: { ID_SERIAL: "A=1" }
  })
  return { usb, tty }
})

const names = (filter) => Effect.map(Stream.runCollect(Udev.enumerate(filter)), (all) => all.map((it) => it.sysname))

faked("a plugged device is found in every way, and the machine's are not", function* () {
  const { tty, usb } = yield* adapter
  const net = yield* FakeUdev.plug({ subsystem: "net", sysname: "eth7" })
  expect(yield* names()).toEqual(["eth7", "1-1", "ttyUSB0"])
  expect(yield* names({ attributes: { idVendor: "04*" }, driver: "usb" })).toEqual(["1-1"])
  expect(yield* names({ tag: "seat", properties: { ID_SERIAL: "A=1" }, initialized: true })).toEqual(["ttyUSB0"])
  for (const name of ["/dev/ttyUSB0", "/dev/serial/by-id/one", tty.syspath, Option.getOrThrow(tty.id)]) {
    expect((yield* Udev.find(name)).syspath).toBe(tty.syspath)
  }
  expect((yield* Udev.fromInterfaceIndex(1)).syspath).toBe(net.syspath)
  expect(Option.getOrThrow(yield* Device.parentWith(tty, "usb", "usb_device")).syspath).toBe(usb.syspath)
  expect(yield* tagOf(Udev.find("/dev/null"))).toBe("DeviceNotFound")
  yield* Udev.settle
})

faked("attributes are read, written, changed and removed", function* () {
  const { usb } = yield* adapter
  expect(yield* Device.attributeBytes(usb, "descriptors")).toEqual(Option.some(Uint8Array.of(18, 1, 10)))
  yield* Device.setAttribute(usb, "power/control", "on")
  const now = yield* FakeUdev.change(usb, { attributes: { idVendor: null, speed: "480" }, driver: null })
  const values = yield* Effect.forEach(["power/control", "idVendor", "speed"], (name) => Device.attribute(now, name))
  expect([...values, now.driver].map(Option.getOrNull)).toEqual(["on", null, "480", null])
})

faked("monitor and watch see devices come, change and go", function* () {
  const [udevds, kernels] = [yield* Udev.subscribe(), yield* Udev.subscribe({}, { source: "kernel" })]
  const changes = yield* Stream.toQueue(Udev.watch({ subsystem: "tty" }), { capacity: "unbounded" })
  expect((yield* Queue.take(changes))._tag).toBe("Synced")
  const { tty, usb } = yield* adapter
  const changed = yield* FakeUdev.change(tty, { tags: ["busy"], properties: { ID_SERIAL: null } })
  expect([changed.tags, changed.currentTags, changed.properties.ID_SERIAL]).toEqual([
    ["busy", "seat"],
    ["busy"],
    undefined
  ])
  yield* FakeUdev.unplug(usb)
  const first = (events) =>
    Stream.runCollect(
      Stream.map(Stream.take(events, 5), ({ action, device }) => `${action} ${device.sysname} ${device.tags}`)
    )
  expect(yield* first(udevds)).toEqual([
    "add 1-1 ",
    "add ttyUSB0 seat",
    "change ttyUSB0 busy,seat",
    "remove ttyUSB0 busy,seat",
    "remove 1-1 "
  ])
  expect((yield* first(kernels))[1]).toBe("add ttyUSB0 ")
  expect((yield* Queue.takeN(changes, 3)).map(({ _tag }) => _tag)).toEqual(["Added", "Changed", "Removed"])
  expect(yield* names()).toEqual([])
  expect([yield* tagOf(FakeUdev.unplug(tty)), yield* tagOf(Device.open(tty))]).toEqual(["ENODEV", "ENODEV"])
})

faked("forEach opens each device that comes, is stopped when it goes, and gets it again", function* () {
  let stopped
  const echo = (device) =>
    Effect.gen(function* () {
      yield* Effect.addFinalizer(() => Deferred.succeed(stopped, true))
      const fd = yield* Device.open(device, O_RDWR)
      while (true) yield* Sys.write(fd, text(yield* Sys.read(fd, 9)).toUpperCase())
    })
  const service = yield* Effect.forkChild(Udev.forEach({ subsystem: "tty" }, echo))
  for (const word of ["one", "two"]) {
    stopped = yield* Deferred.make()
    const { tty, usb } = yield* adapter
    const { fd } = yield* FakeUdev.node(tty)
    yield* Sys.write(fd, word)
    expect(text(yield* Sys.read(fd, 9))).toBe(word.toUpperCase())
    yield* Effect.andThen(FakeUdev.unplug(usb), Deferred.await(stopped))
  }
  yield* Fiber.interrupt(service)
})

faked("a bad device is refused by name, and leaves nothing", function* () {
  const { tty } = yield* adapter
  const cases = [
    [{ sysname: "../../x" }, "EINVAL", "sysname"],
    [{ subsystem: ".." }, "EINVAL", "subsystem"],
    [{ attributes: { "a/../../b": "" } }, "EINVAL", "attribute"],
    [{ attributes: { "/etc/x": "" } }, "EINVAL", "attribute"],
    [{ attributes: { a: "", "a/b": "" } }, "EEXIST", ""],
    [{ properties: { A: "1\nB=2" } }, "EINVAL", "one line"],
    [{ properties: { MAJOR: "1" } }, "EINVAL", "MAJOR"],
    [{ devnode: "/etc/passwd" }, "EINVAL", "devnode"],
    [{ ioctls: [] }, "EINVAL", "needs a devnode"],
    [{ devnode: "/dev/ttyUSB0" }, "EEXIST", "node"],
    [{ devnode: "/dev/x", devnum: Option.getOrThrow(tty.devnum) }, "EEXIST", "dev/char"],
    [{ subsystem: "usb", sysname: "1-1" }, "EEXIST", "1-1"]
  ]
  for (const [spec, _tag, words] of cases) {
    const error = yield* Effect.flip(FakeUdev.plug({ subsystem: "misc", sysname: "x", ...spec }))
    expect([error._tag, error.message]).toEqual([_tag, expect.stringContaining(words)])
  }
  expect(yield* names()).toEqual(["1-1", "ttyUSB0"])
})

live("the folder goes with the layer", function* () {
  const { tty } = yield* Effect.provide(adapter, FakeUdev.layer)
  expect(Fs.existsSync(tty.syspath.slice(0, -tty.devpath.length))).toBe(false)
})

faked("a pty of the test's own can stand in for a serial adapter", function* () {
  const { master, path } = yield* Terminal.openPty()
  const spec = { subsystem: "tty", sysname: "ttyUSB0", devnode: path, realNode: true }
  expect(yield* tagOf(FakeUdev.plug({ ...spec, devnode: "/dev/pts/ptmx/missing" }))).toBe("ENOTDIR")
  expect(yield* tagOf(FakeUdev.plug({ ...spec, ioctls: [] }))).toBe("EINVAL")
  const device = yield* FakeUdev.plug(spec)
  const port = yield* Terminal.open(yield* Udev.waitFor({ subsystem: "tty" }))
  yield* Sys.writeFull(master.fd, "ready\n")
  expect(text(yield* Sys.read(port.fd, 100))).toBe("ready\n")
  yield* FakeUdev.unplug(device)
  expect(yield* tagOf(Terminal.open(device))).toBe("ENODEV")
})
