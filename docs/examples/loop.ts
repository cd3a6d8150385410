// Shows a file in memory as a disk, and makes the disk grow. It needs root.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Console, Effect } from "effect"
import { Kernel, Sys } from "effect-linux/core"
import { Block, Loop } from "effect-linux/devices"

const MiB = 2 ** 20

const program = Effect.gen(function* () {
  const file = yield* Sys.memfd_create("disk")
  yield* Sys.ftruncate(file, 9 * MiB)
  const loop = yield* Loop.attach(file, { offset: MiB })
  yield* Console.log(`${loop.path} has ${yield* Block.size(loop)} bytes`)
  yield* Sys.ftruncate(file, 17 * MiB)
  yield* Loop.resize(loop)
  yield* Console.log(`${loop.path} has ${yield* Block.size(loop)} bytes`)
})

program.pipe(Effect.scoped, Effect.provide(Kernel.layer), NodeRuntime.runMain)
