import { Errno, type Fd, type Flags } from "@effect-linux/core"
import { type KernelImpl, refused } from "@effect-linux/core/internal"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Device } from "../Device.ts"
import type { Udev } from "../Udev.ts"

/** Where the files are. Attributes, and the paths that names stand for, are read from here under every backend. */
export interface Roots {
  readonly kernel: KernelImpl
  /** The real path of sysfs. */
  readonly sysfs: string
  /** udevd's folder, with `data`, `queue` and `control`. */
  readonly database: string
}

/** What every device that a filter accepts is sure to have. A backend may use it to save work, or ignore it. */
export interface Narrowing {
  /** Patterns, of which one matches. */
  readonly subsystems?: ReadonlyArray<string> | undefined
  readonly devtypes?: ReadonlyArray<string> | undefined
  readonly tags?: ReadonlyArray<string> | undefined
  /** The real syspath of the device itself or an ancestor. */
  readonly parent?: string | undefined
}

export interface ListenOptions extends Narrowing {
  readonly source: "kernel" | "udev"
  readonly bufferSize: number
}

/** Waits for the next event, as a device with an `action`. `"overflow"` stands where events were lost. */
export type Listener = Effect.Effect<Device | "overflow", Errno>

/** A source of devices. Filters, look-ups, walks and `watch` are built on it. */
export interface Backend extends Roots {
  /** The real syspaths that may be devices, in any order. */
  readonly list: (narrowing: Narrowing) => Effect.Effect<ReadonlyArray<string>, Errno>
  /** The device at a real path in sysfs, if there is one. It throws `Errno`. */
  readonly read: (syspath: string) => Device | undefined
  /** No event is missed from the moment that this succeeds. */
  readonly listen: (options: ListenOptions) => Effect.Effect<Listener, Errno, Scope.Scope>
  readonly open: (device: Device, flags: Flags<"O"> | undefined) => Effect.Effect<Fd, Errno, Scope.Scope>
}

export const Tag: Context.Service<Udev, Udev> = Context.Service("effect-linux/Udev")

/** The service that stands for a backend. */
export const serviceOf = (backend: Backend): Udev => backend as unknown as Udev

/** Runs code that throws `Errno`, or a `Refusal` of an argument of the function `name`. */
export const attempt = <A, E, R>(name: string, body: () => Effect.Effect<A, E, R>): Effect.Effect<A, E | Errno, R> =>
  Effect.suspend((): Effect.Effect<A, E | Errno, R> => {
    try {
      return body()
    } catch (thrown) {
      return Effect.fail(Errno.isErrno(thrown) ? thrown : refused(thrown, { syscall: name }))
    }
  })

/** `attempt` with the backend of the service. */
export const using = <A, E, R>(
  name: string,
  body: (backend: Backend) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | Errno, R | Udev> =>
  Effect.flatMap(Tag, (service) => attempt(name, () => body(service as unknown as Backend)))
