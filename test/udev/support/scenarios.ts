/**
 * Tests that make interfaces and send netlink messages. `programs/isolated.ts` runs them in namespaces of their own.
 */
import assert from "node:assert/strict"
import { execFile, execFileSync } from "node:child_process"
import * as Fs from "node:fs"
import { promisify } from "node:util"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { AF_NETLINK, type Kernel, NETLINK_KOBJECT_UEVENT, SOCK_RAW, SocketAddress, Sys } from "effect-linux/core"
import { Device, Udev } from "effect-linux/udev"
import { brief, eventually, follow, replay, saw } from "./follow.ts"
import { kernelMessage, udevMessage } from "./messages.ts"
import * as Oracle from "./oracle.ts"
import { oddMachine, put } from "./tree.ts"

const ip = (...lines: Array<string>): void => void execFileSync("ip", ["-batch", "-"], { input: lines.join("\n") })

const inBackground = (lines: Array<string>): Effect.Effect<unknown> =>
  Effect.promise(() => {
    const running = promisify(execFile)("ip", ["-batch", "-"])
    running.child.stdin!.end(lines.join("\n"))
    return running
  })

const add = (name: string): string => `tuntap add ${name} mode tun`
const rename = (from: string, to: string): string => `link set dev ${from} name ${to}`
const trigger = (name: string, text = "change"): void => Fs.writeFileSync(`/sys/class/net/${name}/uevent`, text)
const interfaces = (): Array<string> => Fs.readdirSync("/sys/class/net").sort()
const inSysfs = (): Array<string> => interfaces().map((name) => `/sys/devices/virtual/net/${name}`)
const count = <A>(length: number, make: (index: number) => A): Array<A> => Array.from({ length }, (_, i) => make(i))
const net = { subsystem: "net" }

/** Undoes what a scenario did. Removing a group takes one grace period of the kernel's, not one for each interface. */
export const reset = (): void => {
  const made = interfaces().filter((name) => name !== "lo")
  if (made.length > 0) ip(...made.map((name) => `link set dev ${name} group 7`), "link del group 7")
  Fs.rmSync("/run/udev", { recursive: true, force: true })
}

const UUID = "12345678-1234-1234-1234-123456789abc"

type Step = Effect.Effect<unknown, unknown, Udev | Kernel | Scope.Scope>

export const scenarios: Record<string, (witness: string) => Generator<Step, void, never>> = {
  *"watch keeps a device that matches by its record through the kernel's events"() {
    ip(add("t0"))
    const record = `/run/udev/data/n${Fs.readFileSync("/sys/class/net/t0/ifindex", "utf8").trim()}`
    put(record, "G:mine\nQ:mine\nV:1\n")
    const changes = yield* follow(Udev.watch({ ...net, tag: "mine" }, { source: "kernel" }))
    yield* changes.until(saw("Synced"))
    trigger("t0")
    yield* changes.until((seen) => seen.length === 3)
    assert.deepEqual(changes.seen.map(brief), ["Added t0", "Synced", "Changed t0"])
    put(record, "V:1\n")
    trigger("t0")
    yield* changes.until(saw("Removed t0"))
  },

  *"an interface is found by an alternative name"() {
    ip(add("t0"), "link property add dev t0 altname other")
    assert.equal((yield* Udev.fromInterfaceName("other")).sysname, "t0")
    for (const name of ["absent", "x".repeat(40)]) {
      assert.equal((yield* Effect.flip(Udev.fromInterfaceName(name)))._tag, "DeviceNotFound")
    }
  },

  *"a monitor gives the kernel's events with their actions, and only those that match"() {
    const events = yield* follow(yield* Udev.subscribe(net))
    const queues = yield* follow(yield* Udev.subscribe({ subsystem: "queues" }))
    ip(
      "tuntap add t0 mode tun multi_queue",
      rename("t0", "t1"),
      "link add v0 numtxqueues 50 numrxqueues 50 type veth peer v1"
    )
    for (const action of ["online", "offline", "bind", `change ${UUID} KEY=value`]) trigger("t1", action)
    ip("link del t1")
    yield* events.until(saw("remove t1"))
    yield* queues.until((seen) => seen.length >= 100)
    const expected = [
      "add t0",
      "move t1",
      "add v1",
      "add v0",
      "online t1",
      "offline t1",
      "bind t1",
      "change t1",
      "remove t1"
    ]
    assert.deepEqual(events.seen.map(brief), expected)
    const devices = events.seen.map((event) => (event as Udev.Event).device)
    assert.equal(devices[1]!.properties.DEVPATH_OLD, "/devices/virtual/net/t0")
    assert.equal(devices[7]!.properties.SYNTH_ARG_KEY, "value")
    assert.ok(Option.getOrThrow(devices[0]!.seqnum) < Option.getOrThrow(devices[1]!.seqnum))
  },

  *"attributes are fresh, and a write reaches the driver"() {
    ip(add("t0"))
    const device = yield* Udev.fromInterfaceName("t0")
    assert.deepEqual(yield* Device.attributeCached(device, "mtu"), Option.some("1500"))
    ip("link set t0 mtu 1400")
    assert.deepEqual(yield* Device.attributeInteger(device, "mtu"), Option.some(1400))
    yield* Device.setAttribute(device, "mtu", "0x400")
    assert.match(execFileSync("ip", ["link", "show", "t0"], { encoding: "utf8" }), /mtu 1024/)
    assert.deepEqual(yield* Device.attributeCached(device, "mtu"), Option.some("1024"))
    assert.equal((yield* Effect.flip(Device.setAttribute(device, "mtu", "many")))._tag, "EINVAL")
    for (const alias of ["uplink", ""]) {
      yield* Device.setAttribute(device, "ifalias", alias)
      assert.deepEqual(yield* Device.attribute(device, "ifalias"), Option.some(alias))
    }
  },

  *"an overflow is reported where the gap is, watch catches up, and later events arrive"() {
    ip(add("busy"), add("gone"), add("old"), add("twice"))
    const events = yield* Udev.subscribe(net, { bufferSize: 65536 })
    const changes = yield* follow(Udev.watch(net, { bufferSize: 65536 }))
    yield* changes.until(saw("Synced"))
    // Nothing is read meanwhile, as none of this yields.
    for (let i = 0; i < 5000; i++) trigger("busy")
    ip("link del gone", rename("old", "new"), add("fresh"), "link del twice", add("twice"))
    const monitor = yield* follow(events)
    yield* monitor.until(saw("Overflow"))
    yield* changes.until(saw("Synced", 2))
    assert.deepEqual([...new Set(monitor.seen.map(brief))].slice(-1), ["Overflow"])
    assert.ok(monitor.seen.length < 1000)
    const lines = changes.seen.map(brief).filter((line) => !/Synced|Changed busy/.test(line))
    assert.deepEqual(lines.slice(5), ["Removed twice", "Removed gone", "Added fresh", "Moved old new", "Added twice"])
    ip(add("later"))
    yield* monitor.until(saw("add later"))
    yield* changes.until(saw("Added later"))
    assert.deepEqual(replay(changes.seen), inSysfs())
  },

  *"devices that come and are renamed while watch starts are each added once"() {
    const lines = count(100, (i) => [add(`t${i}`), ...(i % 4 === 0 ? [rename(`t${i}`, `r${i}`)] : [])]).flat()
    const making = yield* Effect.forkChild(inBackground(lines))
    const watchers = []
    for (const size of [1, 20, 50]) {
      yield* eventually(() => interfaces().length > size)
      watchers.push(yield* follow(Udev.watch(net)))
    }
    yield* Fiber.join(making)
    ip(add("last"))
    for (const { seen, until } of watchers) {
      yield* until(saw("Added last"))
      assert.deepEqual(replay(seen), inSysfs())
      assert.equal(seen.filter((change) => change._tag === "Added").length, 102)
    }
  },

  *"500 scans while devices come and go never fail or miss a stable one"() {
    ip(add("stable"))
    const churn = inBackground([add("c0"), add("c1"), rename("c0", "c2"), "link del c1", "link del c2"])
    let done = false
    const churning = yield* Effect.forkChild(Effect.repeat(churn, { until: () => done }))
    const sizes = new Set<number>()
    for (let scans = 0; scans < 500 || sizes.size < 2; scans++) {
      const names = (yield* Oracle.all(net)).map((device) => device.sysname)
      assert.deepEqual(names.slice(-2), ["lo", "stable"])
      sizes.add(names.length)
      if (scans % 10 === 0) yield* Effect.sleep(1)
    }
    done = true
    yield* Fiber.join(churning)
  },

  *"two renames are two moves, and a device that stops matching is removed"() {
    ip(add("a0"))
    const changes = yield* follow(Udev.watch({ ...net, sysname: "a*" }))
    const everything = yield* follow(Udev.watch({ parent: yield* Udev.fromInterfaceName("a0") }))
    yield* changes.until(saw("Synced"))
    yield* everything.until(saw("Synced"))
    trigger("a0", "add")
    trigger("a0")
    ip(rename("a0", "a1"), rename("a1", "a2"), rename("a2", "b"), rename("b", "a3"))
    yield* changes.until(saw("Added a3"))
    const expected = ["Added a0", "Synced", "Changed a0", "Moved a0 a1", "Moved a1 a2", "Removed a2", "Added a3"]
    assert.deepEqual(changes.seen.map(brief), expected)
    yield* everything.until(saw("Removed a0"))
  },

  *"waitFor finds a device that is there or comes later"() {
    assert.equal((yield* Udev.waitFor({ ...net, sysname: "lo" })).sysname, "lo")
    const waiting = yield* Effect.forkChild(Udev.waitFor({ ...net, sysname: "late?" }))
    yield* inBackground([add("other"), add("late1")])
    assert.equal((yield* Fiber.join(waiting)).sysname, "late1")
  },

  *"forEach holds a scope for each device until it goes, and ends with an error"() {
    ip(add("t0"))
    const log: Array<string> = []
    const use = ({ sysname }: Device) =>
      Effect.gen(function* () {
        yield* Effect.addFinalizer(() => Effect.sync(() => log.push(`-${sysname}`)))
        log.push(`+${sysname}`)
        if (sysname === "tgone") ip("link del tgone")
        return yield* sysname.length > 2 ? Effect.fail(sysname) : Effect.never
      })
    const fiber = yield* Effect.forkChild(Effect.flip(Udev.forEach({ ...net, sysname: "t*" }, use)))
    yield* eventually(() => log.length === 1)
    ip(rename("t0", "t5"), add("t0"), "link del t5")
    yield* eventually(() => log.length === 3)
    ip(add("tgone"))
    yield* eventually(() => log.length === 5)
    ip(add("tbad"))
    assert.equal(yield* Fiber.join(fiber), "tbad")
    assert.deepEqual(log, ["+t0", "+t0", "-t0", "+tgone", "-tgone", "+tbad", "-tbad", "-t0"])
  },

  *"500 monitors leave no descriptor, and the next one works"() {
    const before = Fs.readdirSync("/proc/self/fd").length
    for (let i = 0; i < 500; i++) yield* Effect.scoped(Effect.flatMap(Udev.subscribe(net), follow))
    assert.ok(Fs.readdirSync("/proc/self/fd").length <= before + 1)
    const escaped = yield* Effect.scoped(Udev.subscribe(net))
    assert.equal((yield* Effect.flip(Stream.runDrain(escaped)))._tag, "EBADF")
    const events = yield* follow(yield* Udev.subscribe(net))
    ip(add("t0"))
    yield* events.until(saw("add t0"))
  },

  *"without udevd, asking for its events says why there are none"() {
    const error = yield* Effect.flip(Stream.runDrain(Udev.watch(net, { source: "udev" })))
    assert.equal(error._tag === "UdevUnavailable" && error.reason, "NoUdevd")
    assert.match(error.message, /not running.*\/run\/udev\/control/)
  },

  *"enumeration runs no other program"() {
    const { PATH } = process.env
    process.env.PATH = ""
    yield* Effect.addFinalizer(() => Effect.sync(() => (process.env.PATH = PATH)))
    assert.deepEqual(Oracle.syspaths(yield* Oracle.all(net)), inSysfs())
  },

  *"only the kernel's and root's messages count"() {
    put("/run/udev/control", "")
    const filter = { subsystem: "n?t" }
    const [udev, kernel] = [
      yield* follow(yield* Udev.subscribe(filter)),
      yield* follow(yield* Udev.subscribe(filter, { source: "kernel" }))
    ]
    const socket = yield* Sys.socket(AF_NETLINK, SOCK_RAW, NETLINK_KOBJECT_UEVENT)
    const event = (name: string) => ({
      ACTION: "add",
      DEVPATH: `/devices/${name}`,
      SUBSYSTEM: "net",
      SEQNUM: "1",
      A: "b=c"
    })
    const send = (data: Uint8Array, to: { groups?: number; pid?: number }, uid = 0) =>
      Sys.sendmsg(socket, { data, address: SocketAddress.netlink(to), credentials: { pid: process.pid, uid, gid: 0 } })
    yield* send(kernelMessage(event("pretender")), { groups: 1 })
    yield* send(udevMessage(event("user")), { groups: 2 }, 1000)
    yield* send(udevMessage(event("unicast")), { pid: process.pid })
    yield* send(udevMessage(event("cut")).subarray(0, 90), { groups: 2 })
    yield* send(udevMessage(event("root")), { groups: 2 })
    ip(add("real"))
    yield* udev.until(saw("add root"))
    yield* kernel.until(saw("add real"))
    assert.deepEqual([udev.seen.map(brief), kernel.seen.map(brief)], [["add root"], ["add real"]])
    assert.equal((udev.seen[0] as Udev.Event).device.properties.A, "b=c")
  },

  *"watch gives udevd time for a new device, but reports one that it never gets to"() {
    put("/run/udev/control", "")
    put("/run/udev/queue", "")
    const changes = yield* follow(Udev.watch(net))
    yield* Effect.sleep(50)
    for (const record of ["E:ID_RENAMING=1\n", "G:ready\n"]) {
      put("/run/udev/data/n1.tmp", record)
      Fs.renameSync("/run/udev/data/n1.tmp", "/run/udev/data/n1")
      yield* Effect.sleep(60)
    }
    yield* changes.until(saw("Synced"))
    assert.deepEqual((changes.seen[0] as Udev.Added).device.tags, ["ready"])
    for (const file of ["queue", "data/n1"]) Fs.rmSync(`/run/udev/${file}`)
    assert.equal((yield* Udev.waitFor(net)).initialized, false)
  },

  *"an odd machine and its database read as they do in libudev"(witness) {
    oddMachine("/run/sys", "/run/udev")
    execFileSync("mount", ["--bind", "/run/sys", "/sys"])
    yield* Effect.addFinalizer(() => Effect.sync(() => execFileSync("sh", ["-c", "umount /sys && rm -r /run/sys"])))
    const devices = yield* Oracle.all()
    assert.deepEqual(devices.map(Oracle.plain), Oracle.devicesFrom(witness, "enumerate"))
    assert.equal(devices.length, 7)
    // Node cannot pass an argument that is not UTF-8.
    yield* Oracle.compareAttributeNames(witness, devices.slice(0, 3))
    yield* Oracle.compareAttributes(witness, devices[1]!)
    yield* Oracle.comparePseudoDevices(witness)
  }
}
