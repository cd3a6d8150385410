/**
 * The devices that a `watch` has reported, and what an event or a scan changes about them.
 *
 * Listening starts before a scan, so the first events after one can be older than what it found. Replaying them does no
 * harm to a device that is known by its path. An interface can be renamed meanwhile, and is known by its index.
 */
import * as Option from "effect/Option"
import type { Device } from "../Device.ts"
import type { Test } from "./filter.ts"
import { inOrder } from "./paths.ts"

/** A device exists and matches: it was there at the start, it came, or it changed so that it matches. */
export interface Added {
  readonly _tag: "Added"
  readonly device: Device
}

/** A device had an event, or has other properties than before. */
export interface Changed {
  readonly _tag: "Changed"
  readonly device: Device
}

/** A device has another syspath, as an interface has after it is renamed. */
export interface Moved {
  readonly _tag: "Moved"
  readonly device: Device
  readonly oldSyspath: string
}

/** A device is gone, or matches no longer. It is given as it was last reported. */
export interface Removed {
  readonly _tag: "Removed"
  readonly device: Device
}

/** Every device that a scan found has been reported. It comes once at the start, and again after each overflow. */
export interface Synced {
  readonly _tag: "Synced"
}

/** What `watch` emits. */
export type Change = Added | Changed | Moved | Removed | Synced

// These tell of the event and not of the device, or are not kept in the database.
const PASSING = /^(ACTION|SEQNUM|DEVPATH_OLD|USEC_INITIALIZED)$|^SYNTH_|^\./

const differ = (a: Device, b: Device): boolean =>
  Object.keys({ ...a.properties, ...b.properties }).some(
    (name) => a.properties[name] !== b.properties[name] && !PASSING.test(name)
  )

// A device of another subsystem can repeat the index of the interface that it belongs to.
const indexOf = (device: Device | undefined): number | undefined =>
  device && Option.getOrUndefined(device.subsystem) === "net" ? Option.getOrUndefined(device.ifindex) : undefined

/** Whether two looks at one syspath saw the same device, as far as can be told. */
const isSame = (a: Device, b: Device): boolean =>
  Option.getOrUndefined(a.id) === Option.getOrUndefined(b.id) &&
  (Option.isNone(a.initializedNs) || Option.isNone(b.initializedNs) || a.initializedNs.value === b.initializedNs.value)

/** What is in sysfs now. */
export interface World {
  readonly sysfs: string
  readonly read: (syspath: string) => Device | undefined
  /** The devices below a syspath, parents first. */
  readonly below: (syspath: string) => ReadonlyArray<Device>
  /** Whether a scan finds devices of this kind. Modules, drivers and the queues of interfaces have only events. */
  readonly isListed: (device: Device) => boolean
}

export class Tracker {
  private readonly known = new Map<string, Device>()
  private readonly interfaces = new Map<number, Device>()
  private changes: Array<Change> = []
  private readonly world: World
  private readonly test: Test

  constructor(world: World, test: Test) {
    this.world = world
    this.test = test
  }

  /** The difference between what is known and what a scan found. */
  scanned(devices: ReadonlyArray<Device>): Array<Change> {
    const found = new Map(devices.map((device) => [device.syspath, device]))
    const byIndex = new Map(devices.map((device) => [indexOf(device), device]))
    for (const syspath of inOrder(this.known.keys()).reverse()) {
      const old = this.known.get(syspath)!
      const now = indexOf(old) === undefined ? found.get(syspath) : byIndex.get(indexOf(old))
      if (now === undefined || !isSame(old, now)) this.remove(old)
    }
    for (const device of devices) this.put(this.previous(device), device, false)
    this.changes.push({ _tag: "Synced" })
    return this.flush()
  }

  /** What an event changes. */
  received(device: Device): Array<Change> {
    const action = Option.getOrUndefined(device.action)
    const from = action === "move" ? this.world.sysfs + device.properties.DEVPATH_OLD : undefined
    const old = this.previous(device, from)
    if (action === "remove") {
      if (old !== undefined) this.remove(old)
    } else if (this.isCurrent(device, old, from)) {
      if (this.test(device)) this.put(old, device, action !== "add" && action !== "move")
      else if (old !== undefined) this.remove(old)
    }
    if (from !== undefined) this.carry(from, device.syspath)
    return this.flush()
  }

  private previous(device: Device, from?: string): Device | undefined {
    const index = indexOf(device)
    if (index !== undefined) return this.interfaces.get(index)
    const old = (from === undefined ? undefined : this.known.get(from)) ?? this.known.get(device.syspath)
    return indexOf(old) === undefined ? old : undefined
  }

  /** An event that follows from what is known is believed. Any other is, if sysfs agrees with it. */
  private isCurrent(device: Device, old: Device | undefined, from: string | undefined): boolean {
    if (old?.syspath === device.syspath) return true
    if (old === undefined && !this.world.isListed(device)) return false
    const follows = old === undefined ? Option.getOrUndefined(device.action) === "add" : old.syspath === from
    if (follows && !this.known.has(device.syspath)) return true
    const now = this.world.read(device.syspath)
    return now !== undefined && indexOf(now) === indexOf(device)
  }

  /** The kernel sends no event for the devices below one that moves, and a scan may have missed them meanwhile. */
  private carry(from: string, to: string): void {
    const below = this.world.below(to).filter(this.test)
    const found = new Map(below.map((device) => [device.syspath, device]))
    for (const syspath of inOrder([...this.known.keys()].filter((path) => path.startsWith(`${from}/`)))) {
      const old = this.known.get(syspath)!
      const now = found.get(to + syspath.slice(from.length))
      if (this.world.read(syspath) !== undefined) continue
      if (now === undefined || this.known.has(now.syspath)) this.remove(old)
      else this.put(old, now, false)
    }
    for (const device of below) if (!this.known.has(device.syspath)) this.put(this.previous(device), device, false)
  }

  private put(old: Device | undefined, device: Device, changed: boolean): void {
    const occupant = this.known.get(device.syspath)
    if (occupant !== undefined && occupant !== old) this.remove(occupant)
    if (old === undefined) this.changes.push({ _tag: "Added", device })
    else if (old.syspath !== device.syspath) this.changes.push({ _tag: "Moved", device, oldSyspath: old.syspath })
    else if (changed || differ(old, device)) this.changes.push({ _tag: "Changed", device })
    else return
    if (old !== undefined) this.forget(old)
    this.known.set(device.syspath, device)
    const index = indexOf(device)
    if (index !== undefined) this.interfaces.set(index, device)
  }

  private remove(device: Device): void {
    this.forget(device)
    this.changes.push({ _tag: "Removed", device })
  }

  private forget(device: Device): void {
    this.known.delete(device.syspath)
    this.interfaces.delete(indexOf(device) ?? 0)
  }

  private flush(): Array<Change> {
    const { changes } = this
    this.changes = []
    return changes
  }
}
