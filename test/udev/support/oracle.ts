/**
 * Comparisons with the C witness, for this machine and for the guest.
 */
import assert from "node:assert/strict"
import { execFileSync } from "node:child_process"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { Name } from "effect-linux/core"
import { Device, Udev } from "effect-linux/udev"

export const layers = { layer: Udev.layer, layerLibudev: Udev.layerLibudev } as const

/** What the witness prints for a device. */
export type Plain = Record<string, unknown> & { readonly syspath: string }

export const answers = <A>(output: string): Array<A> =>
  output
    .split("\n")
    .filter(Boolean)
    .map((line) =>
      JSON.parse(line, (_, value) => (typeof value === "string" ? Name.decode(Buffer.from(value, "latin1")) : value))
    )

export const ask = <A>(witness: string, ...args: ReadonlyArray<string>): Array<A> =>
  answers(execFileSync(witness, args, { encoding: "utf8", maxBuffer: 1 << 28 }))

export const paired = <A>(items: ReadonlyArray<A>): Array<[A, A]> =>
  items.flatMap((item, index) => (index % 2 === 0 ? [[item, items[index + 1]!] as [A, A]] : []))

const words = (items: ReadonlyArray<string>): Array<string> => items.filter(Boolean).sort()

/** Sorts what libudev gives in a random order. */
export const tidy = (raw: Plain | null): Plain | null => {
  if (raw === null) return null
  const properties = Object.fromEntries(paired(raw.properties as Array<string>))
  const lists = Object.fromEntries(
    ["devlinks", "tags", "currentTags"].map((key) => [key, words(raw[key] as Array<string>)])
  )
  if (properties.DEVLINKS) properties.DEVLINKS = words(properties.DEVLINKS.split(" ")).join(" ")
  for (const key of ["TAGS", "CURRENT_TAGS"]) {
    if (properties[key]) properties[key] = `:${words(properties[key].split(":")).join(":")}:`
  }
  return { ...raw, ...lists, properties }
}

export const devicesFrom = (witness: string, ...args: ReadonlyArray<string>): Array<Plain | null> =>
  ask<Plain | null>(witness, ...args).map(tidy)

export const plain = (device: Device): Plain => ({
  syspath: device.syspath,
  devpath: device.devpath,
  sysname: device.sysname,
  sysnum: Option.getOrNull(device.sysnum),
  subsystem: Option.getOrNull(device.subsystem),
  devtype: Option.getOrNull(device.devtype),
  driver: Option.getOrNull(device.driver),
  devnode: Option.getOrNull(device.devnode),
  action: Option.getOrNull(device.action),
  devnum: String(Option.getOrElse(device.devnum, () => 0)),
  seqnum: String(Option.getOrElse(device.seqnum, () => 0)),
  initialized: device.initialized,
  properties: { ...device.properties },
  devlinks: [...device.devlinks],
  tags: [...device.tags],
  currentTags: [...device.currentTags]
})

export const all = (filter?: Udev.Filter): Effect.Effect<Array<Device>, unknown, Udev> =>
  Stream.runCollect(Udev.enumerate(filter))

export const syspaths = (devices: ReadonlyArray<{ readonly syspath: string } | null>): Array<string | undefined> =>
  devices.map((device) => device?.syspath)

type Check = Effect.Effect<void, unknown, Udev>

const assertSame = (ours: ReadonlyArray<Device | null>, theirs: ReadonlyArray<Plain | null>): void => {
  assert.deepEqual(syspaths(ours), syspaths(theirs))
  ours.forEach((device, index) => assert.deepEqual(device && plain(device), theirs[index]))
}

/** Every field of every device, of its parent, and of what its id leads to. */
export const compareDevices = (witness: string): Check =>
  Effect.gen(function* () {
    const devices = yield* all()
    assert.ok(devices.length > 0)
    assertSame(devices, devicesFrom(witness, "enumerate"))
    const parents = yield* Effect.forEach(devices, (device) => Effect.map(Device.parent(device), Option.getOrNull))
    assertSame(parents, devicesFrom(witness, "parent", ...devices.map((device) => device.syspath)))
    const ids = devices.map((device) => Option.getOrThrow(device.id))
    const found = yield* Effect.forEach(ids, (id) =>
      Effect.catchTag(Udev.fromDeviceId(id), "DeviceNotFound", () => Effect.succeed(null))
    )
    assertSame(found, devicesFrom(witness, "id", ...ids))
  })

/** The same for modules, buses and drivers. */
export const comparePseudoDevices = (witness: string): Check =>
  Effect.gen(function* () {
    const theirs = devicesFrom(witness, "enumerate", "pseudo", "")
    assert.deepEqual(new Set(theirs.map((device) => device?.subsystem)), new Set(["module", "subsystem", "drivers"]))
    const ours = yield* Effect.forEach(theirs, (device) => Udev.fromSyspath(device!.syspath))
    assertSame(ours, theirs)
    assertSame(yield* Effect.forEach(ours, (device) => Udev.fromDeviceId(Option.getOrThrow(device.id))), theirs)
  })

export const compareAttributeNames = (witness: string, devices: ReadonlyArray<Device>): Check =>
  Effect.map(Effect.forEach(devices, Device.attributeNames), (ours) => {
    const theirs = ask<Array<string>>(witness, "names", ...devices.map((device) => device.syspath))
    devices.forEach(({ syspath }, index) => assert.deepEqual([syspath, ours[index]], [syspath, theirs[index]!.sort()]))
  })

export const compareAttributes = (witness: string, device: Device): Check =>
  Effect.map(Device.attributes(device), (ours) => {
    const theirs = paired(ask<Array<string | null>>(witness, "values", device.syspath)[0]!)
    assert.deepEqual({ ...ours }, Object.fromEntries(theirs.filter(([, value]) => value !== null)))
  })

/** A filter finds what these matches of libudev's find, which is something. */
export const compareFilter = (witness: string, filter: Udev.Filter, ...matches: ReadonlyArray<string>): Check =>
  Effect.map(all(filter), (ours) => {
    assert.ok(ours.length > 0, `Nothing matches ${matches.join(" ")}`)
    assert.deepEqual(syspaths(ours), syspaths(devicesFrom(witness, "enumerate", ...matches)))
  })
