import { Effect, type FileSystem, Layer, Schema } from "effect"
import { type Errno, Kernel } from "effect-linux/core"
import { LinuxFileSystem, LinuxSchema, Trace } from "effect-linux/platform"

export const traced: Layer.Layer<FileSystem.FileSystem, Kernel.KernelUnavailable | Errno> = LinuxFileSystem.layer.pipe(
  Layer.provide(Trace.layerLog({ calls: ["open"] })),
  Layer.provide(Kernel.layer)
)

// @ts-expect-error It needs a kernel.
export const alone: Layer.Layer<FileSystem.FileSystem> = LinuxFileSystem.layer

const Missing = LinuxSchema.ErrnoOf("ENOENT", "ENODEV")
const missing = Schema.decodeUnknownSync(Missing)({})
export const narrowed: Errno.Of<"ENOENT"> | Errno.Of<"ENODEV"> = missing
export const handled: Effect.Effect<void> = Effect.catchTag(
  Effect.fail(missing),
  ["ENOENT", "ENODEV"],
  () => Effect.void
)

// @ts-expect-error There is no such errno.
LinuxSchema.ErrnoOf("ENOPE")
