import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { Effect, FileSystem } from "effect"
import { LinuxFileSystem } from "effect-linux/platform"
import { cachedFile, type Case, interleave, longestStall, race, repeated } from "../measure.ts"

const against = "`NodeFileSystem`"

/** The same work on both layers. */
const onBoth = Effect.fnUntraced(function* <A>(make: (fs: FileSystem.FileSystem) => A) {
  return {
    ours: make(yield* Effect.provide(FileSystem.FileSystem, LinuxFileSystem.layer)),
    peer: make(yield* Effect.provide(FileSystem.FileSystem, NodeFileSystem.layer))
  }
})

export const smallFile: Case = Effect.gen(function* () {
  const path = yield* cachedFile(4096)
  const stats = yield* onBoth((fs) => repeated(Effect.map(fs.stat(path), ({ size }) => Number(size))))
  const reads = yield* onBoth((fs) => repeated(Effect.map(fs.readFile(path), (data) => data.length * data.at(-1)!)))
  const common = { against, target: 1 / 8, unit: "ns" } as const
  return [
    { work: "`FileSystem.stat`", ...common, ...(yield* race(stats, { each: 4096 })) },
    { work: "`FileSystem.readFile`, 4 KiB", ...common, ...(yield* race(reads, { each: 4096 })) }
  ]
})

export const largeFile: Case = Effect.gen(function* () {
  const size = 256 * 2 ** 20
  const path = yield* cachedFile(size)
  const reads = yield* onBoth((fs) => repeated(Effect.map(fs.readFile(path), (data) => data.length * data.at(-1)!)))
  const time = yield* race(reads, { each: size, rounds: 15 })
  const stall = yield* interleave({ ours: longestStall(reads.ours(1)), peer: longestStall(reads.peer(1)) }, 9)
  return [
    { work: "`FileSystem.readFile`, 256 MiB", against, target: 1, unit: "ns", ...time },
    { work: "Longest stall during that read", against, unit: "ns", ...stall }
  ]
})
