import type { Errno } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Device } from "../Device.ts"
import type { Backend } from "./backend.ts"
import { deviceAt } from "./confine.ts"
import { exists } from "./files.ts"
import type { Matcher } from "./filter.ts"
import { dirname, ordering } from "./paths.ts"
import { collected, sliced } from "./slices.ts"
import { crawl } from "./sysfs.ts"

function* readEach(
  backend: Backend,
  syspaths: ReadonlyArray<string>,
  wanted: (device: Device) => boolean
): Generator<Device | undefined> {
  for (const syspath of ordering(syspaths)) {
    const device = syspath === undefined ? undefined : backend.read(syspath)
    yield device !== undefined && wanted(device) ? device : undefined
  }
}

/** The devices that match. Like libudev it leaves out those without a subsystem, such as the roots of buses. */
export const scan = (backend: Backend, { narrowing, test }: Matcher): Stream.Stream<Device, Errno> =>
  Stream.unwrap(
    Effect.map(backend.list(narrowing), (syspaths) =>
      sliced("Udev.enumerate", () =>
        readEach(backend, syspaths, (device) => Option.isSome(device.subsystem) && test(device))
      )
    )
  )

/** The devices above a syspath, nearest first. The syspath itself may be gone. */
export function* ancestorsOf(backend: Backend, syspath: string): Generator<Device> {
  for (let path = dirname(syspath); path.length > backend.sysfs.length; path = dirname(path)) {
    const device = deviceAt(backend, path)
    if (device !== undefined) yield device
  }
}

/** The devices whose parent is at a real syspath. */
export const childrenOf = (backend: Backend, syspath: string): Effect.Effect<Array<Device>, Errno> => {
  const isDevice = (path: string): boolean =>
    !path.startsWith(`${backend.sysfs}/devices/`) || exists(backend.kernel, `${path}/uevent`)
  return Effect.flatMap(
    collected("Device.children", () => crawl(backend, syspath, isDevice)),
    (paths) => collected("Device.children", () => readEach(backend, paths, () => true))
  )
}

/** A device and those below it. */
export interface Tree {
  readonly device: Device
  /** False for a device that is here only as the ancestor of one that the filter matches. */
  readonly matches: boolean
  readonly children: ReadonlyArray<Tree>
}

/** Gives the roots of the trees that hold `devices`, which have parents before children. */
export function* plant(backend: Backend, devices: ReadonlyArray<Device>): Generator<Tree | undefined> {
  const matching = new Map(devices.map((device) => [device.syspath, device]))
  const roots: Array<Tree> = []
  const lists = new Map([[backend.sysfs, roots]])
  // Where the children of a directory go: into its own node if it is a device, and otherwise where it would go itself.
  const listFor = (path: string): Array<Tree> => {
    let list = lists.get(path)
    if (list !== undefined) return list
    list = listFor(dirname(path))
    const device = matching.get(path) ?? backend.read(path)
    if (device !== undefined) list.push({ device, matches: matching.has(path), children: (list = []) })
    lists.set(path, list)
    return list
  }
  for (const device of devices) yield void listFor(device.syspath)
  yield* roots
}
