import * as Fs from "node:fs"
import { inspect } from "node:util"
import { Effect, Equal, Hash, HashSet, Option, Stream } from "effect"
import { Fd, O_RDONLY, O_WRONLY, Sys } from "effect-linux/core"
import { Device, Udev } from "effect-linux/udev"
import { failure } from "@effect-linux/core/internal"
import { makeDevice } from "@effect-linux/udev/internal"
import { describe, expect } from "vitest"
import { intercepting } from "../support/faults.ts"
import { folder, tagOf } from "../support/fixtures.ts"
import { condition, needs } from "../support/requirements.ts"
import { compiler, eventually, libudev, needed, witness } from "./support/host.ts"
import * as Oracle from "./support/oracle.ts"

const names = (filter) => Effect.map(Oracle.all(filter), (devices) => devices.map((device) => device.sysname))
const zero = Udev.fromSubsystemSysname("mem", "zero")
const flatten = (trees) => trees.flatMap((tree) => [tree, ...flatten(tree.children)])

describe.each(Object.entries(Oracle.layers))("Udev.%s on this machine", (name, layer) => {
  const it = (title, body, ...more) =>
    needs(...needed[name], ...more).live(title, function* () {
      yield* Effect.provide(Effect.gen(body), layer)
    })

  it(
    "gives every field of every device, its parent and its attributes as libudev does",
    function* () {
      const c = yield* witness
      yield* eventually(Oracle.compareDevices(c))
      yield* eventually(Oracle.comparePseudoDevices(c))
      yield* eventually(Effect.flatMap(Oracle.all(), (devices) => Oracle.compareAttributeNames(c, devices)))
      yield* Oracle.compareAttributes(c, yield* zero)
    },
    compiler
  )

  it(
    "filters as libudev does",
    function* () {
      const c = yield* witness
      const parent = yield* Udev.fromSubsystemSysname("cpu", "cpu0").pipe(Effect.flatMap(Device.parent))
      const cases = [
        [{ subsystem: ["m?m", "[n-o]et"] }, "subsystem", "m?m", "subsystem", "[n-o]et"],
        [{ sysname: "*[!a-z]", exclude: { subsystem: "b*" } }, "sysname", "*[!a-z]", "nosubsystem", "b*"],
        [{ properties: { "DEV*E": "/dev/*u*" } }, "property", "DEV*E=/dev/*u*"],
        [
          { anyOf: [{ properties: { MAJOR: "1" } }, { properties: { IFINDEX: "1" } }] },
          "property",
          "MAJOR=1",
          "property",
          "IFINDEX=1"
        ],
        [
          { attributes: { dev: "1:*" }, exclude: { attributes: { dev: "*:3" } } },
          "attribute",
          "dev=1:*",
          "noattribute",
          "dev=*:3"
        ],
        [{ parent: parent.value }, "parent", parent.value.syspath],
        [{ initialized: true }, "initialized", ""]
      ]
      for (const [filter, ...matches] of cases) yield* eventually(Oracle.compareFilter(c, filter, ...matches))
    },
    compiler
  )

  it("wants all the properties of a filter, not one of them", function* () {
    expect(yield* names({ properties: { MAJOR: "1", MINOR: "3" }, exclude: { subsystem: "block" } })).toEqual(["null"])
    expect(yield* names({ allOf: [{ devnode: "/dev/[nz]*" }, { subsystem: "mem" }] })).toEqual(["null", "zero"])
    expect(yield* names({ subsystem: [] })).toEqual([])
  })

  it("finds one device in every way", function* () {
    const at = yield* folder
    Fs.symlinkSync("/dev/zero", at("link"))
    const found = yield* Effect.all([
      zero,
      Udev.fromSyspath("/sys/class/mem/zero"),
      Udev.fromSyspath(Buffer.from("/sys/devices/virtual/mem/null/../zero/")),
      Udev.fromDevnum("character", Sys.makedev(1, 5)),
      Udev.fromDevnode(at("link")),
      Effect.flatMap(Sys.open("/dev/zero"), Udev.fromFd),
      ...["c1:5", "+mem:zero"].map(Udev.fromDeviceId),
      ...["c1:5", "/dev/zero", at("link"), "/sys/dev/char/1:5"].map(Udev.find)
    ])
    expect(new Set(Oracle.syspaths(found))).toEqual(new Set(["/sys/devices/virtual/mem/zero"]))
    const lo = [Udev.fromInterfaceName("lo"), Udev.fromInterfaceIndex(1), Udev.fromDeviceId("n1"), Udev.find("lo")]
    for (const device of yield* Effect.all(lo)) expect([device.sysname, device.ifindex]).toEqual(["lo", Option.some(1)])
  })

  it("tells a missing device from a malformed id", function* () {
    const missing = [
      ...["c4095:1048575", "b4294967295:4294967295", "n2147483647", "+mem:none", "+drivers:..:.."].map(
        Udev.fromDeviceId
      ),
      ...["/sys", "/sys/devices/virtual", "/sys/class/mem/zero/dev", "/etc", "/sys/../etc", ""].map(Udev.fromSyspath),
      ...["/dev/no-such-node", "/etc/passwd", "/dev"].map(Udev.fromDevnode),
      Udev.fromInterfaceName("lo/subsystem"),
      Udev.fromEnvironment({}),
      Udev.find("no such thing")
    ]
    for (const lookup of missing) expect(yield* tagOf(lookup)).toBe("DeviceNotFound")
    for (const id of [
      "",
      "x1:5",
      "c1",
      "c1:5 ",
      "c-1:5",
      "c4294967296:0",
      "n0",
      "nlo",
      "+mem",
      "+:zero",
      "+mem:../zero",
      "+a:\0"
    ]) {
      expect([id, yield* tagOf(Udev.fromDeviceId(id))]).toEqual([id, "InvalidDeviceId"])
    }
  })

  it(
    "takes the device of a rule from its environment",
    function* () {
      const env = { ACTION: "add", SEQNUM: "9", DEVPATH: "/devices/a!1", SUBSYSTEM: "block", MAJOR: "8", MINOR: "2" }
      Object.assign(env, { DEVNAME: "a/1", DEVLINKS: "/dev/y /dev/x", TAGS: ":b:a:", CURRENT_TAGS: ":b:", X: "a=b" })
      for (const variables of [env, { ...env, UDEV_DATABASE_VERSION: "1" }]) {
        const pairs = Object.entries(variables).map((pair) => pair.join("="))
        const theirs = Oracle.devicesFrom("env", "-i", ...pairs, yield* witness, "environment")
        expect([Oracle.plain(yield* Udev.fromEnvironment(variables))]).toEqual(theirs)
      }
      expect(yield* tagOf(Udev.fromEnvironment({ ...env, DEVPATH: "/../etc" }))).toBe("EINVAL")
    },
    compiler
  )

  it("gives immutable values that are equal by syspath, and can be rebuilt", function* () {
    const [one, two, other] = yield* Effect.all([zero, zero, Udev.fromDeviceId("c1:3")])
    expect([Equal.equals(one, two), Equal.equals(one, other), Hash.hash(one)]).toEqual([true, false, Hash.hash(two)])
    expect(HashSet.size(HashSet.make(one, two, other))).toBe(2)
    expect([one, one.properties, one.tags].every(Object.isFrozen)).toBe(true)
    expect(String(one)).toBe('Device("/sys/devices/virtual/mem/zero")')
    expect(inspect(one)).toContain("devnode: '/dev/zero'")
    expect(JSON.parse(JSON.stringify(one))).toMatchObject({ id: "c1:5", devnum: "261" })
    expect([Device.property(one, "MINOR"), Device.property(one, "toString")]).toEqual([Option.some("5"), Option.none()])
    expect(yield* Device.attribute(makeDevice({ ...one }), "dev")).toEqual(Option.some("1:5"))
  })

  it("gives a tree in which children and parents agree", function* () {
    const nodes = flatten(yield* Udev.tree({ subsystem: ["cpu", "mem"] }))
    const matching = nodes.filter((node) => node.matches).map((node) => node.device)
    expect(Oracle.syspaths(matching)).toEqual(Oracle.syspaths(yield* Oracle.all({ subsystem: ["cpu", "mem"] })))
    const top = nodes.find((node) => node.device.devpath === "/devices/system/cpu")
    expect(top.matches).toBe(false)
    expect(yield* Device.ancestors(top.children[0].device)).toEqual([top.device])
    expect(yield* Device.children(top.device)).toEqual(expect.arrayContaining(top.children.map((node) => node.device)))
  })

  it("lists subsystems", function* () {
    const folders = [...Fs.readdirSync("/sys/bus"), ...Fs.readdirSync("/sys/class")]
    expect(yield* Udev.subsystems).toEqual([...new Set(folders)].sort())
  })

  it("lists the attributes of lo that can be read, and says why another cannot", function* () {
    const lo = yield* Udev.fromInterfaceName("lo")
    const values = yield* Device.attributes(lo)
    expect(values).toMatchObject({ ifindex: "1", subsystem: "net", "statistics/rx_errors": "0" })
    expect(values).not.toHaveProperty("speed")
    expect(yield* Device.attributeNames(lo)).toContain("speed")
    expect(yield* tagOf(Device.attribute(lo, "speed"))).toBe("EINVAL")
    expect(yield* Device.attribute(lo, "statistics")).toEqual(Option.none())
  })

  it("opens a node for the scope, and only if it is the device's", function* () {
    const at = yield* folder
    const device = yield* zero
    const fd = yield* Effect.scoped(
      Effect.tap(Device.open(device, O_RDONLY), (open) =>
        Effect.sync(() => expect(Fs.readlinkSync(`/proc/self/fd/${Fd.raw(open)}`)).toBe("/dev/zero"))
      )
    )
    expect(yield* tagOf(Sys.read(fd, 1))).toBe("EBADF")
    Fs.writeFileSync(at("file"), "kept")
    const nothing = yield* Udev.fromDeviceId("c1:3")
    for (const change of [
      { devnode: Option.some(at("file")) },
      { devnode: nothing.devnode },
      { ...nothing, syspath: device.syspath }
    ]) {
      expect(yield* tagOf(Device.open(makeDevice({ ...device, ...change }), O_WRONLY))).toBe("ENXIO")
    }
    expect(yield* tagOf(Device.open(makeDevice({ ...device, syspath: `${device.syspath}9` })))).toBe("ENODEV")
    expect(yield* tagOf(Device.open(yield* Udev.fromInterfaceName("lo")))).toBe("ENODEV")
  })

  it("refuses bad arguments by name", function* () {
    const cyclic = {}
    cyclic.anyOf = [cyclic]
    const filters = [
      null,
      "net",
      [],
      { subsytem: "net" },
      { tag: 1 },
      { properties: new Map() },
      { parent: {} },
      cyclic
    ]
    const calls = [
      ...filters.map((filter) => Stream.runDrain(Udev.enumerate(filter))),
      ...[null, { source: "x" }, { bufferSize: Number.NaN }].map((options) => Udev.subscribe({}, options)),
      Udev.fromSubsystemSysname("..", "etc"),
      Udev.fromSyspath("/sys/class/mem/zero\0"),
      Udev.fromDevnum("pipe", 1),
      Udev.fromDevnum("block", -1),
      Udev.fromInterfaceIndex(1.5),
      Udev.forEach({}, null),
      Device.attribute(null, "dev"),
      Device.open(yield* zero, "r")
    ]
    for (const call of calls) expect(yield* tagOf(call)).toBe("EINVAL")
    expect((yield* Effect.flip(Udev.tree({ subsytem: "net" }))).message).toContain('no criterion "subsytem"')
  })
})

const cgroups = condition(
  "a file system mounted on /sys/fs/cgroup",
  () => Fs.existsSync("/sys/fs/cgroup") && Fs.statSync("/sys/fs/cgroup").dev !== Fs.statSync("/sys").dev
)

needs(cgroups).live("another file system below /sys is not sysfs", function* () {
  const calls = Effect.gen(function* () {
    const above = yield* Udev.fromSyspath("/sys/fs")
    return [yield* tagOf(Udev.fromSyspath("/sys/fs/cgroup")), yield* tagOf(Device.attribute(above, "cgroup"))]
  })
  expect(yield* Effect.provide(calls, Udev.layer)).toEqual(["DeviceNotFound", "EINVAL"])
})

needs(libudev).live("a query says so if the hardware database is not compiled", function* () {
  const missing = ({ name }) => (name === "udev_hwdb_new" ? { result: failure("ENOENT") } : undefined)
  const error = yield* Effect.flip(intercepting(missing, Effect.provide(Udev.hwdb("usb:v1D6B"), Udev.layer)))
  expect(error).toMatchObject({ _tag: "UdevUnavailable", reason: "NoHwdb" })
})
