import type { Errno } from "@effect-linux/core"
import { Check, pause } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as FiberMap from "effect/FiberMap"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Device } from "../Device.ts"
import type { Udev } from "../Udev.ts"
import { attempt, type Backend, using } from "./backend.ts"
import { caughtUp, isBusy } from "./daemon.ts"
import { isReady } from "./device.ts"
import type { UdevUnavailable } from "./errors.ts"
import { exists } from "./files.ts"
import { compile, type Filter, type Test } from "./filter.ts"
import { listenOptions, type MonitorOptions } from "./monitor.ts"
import { inOrder, isNormal } from "./paths.ts"
import { collected } from "./slices.ts"
import { crawl, withRecord } from "./sysfs.ts"
import { type Change, Tracker, type World } from "./tracker.ts"
import { scan } from "./walk.ts"

const worldOf = (backend: Backend): World => {
  const { kernel, read, sysfs } = backend
  const isListed = ({ devpath, subsystem }: Device): boolean =>
    devpath.startsWith("/devices/") &&
    Option.exists(
      subsystem,
      (name) => isNormal(name) && (exists(kernel, `${sysfs}/class/${name}`) || exists(kernel, `${sysfs}/bus/${name}`))
    )
  const below = (syspath: string): Array<Device> =>
    inOrder(crawl(backend, syspath))
      .flatMap((path) => read(path) ?? [])
      .filter(isListed)
  return { sysfs, read, below, isListed }
}

const LOOK_MILLIS = 25
/** How long udevd's queue must be empty before we take it that udevd will not get to a device. */
const IDLE_MILLIS = 200
const LONGEST_MILLIS = 5000

// udevd writes a first record, with one of these and without what the rules add, while it is still at work.
const isDone = (device: Device): boolean =>
  isReady(device) && (device.properties.ID_RENAMING ?? device.properties.ID_PROCESSING) === undefined

/** A device that came a moment ago has neither its links nor its permissions yet, so udevd gets some time for it. */
const onceReady = (
  backend: Backend,
  test: Test,
  found: ReadonlyArray<Device>
): Effect.Effect<ReadonlyArray<Device>, Errno> =>
  Effect.gen(function* () {
    let devices = found
    const start = performance.now()
    if (!devices.every(isDone)) yield* Effect.raceFirst(caughtUp(backend), pause(LONGEST_MILLIS - IDLE_MILLIS))
    let busy = performance.now()
    while (!devices.every(isDone) && performance.now() < Math.min(busy + IDLE_MILLIS, start + LONGEST_MILLIS)) {
      yield* pause(LOOK_MILLIS)
      const before = devices
      devices = yield* collected("Udev.watch", function* () {
        if (isBusy(backend)) busy = performance.now()
        for (const device of before) {
          const now = isDone(device) ? device : backend.read(device.syspath)
          yield now === device || (now !== undefined && Option.isSome(now.subsystem) && test(now)) ? now : undefined
        }
      })
    }
    return devices
  })

/**
 * The matching devices that exist, then `Synced`, then every change, with no gap and no duplicate. If events are lost
 * because the consumer is slow, it scans again and emits the difference. It never ends.
 */
export const watch = (
  filter?: Filter,
  options?: MonitorOptions
): Stream.Stream<Change, UdevUnavailable | Errno, Udev> =>
  Stream.unwrap(
    using("Udev.watch", (backend) => {
      const matcher = compile(backend, filter)
      const tracker = new Tracker(worldOf(backend), matcher.test)
      return Effect.flatMap(listenOptions(backend, options), (checked) => {
        const resync = Stream.runCollect(scan(backend, matcher)).pipe(
          Effect.flatMap((found) =>
            checked.source === "udev" ? onceReady(backend, matcher.test, found) : Effect.succeed(found)
          ),
          Effect.map((found) => tracker.scanned(found))
        )
        const complete = (event: Device): Device => (checked.source === "kernel" ? withRecord(backend, event) : event)
        const changesOf = (device: Device | "overflow"): Effect.Effect<Array<Change>, Errno> =>
          device === "overflow"
            ? resync
            : attempt("Udev.watch", () => Effect.succeed(tracker.received(complete(device))))
        // A device never leaves its subsystem, but it can lose a tag, and that event must arrive. So must the
        // renaming of an interface, which moves the devices below it.
        const subsystems = matcher.narrowing.subsystems?.concat("net")
        return Effect.map(backend.listen({ subsystems, ...checked }), (next) =>
          Stream.concat(
            Stream.fromIterableEffect(resync),
            Stream.fromIterableEffectRepeat(Effect.flatMap(next, changesOf))
          )
        )
      })
    })
  )

/**
 * The first device that matches, whether it exists already or comes later. Add `Effect.timeout` to limit the wait.
 *
 * A device is tested again only when it has an event. Most attributes, such as an interface's `operstate` and `mtu`,
 * change without one, so poll `Device.attribute` to wait for those.
 */
export const waitFor = (
  filter?: Filter,
  options?: MonitorOptions
): Effect.Effect<Device, UdevUnavailable | Errno, Udev> =>
  watch(filter, options).pipe(
    Stream.filter((change) => change._tag === "Added"),
    Stream.runHead,
    Effect.map((first) => Option.getOrThrow(first).device)
  )

// A driver fails the calls on its node a little before its device leaves sysfs.
const GRACE_MILLIS = 250

interface Job {
  syspath: string
}

/**
 * Runs `use` for each matching device, each in a fiber and a scope of its own, and interrupts it when its device goes.
 * It goes on through changes and moves. If one fails while its device is still there, all end with that error.
 */
export const forEach = <E, R>(
  filter: Filter | undefined,
  use: (device: Device) => Effect.Effect<unknown, E, R>,
  options?: MonitorOptions
): Effect.Effect<never, E | UdevUnavailable | Errno, Udev | Exclude<R, Scope.Scope>> =>
  using("Udev.forEach", (backend) => {
    if (typeof use !== "function") Check.refuse("use", "a function", use)
    return Effect.gen(function* () {
      const fibers = yield* FiberMap.make<number, unknown, E | Errno>()
      const jobs = new Map<string, Job & { readonly key: number }>()
      let keys = 0
      const unlessGone = (job: Job, error: E): Effect.Effect<void, E | Errno> =>
        Effect.andThen(
          pause(GRACE_MILLIS),
          attempt("Udev.forEach", () => (backend.read(job.syspath) === undefined ? Effect.void : Effect.fail(error)))
        )
      const follow = (change: Change): Effect.Effect<unknown, never, Exclude<R, Scope.Scope>> => {
        if (change._tag === "Synced" || change._tag === "Changed") return Effect.void
        const { syspath } = change.device
        const before = change._tag === "Moved" ? change.oldSyspath : syspath
        const job = jobs.get(before) ?? { key: keys++, syspath }
        jobs.delete(before)
        if (change._tag === "Removed") return FiberMap.remove(fibers, job.key)
        jobs.set((job.syspath = syspath), job)
        if (change._tag === "Moved") return Effect.void
        const work = Effect.scoped(Effect.suspend(() => use(change.device)))
        return FiberMap.run(
          fibers,
          job.key,
          Effect.catch(work, (error) => unlessGone(job, error))
        )
      }
      yield* Effect.raceFirst(Stream.runForEach(watch(filter, options), follow), FiberMap.join(fibers))
      return yield* Effect.never
    }).pipe(Effect.scoped)
  })
