/**
 * Every service of the library in one layer.
 */
import { Kernel } from "@effect-linux/core"
import { LinuxFileSystem } from "@effect-linux/platform"
import { Udev } from "@effect-linux/udev"
import type * as FileSystem from "effect/FileSystem"
import * as Layer from "effect/Layer"

/** The real kernel, udev without libudev, and Effect's `FileSystem` on top of them. */
export const layer: Layer.Layer<Kernel | Udev | FileSystem.FileSystem, Kernel.KernelUnavailable> = Layer.provideMerge(
  Layer.merge(Udev.layer, LinuxFileSystem.layer),
  Kernel.layer
)
