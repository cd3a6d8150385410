import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { after, test } from "node:test"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { Kernel, Sys } from "effect-linux/core"
import { Device, Udev } from "effect-linux/udev"
import { brief, follow, replay, saw } from "../../udev/support/follow.ts"
import * as Oracle from "../../udev/support/oracle.ts"
import { compile, modprobe, run, settle } from "../guest.ts"

const witness = await compile("test/udev/support/witness.c", "-ludev")

modprobe("scsi_debug", "num_parts=2", "dev_size_mb=8")
modprobe("snd-dummy")
after(() => {
  settle()
  run("modprobe", "--remove", "scsi_debug", "snd-dummy")
  settle()
})

const trigger = (device: string, action: string, argument?: string): void =>
  Fs.writeFileSync(
    `/sys/class/${device}/uevent`,
    argument === undefined ? action : `${action} 12345678-1234-1234-1234-123456789abc ${argument}`
  )

const urandom = Udev.fromSubsystemSysname("mem", "urandom")
const deviceOf = (item: unknown): Device => (item as Udev.Event).device

type Step = Effect.Effect<unknown, unknown, Udev | Kernel | Scope.Scope>

for (const [name, layer] of Object.entries(Oracle.layers)) {
  const it = (title: string, body: () => Generator<Step, void, never>): void =>
    void test(`${name}: ${title}`, () => {
      settle()
      return Effect.gen(body).pipe(
        Effect.scoped,
        Effect.provide(layer),
        Effect.provide(Kernel.layer),
        Effect.runPromise
      )
    })

  it("every field of every device equals libudev's", function* () {
    yield* Oracle.compareDevices(witness)
    yield* Oracle.comparePseudoDevices(witness)
    const some = yield* Oracle.all({ subsystem: ["scsi", "sound", "input"] })
    yield* Oracle.compareAttributeNames(witness, some)
    yield* Oracle.compareAttributes(witness, yield* Udev.fromSubsystemSysname("sound", "card0"))
    const host = yield* Udev.waitFor({ subsystem: "scsi", devtype: "scsi_host" })
    yield* Oracle.compareFilter(witness, { parent: host }, "parent", host.syspath)
    yield* Oracle.compareFilter(witness, { tag: "systemd" }, "tag", "systemd")
  })

  it("a device has the links, tags, properties and age that udevd gave it", function* () {
    const device = yield* Udev.fromDevnode("/dev/udevtest/two")
    assert.deepEqual(device.devlinks, ["/dev/udevtest/one", "/dev/udevtest/two"])
    assert.equal(device.properties.PAIR, "a=b é")
    const age = Duration.toSeconds(Option.getOrThrow(yield* Device.sinceInitialized(device)))
    assert.ok(age > 0 && age < Number.parseFloat(Fs.readFileSync("/proc/uptime", "utf8")))
    const partition = yield* Udev.waitFor({ devtype: "partition", properties: { ID_MODEL: "scsi_debug" } })
    assert.equal(Option.getOrThrow(yield* Device.parentWith(partition, "scsi", "scsi_device")).properties.DRIVER, "sd")
    assert.equal((yield* Sys.read(yield* Device.open(partition), 512)).length, 512)
  })

  it("a tag from add stays in tags after a change, and leaves currentTags", function* () {
    const changes = yield* follow(Udev.watch({ currentTag: "marked" }))
    const events = yield* follow(yield* Udev.subscribe({ subsystem: "mem", tag: "once" }))
    yield* changes.until(saw("Synced"))
    trigger("mem/null", "change")
    trigger("mem/urandom", "add", "MARK=1")
    trigger("mem/urandom", "change")
    yield* events.until(saw("change urandom"))
    yield* changes.until(saw("Removed urandom"))
    assert.deepEqual(changes.seen.map(brief), ["Synced", "Added urandom", "Removed urandom"])
    assert.deepEqual(events.seen.map(brief), ["add urandom", "change urandom"])
    assert.deepEqual(deviceOf(events.seen[0]).currentTags, ["always", "marked", "once"])
    for (const device of [deviceOf(events.seen[1]), yield* urandom]) {
      assert.deepEqual([device.tags, device.currentTags], [["always", "marked", "once"], ["always"]])
      assert.equal(device.initialized, true)
    }
  })

  it("a program that a rule runs gets the device of the event", function* () {
    const events = yield* follow(yield* Udev.subscribe({ sysname: "urandom" }))
    trigger("mem/urandom", "change", "DUMP=1")
    yield* events.until(saw("change urandom"))
    const pairs = Fs.readFileSync("/tmp/udev-environment", "utf8").split("\0").filter(Boolean)
    const device = yield* Udev.fromEnvironment(Object.fromEntries(pairs.map((pair) => pair.split(/=(.*)/s))))
    assert.deepEqual([Oracle.plain(device)], Oracle.devicesFrom("env", "-i", ...pairs, witness, "environment"))
    const [ours, theirs] = [deviceOf(events.seen[0]), device].map(Oracle.plain)
    assert.deepEqual({ ...ours, properties: theirs!.properties, initialized: false }, theirs)
    assert.partialDeepStrictEqual(theirs!.properties, ours!.properties)
  })

  it("a flood of another subsystem does not even reach the buffer", function* () {
    const [interfaces, disks] = [
      yield* Udev.subscribe({ subsystem: ["sound", "net"] }, { bufferSize: 4096 }),
      yield* Udev.subscribe({ subsystem: "block", devtype: "disk" })
    ]
    for (let i = 0; i < 60; i++) trigger("mem/null", "change")
    trigger("net/lo", "change")
    trigger("block/loop0", "change")
    settle()
    for (const [stream, line] of [
      [interfaces, "change lo"],
      [disks, "change loop0"]
    ] as const) {
      const events = yield* follow(stream)
      yield* events.until(saw(line))
      assert.deepEqual(events.seen.map(brief), [line])
    }
  })

  it("an interface that udevd renames is added once, under its new name", function* () {
    const changes = yield* follow(Udev.watch({ subsystem: "net" }))
    yield* changes.until(saw("Synced"))
    run("ip", "tuntap", "add", "udevtest7", "mode", "tun")
    assert.deepEqual((yield* Udev.waitFor({ subsystem: "net", sysname: "*7" })).tags.includes("renamed"), true)
    yield* Udev.settle
    run("ip", "link", "del", "renamed7")
    yield* changes.until(saw("Removed renamed7"))
    const lines = changes.seen.map(brief).filter((line) => /^[^C].*7/.test(line))
    assert.deepEqual(lines, ["Added renamed7", "Removed renamed7"])
  })

  it("watch follows a driver's devices out and in", function* () {
    const changes = yield* follow(Udev.watch())
    yield* changes.until(saw("Synced"))
    run("modprobe", "--remove", "snd-dummy")
    modprobe("snd-dummy")
    trigger("mem/null", "change")
    yield* changes.until(saw("Changed null"))
    assert.ok(saw("Removed controlC0")(changes.seen) && saw("Added controlC0", 2)(changes.seen))
    assert.deepEqual(replay(changes.seen), Oracle.syspaths(Oracle.devicesFrom(witness, "enumerate")).sort())
  })

  it("settle waits for an event that was sent just before", function* () {
    trigger("mem/urandom", "change", `SLOW=${name}`)
    yield* Udev.settle
    assert.equal((yield* urandom).properties.SLOW, name)
  })

  it("the hardware database answers as systemd-hwdb does", function* () {
    const lines = Object.entries(yield* Udev.hwdb("usb:v1D6Bp0002")).map((pair) => pair.join("="))
    assert.deepEqual(lines.sort(), run("systemd-hwdb", "query", "usb:v1D6Bp0002").trim().split("\n").sort())
    assert.deepEqual({ ...(yield* Udev.hwdb("no:such")) }, {})
  })

  it("a disk that has had another medium since it was found is not opened", function* () {
    Fs.writeFileSync("/tmp/udev-disk", new Uint8Array(4096))
    const node = run("losetup", "--find", "--show", "/tmp/udev-disk").trim()
    yield* Udev.settle
    const device = yield* Udev.fromDevnode(node)
    yield* Effect.scoped(Device.open(device))
    run("losetup", "--detach", node)
    yield* Udev.settle
    assert.equal((yield* Effect.flip(Device.open(device)))._tag, "ENXIO")
  })
}
