import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { test } from "node:test"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Kernel, Sys } from "effect-linux/core"
import { Block, Loop } from "effect-linux/devices"
import { example, modprobe, run, settle, until } from "../guest.ts"

const go = <A>(effect: Effect.Effect<A, unknown, Kernel | Scope.Scope>): Promise<A> =>
  Effect.runPromise(effect.pipe(Effect.scoped, Effect.provide(Kernel.layer)))

/** A master boot record with partitions of these numbers of sectors, one after the other. */
const table = (...sizes: Array<number>): Buffer => {
  const sector = Buffer.alloc(512)
  let start = 64
  for (const [index, size] of sizes.entries()) {
    const entry = sector.subarray(446 + 16 * index)
    entry[4] = 0x83
    entry.writeUInt32LE(start, 8)
    entry.writeUInt32LE(size, 12)
    start += size
  }
  sector.writeUInt16LE(0xaa55, 510)
  return sector
}

const partitionsOf = (path: string): Array<number> =>
  [1, 2, 3].flatMap((n) => (Fs.existsSync(`${path}p${n}`) ? Number(run("blockdev", "--getsz", `${path}p${n}`)) : []))

test("partitions are scanned on request, read again, and go with the loop device", async () => {
  const file = "/tmp/partitioned.img"
  Fs.writeFileSync(file, table(128, 256))
  Fs.truncateSync(file, 2 ** 20)
  const path = await go(
    Effect.gen(function* () {
      assert.deepEqual(partitionsOf((yield* Loop.attach(file)).path), [])
      const loop = yield* Loop.attach(file, { partitionScan: true })
      settle()
      assert.deepEqual(partitionsOf(loop.path), [128, 256])
      yield* Sys.pwrite(loop.fd, table(64, 32, 512), 0)
      yield* Block.flush(loop)
      const whileOpen = Effect.andThen(Block.open(`${loop.path}p1`), Effect.flip(Block.rereadPartitions(loop)))
      assert.equal((yield* Effect.scoped(whileOpen))._tag, "EBUSY")
      yield* Block.rereadPartitions(loop)
      settle()
      assert.deepEqual(partitionsOf(loop.path), [64, 32, 512])
      return loop.path
    })
  )
  await until(() => !Fs.existsSync(`${path}p1`) && run("losetup", "--associated", file) === "")
})

test("a SCSI disk has its own sector sizes, is no loop device, and can go while it is changed", async () => {
  modprobe("scsi_debug", "dev_size_mb=8", "physblk_exp=3")
  const find = () => Fs.readdirSync("/sys/block").find((name) => name.startsWith("sd"))
  await until(() => find() !== undefined && Fs.existsSync(`/dev/${find()}`))
  const name = find()!
  await go(
    Effect.gen(function* () {
      const disk = yield* Block.open(`/dev/${name}`)
      const { logical, physical } = yield* Block.sectorSizes(disk)
      assert.deepEqual([logical, physical], [512, 4096])
      assert.equal((yield* Effect.flip(Loop.open(`/dev/${name}`)))._tag, "WrongDevice")
      yield* Block.setReadOnly(disk, true)
      Fs.writeFileSync(`/sys/block/${name}/device/delete`, "1")
    })
  )
  settle()
  run("modprobe", "-r", "scsi_debug")
})

test("the clock of the manual's own device interface ticks", async () => {
  const [first, second] = (await example("docs/examples/rtc/main.ts")).trim().split("\n").map(Date.parse)
  assert.ok(second! > first! && Math.abs(first! - Date.now()) < 600_000)
})
