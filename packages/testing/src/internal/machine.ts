/**
 * The fake devices of one layer, and those who listen to their events.
 */
import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { Errno, type Kernel } from "@effect-linux/core"
import { Check, quote } from "@effect-linux/core/internal"
import { Device } from "@effect-linux/udev"
import { type Backend, deviceOfEvent, fileBackend, type Roots, rootsOf } from "@effect-linux/udev/internal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Queue from "effect/Queue"
import * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"
import { currentStation, type Station } from "./hooks.ts"
import { type FakeNode, makeNode } from "./node.ts"
import { type Changes, checkChanges, checkSpec, type Spec } from "./spec.ts"
import * as Sysfs from "./sysfs.ts"

/** What udevd adds to the kernel's events. */
const FROM_UDEVD = /^(DEVLINKS|(CURRENT_)?TAGS|USEC_INITIALIZED)$/

const error = (code: "EEXIST" | "ENODEV", detail: string): Errno => Errno.make(code, { syscall: "FakeUdev", detail })

const realNode = (path: string, type: "block" | "character"): Sysfs.RealNode => {
  const status = Fs.statSync(path, { bigint: true })
  if (type === "block" ? status.isBlockDevice() : status.isCharacterDevice()) return { path, devnum: status.rdev }
  throw error("ENODEV", `${quote(path)} is not a ${type} device`)
}

const isFake = (node: Sysfs.Plugged["node"]): node is FakeNode => node !== undefined && "fd" in node

/** Its functions throw `Errno`, a `Refusal` or an error of `node:fs`. */
export class Machine {
  readonly backend: Backend
  readonly turn: Semaphore.Semaphore = Semaphore.makeUnsafe(1)
  private readonly plugged = new Map<string, Sysfs.Plugged>()
  private readonly listeners = new Map<Queue.Queue<Device>, "kernel" | "udev">()
  private readonly station: Station
  private readonly scope: Scope.Scope
  private seqnum = 0
  private ifindex = 0

  constructor(roots: Roots, station: Station, scope: Scope.Scope) {
    this.station = station
    this.scope = scope
    const listen: Backend["listen"] = ({ source }) =>
      Effect.acquireRelease(
        Effect.tap(Queue.unbounded<Device>(), (queue) => Effect.sync(() => this.listeners.set(queue, source))),
        (queue) => Effect.sync(() => this.listeners.delete(queue))
      ).pipe(Effect.map(Queue.take))
    this.backend = { ...fileBackend(roots), listen }
  }

  plug(spec: Spec): Effect.Effect<Device, Errno> {
    checkSpec(spec)
    const { devlinks = [], devnode, parent, subsystem, sysname } = spec
    const above = parent === undefined ? `/devices/virtual/${subsystem}` : this.find(parent).devpath
    const taken = [...this.plugged.values()].some(({ node }) => node !== undefined && node.path === devnode)
    if (taken) throw error("EEXIST", `another device has the node ${devnode}`)
    const type = subsystem === "block" ? "block" : "character"
    const nodeAt = (path: string): Effect.Effect<FakeNode | Sysfs.RealNode, Errno, Scope.Scope> =>
      spec.realNode === true
        ? Effect.succeed(realNode(path, type))
        : makeNode(this.station, type, [path, ...devlinks], spec)
    const made: Effect.Effect<Sysfs.Plugged["node"], Errno, Scope.Scope> =
      devnode === undefined ? Effect.undefined : nodeAt(devnode)
    // The node stays after `unplug`, so that its descriptors go on failing and a real file at its path stays hidden.
    const scope = Scope.forkUnsafe(this.scope)
    const added = Effect.map(Scope.provide(made, scope), (node) =>
      this.add({
        spec: { ...spec },
        devpath: `${above}/${sysname.replaceAll("/", "!")}`,
        node,
        ifindex: spec.ifindex ?? (subsystem === "net" ? this.ifindex + 1 : undefined),
        sinceUs: process.hrtime.bigint() / 1000n,
        properties: new Map(),
        tags: new Set(),
        currentTags: [],
        driver: undefined
      })
    )
    return Effect.onError(added, () => Scope.close(scope, Exit.void))
  }

  change(device: Device, changes: Changes): Device {
    checkChanges(changes)
    const found = this.find(device)
    Sysfs.update(this.backend, found, changes)
    return this.announce("change", this.read(found))
  }

  unplug(device: Device): Effect.Effect<void> {
    const top = `${this.find(device).devpath}/`
    const leaving = [...this.plugged.values()].filter(({ devpath }) => `${devpath}/`.startsWith(top)).reverse()
    const gone = (each: Sysfs.Plugged): Effect.Effect<void> => {
      const last = this.read(each)
      this.plugged.delete(last.syspath)
      Sysfs.destroy(this.backend, each)
      return Effect.map(isFake(each.node) ? each.node.remove : Effect.void, () => void this.announce("remove", last))
    }
    return Effect.forEach(leaving, gone, { discard: true })
  }

  node(device: Device): FakeNode {
    const { node } = this.find(device)
    if (!isFake(node)) throw error("ENODEV", `${device} has no fake node`)
    return node
  }

  private add(device: Sysfs.Plugged): Device {
    const clash = Sysfs.clashOf(this.backend, device)
    if (clash !== undefined) throw error("EEXIST", `another device has ${quote(clash)}`)
    try {
      Sysfs.create(this.backend, device)
    } catch (thrown) {
      Sysfs.destroy(this.backend, device)
      throw thrown
    }
    this.plugged.set(this.backend.sysfs + device.devpath, device)
    this.ifindex = Math.max(this.ifindex, device.ifindex ?? 0)
    return this.announce("add", this.read(device))
  }

  private find(device: Device): Sysfs.Plugged {
    if (!Device.isDevice(device)) Check.refuse("device", "a Device", device)
    const found = this.plugged.get(device.syspath)
    if (found === undefined) throw error("ENODEV", `${device} is not plugged in`)
    return found
  }

  private read({ devpath }: Sysfs.Plugged): Device {
    const { database, sysfs } = this.backend
    const device = fileBackend({ kernel: this.station.bare, database, sysfs }).read(sysfs + devpath)
    if (device === undefined) throw error("ENODEV", "the device's folder is gone")
    return device
  }

  private announce(action: string, device: Device): Device {
    const all = { ...device.properties, ACTION: action, SEQNUM: String(++this.seqnum), UDEV_DATABASE_VERSION: "1" }
    const kernels = Object.fromEntries(Object.entries(all).filter(([name]) => !FROM_UDEVD.test(name)))
    for (const [queue, source] of this.listeners) {
      Queue.offerUnsafe(queue, deviceOfEvent(this.backend.sysfs, source === "udev" ? all : kernels, source === "udev")!)
    }
    return device
  }
}

export const makeMachine: Effect.Effect<Machine, Errno, Kernel | Scope.Scope> = Effect.gen(function* () {
  const folder = yield* Effect.acquireRelease(
    Effect.sync(() => Fs.mkdtempSync(Path.join(Os.tmpdir(), "effect-linux-udev-"))),
    (path) => Effect.sync(() => Fs.rmSync(path, { recursive: true, force: true }))
  )
  for (const name of ["sys/devices", "sys/class", "sys/bus", "udev/data"]) {
    Fs.mkdirSync(`${folder}/${name}`, { recursive: true })
  }
  Fs.writeFileSync(`${folder}/udev/control`, "")
  const roots = yield* rootsOf({ sysfs: `${folder}/sys`, database: `${folder}/udev` })
  return new Machine(roots, yield* currentStation, yield* Effect.scope)
})
