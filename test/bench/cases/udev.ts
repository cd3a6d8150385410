import * as assert from "node:assert/strict"
import { Effect, Stream } from "effect"
import { Udev } from "effect-linux/udev"
import { plug, put } from "../../udev/support/tree.ts"
import { type Case, type Figure, interleave, longestStall, orSkipped, race, repeated, scratch } from "../measure.ts"
import { addon, fromC } from "../native.ts"

const countProperties = Stream.runFold(
  Udev.enumerate(),
  () => 0,
  (sum, device) => sum + Object.keys(device.properties).length
)

const fromNpm = Effect.map(addon<{ readonly list: () => ReadonlyArray<object> }>("udev"), ({ list }) =>
  // It puts the syspath among the properties.
  repeated(Effect.sync(() => list().reduce((sum, device) => sum + Object.keys(device).length - 1, 0)))
)

export const udev: Case = Effect.gen(function* () {
  const work = `List ${yield* Stream.runCount(Udev.enumerate())} devices with properties`
  const ours = repeated(Effect.provideService(countProperties, Udev.Udev, yield* Udev.Udev))
  const each = yield* ours(1)
  const peers = [
    ["libudev from C", fromC("udev", "list_devices")],
    ["npm `udev`", fromNpm]
  ] as const
  const rows = yield* Effect.forEach(peers, ([against, side]) =>
    Effect.flatMap(side, (peer) => race({ ours, peer }, { each, rounds: 31 })).pipe(
      Effect.map((figures) => [{ work, against, target: 1 / 3, unit: "ns" as const, ...figures }]),
      orSkipped
    )
  )
  return rows.flat()
}).pipe(Effect.provide(Udev.layer))

/** Gives the effect that lists a generated tree of `size` devices, each with a record in the database. */
const generated = Effect.fnUntraced(function* (size: number) {
  const folder = yield* scratch()
  const [sysfs, database] = [`${folder}/sys`, `${folder}/udev`]
  for (let n = 0; n < size; n++) {
    const uevent = `MAJOR=240\nMINOR=${n}\nDEVNAME=probe${n}\n`
    plug(sysfs, { path: `hub${n % 50}/probe${n}`, subsystem: `class/kind${n % 5}`, uevent })
    put(`${database}/data/c240:${n}`, `S:probes/${n}\nI:5\nE:ID_SERIAL=${n}\nG:seat\nQ:seat\nV:1\n`)
  }
  return Effect.provide(Stream.runCollect(Udev.enumerate()), Udev.layerWith({ sysfs, database }))
})

const heapUsed = (): number => (gc!(), gc!(), process.memoryUsage().heapUsed)

const tenfold = ({ low, median }: Figure): Figure => ({ median: median * 10, low: low * 10 })

export const udevScale: Case = Effect.gen(function* () {
  const [small, large] = [yield* generated(1000), yield* generated(10_000)]
  const share = (list: typeof small, size: number) => repeated(Effect.map(list, ({ length }) => length / size))
  const kept = (list: typeof small) =>
    Effect.suspend(() => {
      const before = heapUsed()
      return Effect.map(list, (devices) => {
        const held = heapUsed() - before
        assert.ok(held > devices.length * 100, "the list was not measured")
        return held
      })
    })
  const time = yield* race({ ours: share(large, 10_000), peer: share(small, 1000) }, { each: 1, rounds: 7 })
  const memory = yield* interleave({ ours: kept(large), peer: kept(small) }, 3)
  const stall = yield* interleave({ ours: longestStall(large), peer: longestStall(small) }, 5)
  const scaled = { against: "Ten times that for 1,000", target: 1.25 }
  return [
    { work: "List 10,000 generated devices", ...scaled, unit: "ns", ours: time.ours, peer: tenfold(time.peer) },
    { work: "Memory that the list holds", ...scaled, unit: "bytes", ours: memory.ours, peer: tenfold(memory.peer) },
    { work: "Longest stall during that scan", against: "That for 1,000", unit: "ns", ...stall }
  ]
})
