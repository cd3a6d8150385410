import type { Effect, Layer, Option, Scope, Stream } from "effect"
import { type Errno, type Fd, type Kernel, O_RDONLY, SEEK_SET } from "effect-linux/core"
import { Device, Udev } from "effect-linux/udev"

declare const zero: Device

Udev.layer satisfies Layer.Layer<Udev, never, Kernel>
Udev.layerLibudev satisfies Layer.Layer<Udev, Udev.UdevUnavailable, Kernel>
Udev.fromSubsystemSysname("mem", "zero") satisfies Effect.Effect<Device, Udev.DeviceNotFound | Errno, Udev>
Device.attribute(zero, "dev") satisfies Effect.Effect<Option.Option<string>, Errno, Udev>
Device.open(zero, O_RDONLY) satisfies Effect.Effect<Fd, Errno, Udev | Scope.Scope>
Udev.enumerate({ subsystem: "block" }) satisfies Stream.Stream<Device, Errno, Udev>
Udev.forEach({}, (device) => Device.open(device)) satisfies Effect.Effect<never, Udev.UdevUnavailable | Errno, Udev>

// @ts-expect-error A node needs a scope.
Device.open(zero) satisfies Effect.Effect<Fd, Errno, Udev>
// @ts-expect-error It is not a flag of open.
Device.open(zero, SEEK_SET)
// @ts-expect-error A malformed id is an error of its own.
Udev.fromDeviceId("n1") satisfies Effect.Effect<Device, Udev.DeviceNotFound | Errno, Udev>
// @ts-expect-error There is no such criterion.
Udev.watch({ subsytem: "net" })
// @ts-expect-error Synced has no device.
export const deviceOf = (change: Udev.Change): Device => change.device
// @ts-expect-error A device is immutable.
zero.properties.MAJOR = "2"
