// Runs in network and mount namespaces of its own, and prints the name of each check that passes.
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import * as Fs from "node:fs"
import { Effect, Fiber, Option, type Scope, Stream } from "effect"
import { Kernel } from "effect-linux/core"
import { Tun } from "effect-linux/devices"
import { Udev } from "effect-linux/udev"

interface Link {
  readonly ifname: string
  readonly mtu: number
  readonly flags: Array<string>
  readonly link_type: string
  readonly addr_info: Array<{ local: string; prefixlen: number; scope: string }>
}

const ip = (command: string) => execFileSync("ip", ["-json", ...command.split(" ")], { encoding: "utf8" })
const link = (name: string) => (JSON.parse(ip("address")) as Array<Link>).find(({ ifname }) => ifname === name)
const state = (name: string) => {
  const { addr_info, flags, mtu } = link(name)!
  const addresses = addr_info.filter(({ scope }) => scope === "global").map((one) => `${one.local}/${one.prefixlen}`)
  return { addresses, mtu, up: flags.includes("UP") }
}
const tagOf = <A, R>(effect: Effect.Effect<A, { _tag: string }, R>) =>
  Effect.map(Effect.flip(effect), ({ _tag }) => _tag)

const checks: Record<
  string,
  () => Generator<Effect.Effect<unknown, unknown, Kernel | Udev | Scope.Scope>, void, never>
> = {
  *lifetime() {
    yield* Effect.scoped(
      Effect.gen(function* () {
        const [tun, tap] = [yield* Tun.create({ name: "t%d" }), yield* Tun.create({ type: "tap" })]
        assert.deepEqual([tun.name, tun.type, link("t0")?.link_type], ["t0", "tun", "none"])
        assert.deepEqual([tap.name, tap.type, link("tap0")?.link_type], ["tap0", "tap", "ether"])
        assert.equal(yield* tagOf(Tun.create({ name: "t0" })), "EBUSY")
      })
    )
    assert.deepEqual([link("t0"), link("tap0")], [undefined, undefined])
  },

  *undoing() {
    ip("tuntap add kept mode tap")
    ip("address add 10.1.0.1/20 dev kept")
    ip("address add 10.1.0.2/20 dev kept")
    const before = state("kept")
    const failing = Effect.gen(function* () {
      const tap = yield* Tun.open(yield* Udev.fromSubsystemSysname("net", "kept"))
      yield* Tun.setAddress(tap, "10.2.0.1/30")
      yield* Tun.setAddress(tap, "fd00::1/64")
      yield* Tun.setMtu(tap, 1300)
      yield* Tun.setUp(tap, true)
      assert.deepEqual(state("kept"), {
        addresses: ["10.1.0.1/20", "10.2.0.1/30", "10.1.0.2/20", "fd00::1/64"],
        mtu: 1300,
        up: true
      })
      const seen = yield* Effect.all([Tun.address(tap), Tun.mtu(tap), Tun.isUp(tap)])
      assert.deepEqual([tap.type, ...seen], ["tap", Option.some("10.1.0.1/20"), 1300, true])
      return yield* Effect.fail({ _tag: "Planned" })
    })
    assert.equal(yield* tagOf(Effect.scoped(failing)), "Planned")
    assert.deepEqual(state("kept"), before)
  },

  *routes() {
    const tun = yield* Tun.create({ name: "fifteen-letters" })
    yield* Tun.setAddress(tun, "10.5.0.1/24")
    yield* Tun.setUp(tun, true)
    ip("route add 10.7.0.0/16 via 10.5.0.9")
    const before = ip("route")
    for (const cidr of ["10.6.0.1/24", "10.5.0.2/24"]) yield* Effect.scoped(Tun.setAddress(tun, cidr))
    assert.equal(yield* tagOf(Effect.scoped(Tun.setAddress(tun, "10.5.0.1/24"))), "EEXIST")
    assert.deepEqual([ip("route"), state(tun.name).addresses], [before, ["10.5.0.1/24"]])
  },

  *renaming() {
    const tun = yield* Tun.create({ name: "old" })
    ip("link set old name new")
    yield* Tun.create({ name: "old" })
    yield* Effect.scoped(
      Effect.map(Tun.setAddress(tun, "10.3.0.1/32"), () =>
        assert.deepEqual([state("new").addresses, state("old").addresses], [["10.3.0.1/32"], []])
      )
    )
    assert.deepEqual(yield* Tun.address(tun), Option.none())
  },

  *refusals() {
    assert.equal(yield* tagOf(Tun.open("lo")), "WrongDevice")
    assert.equal(yield* tagOf(Tun.open(yield* Udev.fromSubsystemSysname("mem", "zero"))), "WrongDevice")
    assert.equal(yield* tagOf(Tun.open("absent")), "ENODEV")
    assert.equal(link("absent"), undefined)
    for (const name of ["", "a b", "a/b", "x".repeat(16)]) assert.equal(yield* tagOf(Tun.create({ name })), "EINVAL")
    const tun = yield* Tun.create()
    for (const cidr of ["10.0.0.1", "10.0.0.256/8", "10.0.0.1/33"])
      assert.equal(yield* tagOf(Tun.setAddress(tun, cidr)), "EINVAL")
    assert.equal(yield* tagOf(Tun.setMtu(tun, 10)), "EINVAL")
    assert.equal(yield* tagOf(Stream.run(Stream.make(new Uint8Array(20).fill(0x45)), Tun.toSink(tun))), "EIO")
  },

  *deletion() {
    const tun = yield* Tun.create({ name: "doomed" })
    yield* Tun.setAddress(tun, "10.4.0.1/24")
    yield* Tun.setAddress(tun, "fd00:4::1/64")
    yield* Tun.setUp(tun, true)
    const reader = yield* Effect.forkChild(Stream.runDrain(Tun.toStream(tun)), { startImmediately: true })
    ip("link delete doomed")
    yield* Fiber.join(reader)
  }
}

execFileSync("mount", ["-t", "sysfs", "sysfs", "/sys"])
const open = () =>
  Fs.readdirSync("/proc/self/fd").filter(
    (fd) => Fs.existsSync(`/proc/self/fd/${fd}`) && /^socket|tun$/.test(Fs.readlinkSync(`/proc/self/fd/${fd}`))
  ).length
const atStart = open()
for (const [name, check] of Object.entries(checks)) {
  await Effect.runPromise(
    Effect.gen(check).pipe(Effect.scoped, Effect.provide(Udev.layer), Effect.provide(Kernel.layer))
  )
  assert.equal(open(), atStart)
  console.log(name)
}
