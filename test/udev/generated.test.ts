import * as Fs from "node:fs"
import { Duration, Effect, Fiber, Layer, Option } from "effect"
import { Sys } from "effect-linux/core"
import { Device, Udev } from "effect-linux/udev"
import { failure } from "@effect-linux/core/internal"
import { makeDevice } from "@effect-linux/udev/internal"
import { expect } from "vitest"
import { intercepting } from "../support/faults.ts"
import { folder, tagOf, until } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { all } from "./support/oracle.ts"
import { controller, disk, link, oddMachine, plug, put } from "./support/tree.ts"

/** A test on a generated machine. It sees every call in `calls`, and can set `fault`. */
const onTree = (title, body) =>
  live(title, function* () {
    const at = yield* folder
    oddMachine(at("sys"), at("udev"))
    const world = { at, calls: [], fault: undefined }
    const layer = Layer.fresh(Udev.layerWith({ sysfs: at("sys"), database: at("udev") }))
    yield* intercepting(
      ({ name }, args, threaded) => (world.calls.push({ name, args, threaded }), world.fault?.(name, args)),
      Effect.provide(
        Effect.gen(() => body(world)),
        layer
      )
    )
  })

const theDisk = Udev.fromSubsystemSysname("block", "cciss/c0d0")
const theController = Udev.fromDeviceId("+pci:0000:00:01.0")

onTree("a device has what sysfs and the database at other roots say", function* ({ at }) {
  const device = yield* theDisk
  expect(device).toMatchObject({
    syspath: at("sys/devices", disk),
    devpath: `/devices/${disk}`,
    devnum: Option.some(Sys.makedev(4095, 1048560)),
    initializedNs: Option.some(1_500_000n),
    devlinks: ["/dev/disk/a\udcff", "/dev/disk/b"]
  })
  expect(["old", "new", "no"].map((tag) => Device.hasTag(device, tag))).toEqual([true, true, false])
  expect(["old", "new"].map((tag) => Device.hasCurrentTag(device, tag))).toEqual([false, true])
  expect((yield* all({ currentTag: "n*", devtype: "disk" })).map((found) => found.sysname)).toEqual(["cciss/c0d0"])
  const before = process.hrtime.bigint()
  const age = Duration.toNanosUnsafe((yield* Device.sinceInitialized(device)).value) + 1_500_000n
  expect(before <= age && age <= process.hrtime.bigint()).toBe(true)
  expect(yield* Device.sinceInitialized(yield* theController)).toEqual(Option.none())
  expect(yield* tagOf(Effect.provide(all(), Udev.layerWith({ sysfs: at("none") })))).toBe("ENOENT")
})

onTree("an interface is found by its index in the sysfs of another namespace", function* ({ at }) {
  plug(at("sys"), { path: "virtual/net/far0", subsystem: "class/net", uevent: "IFINDEX=1\n" })
  expect((yield* Udev.fromInterfaceIndex(1)).sysname).toBe("far0")
})

onTree("walks pass directories that are not devices, and devices that are gone", function* ({ at }) {
  const partition = yield* Udev.fromDeviceId("b4095:1048561")
  const sysnames = (devices) => devices.map((device) => device.sysname)
  expect(sysnames(yield* Device.ancestors(partition))).toEqual(["cciss/c0d0", "0000:00:01.0", "pci0000:00"])
  expect(sysnames(yield* Device.children(yield* theController))).toEqual(["cciss/c0d0"])
  expect((yield* Device.parentWith(partition, "block", "disk")).value.sysname).toBe("cciss/c0d0")
  expect(yield* Device.parentWith(partition, "block", "partition")).toEqual(Option.none())
  const outline = (trees) => trees.map((tree) => [tree.device.sysname, tree.matches, ...outline(tree.children)])
  expect(outline(yield* Udev.tree({ devtype: "partition" }))).toEqual([
    ["pci0000:00", false, ["0000:00:01.0", false, ["cciss/c0d0", false, ["cciss/c0d0p1", true]]]]
  ])
  Fs.rmSync(at("sys/devices", disk), { recursive: true })
  expect((yield* Device.parentWith(partition, "pci")).value.driver).toEqual(Option.some("odd one"))
  expect(yield* Device.attribute(partition, "size")).toEqual(Option.none())
})

onTree("attributes are read as text, bytes, integers and booleans", function* ({ calls }) {
  const [device, card] = [yield* theDisk, yield* theController]
  const values = yield* Effect.all([
    Device.attribute(device, "model"),
    Device.attribute(device, "device/vendor"),
    Device.attribute(card, "driver"),
    Device.attributeBytes(card, "config"),
    Device.attributeInteger(card, "vendor"),
    Device.attributeInteger(card, "offset"),
    Device.attributeBigInt(device, "size"),
    Device.attributeBoolean(device, "ro"),
    Device.attributeBoolean(card, "enabled"),
    Device.attributeInteger(card, "none")
  ])
  const expected = [
    "caf\udce9",
    "0x8086",
    "odd one",
    Uint8Array.of(97, 0, 98, 10),
    0x8086,
    -12,
    2n ** 53n + 1n,
    false,
    true,
    null
  ]
  expect(values.map(Option.getOrNull)).toEqual(expected)
  expect(yield* Effect.flip(Device.attributeInteger(device, "size"))).toMatchObject({ value: "9007199254740993" })
  expect(yield* tagOf(Device.attributeBoolean(card, "vendor"))).toBe("InvalidAttribute")
  expect(yield* Sys.threaded(Device.attribute(card, "vendor"))).toEqual(Option.some("0x8086"))
  expect(calls.findLast((call) => call.name === "read").threaded).toBe(true)
})

onTree("a cached attribute is read once, and again after a write", function* (world) {
  const device = yield* theDisk
  expect(yield* Device.attributeCached(device, "ro")).toEqual(Option.some("0"))
  Fs.writeFileSync(`${device.syspath}/ro`, "1\n")
  world.calls.length = 0
  expect(yield* Device.attributeCached(device, "ro")).toEqual(Option.some("0"))
  expect(world.calls).toEqual([])
  expect(yield* Device.attribute(device, "ro")).toEqual(Option.some("1"))
  yield* Device.setAttribute(device, "ro", "2")
  expect(yield* Device.attributeCached(device, "ro")).toEqual(Option.some("2"))
  expect(yield* tagOf(Device.setAttribute(device, "none", "1"))).toBe("ENOENT")
  world.fault = (name) => (name === "write" ? { limit: 1 } : undefined)
  expect(yield* Effect.flip(Device.setAttribute(device, "ro", "345"))).toMatchObject({ _tag: "E2BIG", transferred: 1 })
})

onTree("no name, link or forged syspath leads outside sysfs", function* ({ at }) {
  const device = yield* theDisk
  put(at("sys-private/uevent"), "SECRET=1\n")
  link(`${device.syspath}/out`, at("sys-private"))
  link(at("sys/class/odd/out"), at("sys-private"))
  const forged = [at("sys-private"), `${at("sys")}/../sys-private`, `${device.syspath}/out`].map((syspath) =>
    makeDevice({ ...device, syspath })
  )
  const names = ["out/uevent", "../../../../../../sys-private/uevent", at("sys-private/uevent")]
  const pairs = [...names.map((name) => [device, name]), ...forged.map((one) => [one, "uevent"])]
  const calls = [
    ...pairs.flatMap(([one, name]) => [Device.attribute(one, name), Device.setAttribute(one, name, "x")]),
    ...forged.flatMap((one) => [Device.attributes(one), Device.children(one), Device.open(one), all({ parent: one })])
  ]
  for (const call of calls) expect(yield* tagOf(call)).toBe("EINVAL")
  expect(yield* tagOf(Udev.fromSubsystemSysname("odd", "out"))).toBe("DeviceNotFound")
  expect(yield* all({ anyOf: [{ properties: { SECRET: "*" } }, { attributes: { "out/uevent": "*" } }] })).toEqual([])
  expect(Fs.readFileSync(at("sys-private/uevent"), "utf8")).toBe("SECRET=1\n")
})

onTree("a scan skips a device that goes, and fails when it cannot tell", function* (world) {
  const count = (yield* all()).length
  const failing = (code, ending) => (name, args) =>
    name === "open" && String(args[1]).endsWith(ending) ? { result: failure(code) } : undefined
  world.fault = failing("ENODEV", `${controller}/uevent`)
  expect((yield* all()).length).toBe(count - 1)
  for (const ending of ["/uevent", "/class/block", "/ro", "/data/b4095:0"]) {
    world.fault = failing("EMFILE", ending)
    expect(yield* tagOf(all({ attributes: { ro: "0" } }))).toBe("EMFILE")
  }
  world.fault = (name) => (name === "read" ? { limit: 7 } : undefined)
  expect((yield* theDisk).tags).toEqual(["new", "old"])
})

onTree(
  "a scan makes as many calls for each device however many there are, and the event loop turns",
  function* (world) {
    const callsFor = function* (from, to) {
      for (let i = from; i < to; i++) plug(world.at("sys"), { path: `many/m${i}`, subsystem: "class/many" })
      world.calls.length = 0
      expect((yield* all({ subsystem: "many" })).length).toBe(to)
      return world.calls.length
    }
    const few = yield* callsFor(0, 50)
    const turns = new Set()
    let turn = 0
    const timer = setInterval(() => turn++, 1)
    yield* Effect.addFinalizer(() => Effect.sync(() => clearInterval(timer)))
    world.fault = () => {
      turns.add(turn)
      // However fast the machine is, the scan takes many slices.
      for (const end = performance.now() + 0.02; performance.now() < end;);
    }
    expect(yield* callsFor(50, 500)).toBeLessThanOrEqual(few * 10)
    expect(turns.size).toBeGreaterThan(3)
  }
)

onTree("settle waits for as long as udevd has a queue", function* ({ at, calls }) {
  put(at("udev/queue"), "")
  yield* Udev.settle
  expect(yield* Udev.isDaemonRunning).toBe(false)
  put(at("udev/control"), "")
  expect(yield* Udev.isDaemonRunning).toBe(true)
  const fiber = yield* Effect.forkChild(Udev.settle)
  yield* until(() => calls.filter(({ args }) => args[0] === at("udev/queue")).length > 2)
  expect(fiber.pollUnsafe()).toBeUndefined()
  Fs.rmSync(at("udev/queue"))
  yield* Fiber.join(fiber)
})

onTree("what needs libudev says so when it does not load", function* (world) {
  world.fault = (name) => (name.startsWith("udev_") ? { result: failure("ELIBACC") } : undefined)
  for (const call of [Udev.hwdb("usb:v1D6B"), Effect.provide(all(), Udev.layerLibudev)]) {
    const error = yield* Effect.flip(call)
    expect(error).toMatchObject({ _tag: "UdevUnavailable", reason: "NoLibudev" })
    expect(error.message).toContain("libudev.so.1")
  }
  expect((yield* all()).length).toBeGreaterThan(0)
})

onTree("a misspelt option is refused by name", function* ({ at }) {
  for (const [effect, key] of [
    [Effect.provide(Effect.void, Udev.layerWith({ sysfsRoot: at("sys") })), "sysfsRoot"],
    [Udev.waitFor({}, { sorce: "udev" }), "sorce"]
  ]) {
    expect((yield* Effect.flip(effect)).message).toMatch(new RegExp(`^EINVAL.*not "${key}"`))
  }
})

onTree("an attribute with a leading zero is read only in the radix that is asked for", function* ({ at }) {
  const card = yield* Udev.fromSyspath(at(`sys/devices/${controller}`))
  const read = (text, options) => {
    put(`${card.syspath}/idVendor`, `${text}\n`)
    return Effect.match(Device.attributeInteger(card, "idVendor", options), {
      onSuccess: Option.getOrThrow,
      onFailure: ({ _tag }) => _tag
    })
  }
  for (const [text, options, wanted] of [
    ["0403", undefined, "InvalidAttribute"],
    ["0", undefined, 0],
    ["0403", { radix: 10 }, 403],
    ["0403", { radix: 16 }, 0x403],
    ["046d", { radix: 16 }, 0x46d],
    ["0x46d", { radix: 16 }, 0x46d],
    ["0x46d", { radix: 10 }, "InvalidAttribute"],
    ["7", { radix: 8 }, "EINVAL"],
    ["7", { base: 16 }, "EINVAL"]
  ]) {
    expect([text, yield* read(text, options)]).toEqual([text, wanted])
  }
})

onTree("a record of the database that may not be read counts as none", function* (world) {
  for (const code of ["EACCES", "EPERM"]) {
    world.fault = (name, args) =>
      name === "open" && String(args[1]).endsWith("b4095:1048560") ? { result: failure(code) } : undefined
    const found = yield* all({ subsystem: "block", sysname: "cciss*" })
    expect(found.map(({ initialized }) => initialized)).toEqual([false, true])
  }
})
