import type { Errno } from "@effect-linux/core"
import { Check, quote } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Action, Device } from "../Device.ts"
import type { Udev } from "../Udev.ts"
import { attempt, type Backend, type ListenOptions, using } from "./backend.ts"
import { isRunning } from "./daemon.ts"
import { UdevUnavailable } from "./errors.ts"
import { compile, type Filter } from "./filter.ts"

/** Where events come from, and how many can wait. */
export interface MonitorOptions {
  /** udevd's events come after its rules have run. By default they are used if it runs, and the kernel's otherwise. */
  readonly source?: "kernel" | "udev" | undefined
  /** The size of the socket's buffer in bytes; 16 MiB by default. Without `CAP_NET_ADMIN`, `rmem_max` caps it. */
  readonly bufferSize?: number | undefined
}

/** Something happened to a device. */
export interface Event {
  readonly _tag: "Event"
  readonly action: Action
  readonly device: Device
}

/** Events were lost at this point, because the buffer was full. */
export interface Overflow {
  readonly _tag: "Overflow"
}

export const listenOptions = (
  backend: Backend,
  options: MonitorOptions = {}
): Effect.Effect<ListenOptions, UdevUnavailable> => {
  const running = isRunning(backend)
  const given = Check.options("options", options, ["source", "bufferSize"])
  const { bufferSize = 16 << 20, source = running ? "udev" : "kernel" } = given
  if (source !== "kernel" && source !== "udev") return Check.refuse("source", '"kernel" or "udev"', source)
  const checked = { source, bufferSize: Check.integer("bufferSize", bufferSize, 1, 2 ** 30) } as const
  if (source === "kernel" || running) return Effect.succeed(checked)
  const message =
    `udevd sends no events here: it is not running, as ${quote(`${backend.database}/control`)} does not exist. ` +
    `That is usual in a container. Use the source "kernel"`
  return Effect.fail(new UdevUnavailable({ reason: "NoUdevd", message }))
}

/** `monitor` in two steps: once this succeeds, the stream misses no event, even if it is run later. */
export const subscribe = (
  filter?: Filter,
  options?: MonitorOptions
): Effect.Effect<Stream.Stream<Event | Overflow, Errno>, UdevUnavailable | Errno, Udev | Scope.Scope> =>
  using("Udev.monitor", (backend) => {
    const { narrowing, test } = compile(backend, filter)
    const eventsOf = (device: Device | "overflow"): Array<Event | Overflow> => {
      if (device === "overflow") return [{ _tag: "Overflow" }]
      return test(device) ? [{ _tag: "Event", action: Option.getOrElse(device.action, () => "other"), device }] : []
    }
    return listenOptions(backend, options).pipe(
      Effect.flatMap((checked) => backend.listen({ ...narrowing, ...checked })),
      Effect.map((next) =>
        Stream.fromIterableEffectRepeat(
          Effect.flatMap(next, (device) => attempt("Udev.monitor", () => Effect.succeed(eventsOf(device))))
        )
      )
    )
  })

/** The events of matching devices, from when the stream is run. It never ends, and goes on after an `Overflow`. */
export const monitor = (
  filter?: Filter,
  options?: MonitorOptions
): Stream.Stream<Event | Overflow, UdevUnavailable | Errno, Udev> => Stream.unwrap(subscribe(filter, options))
