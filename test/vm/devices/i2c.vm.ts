import assert from "node:assert/strict"
import { spawn } from "node:child_process"
import * as Fs from "node:fs"
import { after, before, test } from "node:test"
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import { type Interceptor, layerIntercepted } from "@effect-linux/core/internal"
import { type Errno, Flags } from "effect-linux/core"
import { I2c, I2C_FUNC_I2C } from "effect-linux/devices"
import { Udev } from "effect-linux/udev"
import * as C from "../../../packages/devices/src/generated/i2c/defs.ts"
import { compile, example, modprobe, run, settle, until } from "../guest.ts"
import { attribute, fails, live } from "./support.ts"

const FUNCTIONS = 0x0f7f0000

const adapter = (name: RegExp): string | undefined =>
  Fs.readdirSync("/sys/class/i2c-dev").find((each) => name.test(attribute(`/sys/class/i2c-dev/${each}/name`)))

let stub = ""
before(() => {
  modprobe("i2c-stub", "chip_addr=0x48,0x50,0x51,0x52", `functionality=${FUNCTIONS}`)
  stub = adapter(/stub/)!
})
after(() => run("modprobe", "-r", "i2c-stub"))

const tool = (name: string, bus: string, ...args: Array<number | string>): Array<number> =>
  run(name, "-y", bus.slice("i2c-".length), ...args.map(String))
    .split(/\s+/)
    .flatMap((word) => (word === "" ? [] : Number(word)))
const get = (...args: Array<number | string>) => tool("i2cget", stub, ...args)
const set = (...args: Array<number | string>) => tool("i2cset", stub, ...args)

test(
  "bytes, words and blocks are what i2cget and i2cset see",
  live(function* () {
    const bus = yield* I2c.open(yield* Udev.fromSubsystemSysname("i2c-dev", stub))
    assert.equal(yield* I2c.functions(bus), FUNCTIONS)
    const long = Uint8Array.from({ length: 32 }, (_, index) => 255 - index)
    yield* I2c.writeByteData(bus, 0x50, 1, 0xab)
    yield* I2c.writeWordData(bus, 0x50, 2, 0xbeef)
    yield* I2c.writeI2cBlockData(bus, 0x50, 0x20, long)
    yield* I2c.writeBlockData(bus, 0x50, 0x80, Uint8Array.of(7, 8, 9))
    assert.deepEqual(
      [get(0x50, 1), get(0x50, 2, "w"), get(0x50, 0x20, "i", 32), get(0x50, 0x80, "s")],
      [[0xab], [0xbeef], [...long], [7, 8, 9]]
    )

    set(0x51, 1, 0xcafe, "w")
    set(0x51, 0x10, 4, 5, 6, "i")
    set(0x51, 0x80, 1, 2, "s")
    assert.deepEqual([yield* I2c.readByteData(bus, 0x51, 1), yield* I2c.readWordData(bus, 0x51, 1)], [0xfe, 0xcafe])
    assert.deepEqual(yield* I2c.readI2cBlockData(bus, 0x51, 0x10, 3), Uint8Array.of(4, 5, 6))
    assert.deepEqual(yield* I2c.readBlockData(bus, 0x51, 0x80), Uint8Array.of(1, 2))
    yield* I2c.writeByte(bus, 0x51, 0x11)
    assert.deepEqual([yield* I2c.readByte(bus, 0x51), yield* I2c.readByte(bus, 0x51)], [5, 6])
    yield* I2c.writeQuick(bus, 0x51)
    yield* fails(I2c.writeQuick(bus, 0x33), "ENODEV")
  })
)

test(
  "fibers that share an adapter each reach their own chip, on threads",
  live(function* () {
    const threads = new Set<boolean>()
    const watching: Interceptor = (_, args, threaded) => void (args[1] === C.I2C_SMBUS && threads.add(threaded))
    const bus = yield* Effect.provide(I2c.open(`/dev/${stub}`), layerIntercepted(watching))
    const twin = yield* I2c.open(bus.fd)
    const registers = Array.from({ length: 20 }, (_, index) => index)
    const work = (address: number) =>
      Effect.forEach(registers, (at) => I2c.writeByteData(at % 2 ? bus : twin, address, at, address + at), {
        concurrency: 4
      })
    yield* Effect.forEach([0x50, 0x51, 0x52], work, { concurrency: "unbounded" })
    for (const address of [0x50, 0x51, 0x52]) {
      assert.deepEqual(
        get(address, 0, "i", 20),
        registers.map((at) => address + at)
      )
    }
    assert.deepEqual([...threads], [true])
  })
)

test(
  "a chip that a driver has is left alone unless forced",
  live(function* () {
    set(0x52, 0, 77)
    Fs.writeFileSync(`/sys/bus/i2c/devices/${stub}/new_device`, "dummy 0x52")
    const bus = yield* I2c.open(`/dev/${stub}`)
    yield* fails(I2c.readByteData(bus, 0x52, 0), "EBUSY", /claimed address 0x52/)
    yield* fails(I2c.transfer(bus, [{ address: 0x52, read: 1 }]), "EBUSY")
    assert.equal(yield* I2c.readByteData(yield* I2c.open(bus.fd, { force: true }), 0x52, 0), 77)
    Fs.writeFileSync(`/sys/bus/i2c/devices/${stub}/delete_device`, "0x52")
  })
)

test(
  "what does not fit the bus is refused by name",
  live(function* () {
    const bus = yield* I2c.open(`/dev/${stub}`)
    const read = { address: 0x50, read: 1 }
    yield* fails(I2c.readByte(bus, 0x80), "EINVAL", /address/)
    yield* fails(I2c.readByte(yield* I2c.open(bus.fd, { tenBit: true }), 0x250), "ENODEV")
    yield* fails(I2c.writeByteData(bus, 0x50, 0, 256), "EINVAL", /value/)
    yield* fails(I2c.writeBlockData(bus, 0x50, 0, new Uint8Array(33)), "EINVAL", /data/)
    yield* fails(I2c.readI2cBlockData(bus, 0x50, 0, 33), "EINVAL", /length/)
    yield* fails(I2c.transfer(bus, [{ address: 0x50, read: 65537 }]), "EINVAL", /messages\[0\]\.read/)
    yield* fails(I2c.transfer(bus, [{ address: 0x50, write: new Uint8Array(8193) }]), "EINVAL", /write/)
    yield* fails(I2c.transfer(bus, Array(43).fill(read)), "EINVAL", /messages/)
    yield* fails(I2c.transfer(bus, Array(42).fill(read)), "EOPNOTSUPP")
    yield* fails(I2c.open("/dev/null"), "WrongDevice")
  })
)

// The bridge's driver waits only 50 ms for each answer, which a busy host can miss.
const patiently = <A, E>(effect: Effect.Effect<A, E>, late: (error: E) => boolean) =>
  Effect.retry(effect, { while: late, times: 30, schedule: Schedule.spaced("300 millis") })

test(
  "combined transfers pass through a real driver as those of i2ctransfer do",
  live(function* () {
    run("modprobe", "--all", "uhid", "hid-cp2112")
    const program = yield* Effect.promise(() => compile("test/vm/devices/bridge.c"))
    yield* Effect.acquireRelease(
      Effect.sync(() => spawn(program, { stdio: "inherit" })),
      (bridge) =>
        Effect.promise(() => (bridge.kill(), until(() => Fs.readdirSync("/sys/bus/hid/devices").length === 0)))
    )
    yield* Effect.promise(() => until(() => adapter(/CP2112/) !== undefined, 60))
    settle()
    const name = adapter(/CP2112/)!
    const bus = yield* I2c.open(`/dev/${name}`)
    const ours = <A>(effect: Effect.Effect<A, Errno>) => patiently(effect, ({ _tag }) => _tag === "ETIMEDOUT")
    const theirs = (...args: Array<number | string>) =>
      patiently(
        Effect.try(() => tool("i2ctransfer", name, ...args)),
        ({ cause }) => /timed out/.test(String(cause))
      )
    assert.ok(Flags.has(yield* I2c.functions(bus), I2C_FUNC_I2C))

    const address = 0x50
    const write = Uint8Array.of(99, 99, 0x10, 1, 2, 3, 99).subarray(2, 6)
    assert.deepEqual(yield* ours(I2c.transfer(bus, [{ address, write }])), [])
    assert.deepEqual(yield* theirs("w1@0x50", 0x10, "r4"), [1, 2, 3, 0])
    yield* theirs("w4@0x50", 0x70, 7, 8, 9)
    const [bytes] = yield* ours(
      I2c.transfer(bus, [
        { address, write: Uint8Array.of(0) },
        { address, read: 200 }
      ])
    )
    const expected = new Uint8Array(200)
    expected.set([1, 2, 3], 0x10)
    expected.set([7, 8, 9], 0x70)
    assert.deepEqual(bytes, expected)
    assert.equal(yield* ours(I2c.processCall(bus, address, 0x6e, 0x0605)), 0x0807)
    assert.deepEqual(yield* theirs("w1@0x50", 0x6e, "r2"), [5, 6])
    yield* fails(ours(I2c.transfer(bus, [{ address: 0x51, read: 1 }])), "EIO")
  })
)

test("the I2C example reads a temperature below zero", async () => {
  set(0x48, 0, 0x80e6, "w")
  assert.equal(await example("docs/examples/i2c.ts", `/dev/${stub}`), "-25.5 °C\n")
})
