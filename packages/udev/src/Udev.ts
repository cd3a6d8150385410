/**
 * Finds devices, lists them, and follows them as they come and go.
 */
import type { Errno, Kernel, Name } from "@effect-linux/core"
import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import type { Device } from "./Device.ts"
import { serviceOf, Tag, using } from "./internal/backend.ts"
import * as Daemon from "./internal/daemon.ts"
import type { UdevUnavailable } from "./internal/errors.ts"
import { compile, type Filter } from "./internal/filter.ts"
import { defaultRoots, fileBackend, rootsOf } from "./internal/layers.ts"
import { available, queryHwdb } from "./internal/libudev.ts"
import { libudevBackend } from "./internal/libudevBackend.ts"
import { textOf } from "./internal/paths.ts"
import { collected } from "./internal/slices.ts"
import { subsystemFolders } from "./internal/sysfs.ts"
import { plant, scan, type Tree } from "./internal/walk.ts"

export { DeviceNotFound, InvalidDeviceId, UdevUnavailable } from "./internal/errors.ts"
export type { Filter, Patterns } from "./internal/filter.ts"
export * from "./internal/lookup.ts"
export { type Event, monitor, type MonitorOptions, type Overflow, subscribe } from "./internal/monitor.ts"
export type { Added, Change, Changed, Moved, Removed, Synced } from "./internal/tracker.ts"
export type { Tree } from "./internal/walk.ts"
export * from "./internal/watch.ts"

/** Access to the system's devices. It is opaque: use it through the functions of `Udev` and `Device`. */
export interface Udev {
  readonly "~effect-linux/Udev": "~effect-linux/Udev"
}

/** The key of the service. */
export const Udev: Context.Service<Udev, Udev> = Tag

/** Reads sysfs, udevd's database and netlink directly. It needs neither libudev nor udevd. */
export const layer: Layer.Layer<Udev, never, Kernel> = Layer.effect(
  Udev,
  Effect.map(defaultRoots, (roots) => serviceOf(fileBackend(roots)))
)

/** Gets devices and events from the system's libudev, and fails if that does not load. */
export const layerLibudev: Layer.Layer<Udev, UdevUnavailable, Kernel> = Layer.effect(
  Udev,
  Effect.flatMap(defaultRoots, (roots) =>
    Effect.as(available(roots.kernel, "Udev.layerLibudev"), serviceOf(libudevBackend(roots)))
  )
)

/** Where `layerWith` looks. */
export interface LayerOptions {
  /** In place of `/sys`. Syspaths then start with this. */
  readonly sysfs?: Name | undefined
  /** In place of `/run/udev`. */
  readonly database?: Name | undefined
}

/** `layer` for other folders, such as the host's in a container. */
export const layerWith = (options: LayerOptions): Layer.Layer<Udev, Errno, Kernel> =>
  Layer.effect(
    Udev,
    Effect.map(rootsOf(options), (roots) => serviceOf(fileBackend(roots)))
  )

/** The devices that exist and match, parents first. Those that go during the scan are left out. */
export const enumerate = (filter?: Filter): Stream.Stream<Device, Errno, Udev> =>
  Stream.unwrap(using("Udev.enumerate", (backend) => Effect.succeed(scan(backend, compile(backend, filter)))))

/** The devices that match, with their ancestors, as trees. */
export const tree = (filter?: Filter): Effect.Effect<ReadonlyArray<Tree>, Errno, Udev> =>
  using("Udev.tree", (backend) =>
    Effect.flatMap(Stream.runCollect(scan(backend, compile(backend, filter))), (devices) =>
      collected("Udev.tree", () => plant(backend, devices))
    )
  )

/** The names of all buses and classes, sorted. */
export const subsystems: Effect.Effect<ReadonlyArray<string>, Errno, Udev> = using("Udev.subsystems", (backend) =>
  Effect.succeed([...new Set(subsystemFolders(backend).map(({ name }) => name))].sort())
)

/** Whether udevd runs, and so whether devices get links, tags and the properties of its rules. */
export const isDaemonRunning: Effect.Effect<boolean, Errno, Udev> = using("Udev.isDaemonRunning", (backend) =>
  Effect.succeed(Daemon.isRunning(backend))
)

/** Waits until udevd has no event left to handle. Without udevd there is nothing to wait for. */
export const settle: Effect.Effect<void, Errno, Udev> = using("Udev.settle", Daemon.settle)

/** What the hardware database says of a modalias, such as `"usb:v1D6Bp0002"`. It needs libudev, under any layer. */
export const hwdb = (
  modalias: string
): Effect.Effect<Readonly<Record<string, string>>, UdevUnavailable | Errno, Udev> =>
  using("Udev.hwdb", ({ kernel }) => queryHwdb(kernel, textOf("modalias", modalias)))
