// Describes the block device whose path is the argument. It changes nothing, but usually needs root.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Console, Effect } from "effect"
import { Kernel } from "effect-linux/core"
import { Block } from "effect-linux/devices"

const describe = Effect.fn(function* (path: string) {
  const disk = yield* Block.open(path)
  const { logical } = yield* Block.sectorSizes(disk)
  const sectors = (yield* Block.size(disk)) / BigInt(logical)
  const access = (yield* Block.isReadOnly(disk)) ? "read-only" : "writable"
  yield* Console.log(`${path}: ${sectors} sectors of ${logical} bytes, ${access}`)
})

const path = process.argv[2]
const program = path === undefined ? Console.error("Usage: block.ts DEVICE") : describe(path)

program.pipe(Effect.scoped, Effect.provide(Kernel.layer), NodeRuntime.runMain)
