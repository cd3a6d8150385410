/**
 * A device as an immutable value, and what can be asked of it. Its fields are from the moment when it was found;
 * attributes and relatives are read afresh.
 */
import type { Errno, Fd, Flags, Name } from "@effect-linux/core"
import { Check, checked, orThrow, quote } from "@effect-linux/core/internal"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Equal from "effect/Equal"
import type * as Inspectable from "effect/Inspectable"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Attributes from "./internal/attributes.ts"
import { attempt, using } from "./internal/backend.ts"
import { confined, syspathOf } from "./internal/confine.ts"
import * as internal from "./internal/device.ts"
import { InvalidAttribute } from "./internal/errors.ts"
import { booleanOf } from "./internal/node.ts"
import { relativeOf, textOf } from "./internal/paths.ts"
import { collected } from "./internal/slices.ts"
import { ancestorsOf, childrenOf } from "./internal/walk.ts"
import type { Udev } from "./Udev.ts"

export { InvalidAttribute }

/** What happened to a device. For `"other"`, the property `ACTION` has the kernel's word. */
export type Action = "add" | "remove" | "change" | "move" | "online" | "offline" | "bind" | "unbind" | "other"

/** The data of a device. */
export interface Fields {
  /** Its real path in sysfs, such as `/sys/devices/virtual/block/loop0`. */
  readonly syspath: string
  /** The syspath without the mount point of sysfs. */
  readonly devpath: string
  /** The last part of the syspath, with `/` in place of `!`. */
  readonly sysname: string
  /** The digits that end the sysname. */
  readonly sysnum: Option.Option<string>
  readonly subsystem: Option.Option<string>
  readonly devtype: Option.Option<string>
  readonly driver: Option.Option<string>
  /** The path of its node, such as `/dev/loop0`. */
  readonly devnode: Option.Option<string>
  /** Its device number, for `Sys.major` and `Sys.minor`. */
  readonly devnum: Option.Option<bigint>
  /** Its index, if it is a network interface. */
  readonly ifindex: Option.Option<number>
  /** Its name in udevd's database, such as `b7:0`. A device without a subsystem has none. */
  readonly id: Option.Option<string>
  /** Whether udevd has applied its rules to it. */
  readonly initialized: boolean
  /** When udevd first did so, on the monotonic clock. */
  readonly initializedNs: Option.Option<bigint>
  /** The symbolic links that udevd made to its node, sorted. */
  readonly devlinks: ReadonlyArray<string>
  /** Every tag that it has been given, sorted. */
  readonly tags: ReadonlyArray<string>
  /** The tags that its latest event gave it, sorted. */
  readonly currentTags: ReadonlyArray<string>
  readonly properties: Readonly<Record<string, string>>
  /** What happened to it, if it came from an event. */
  readonly action: Option.Option<Action>
  /** The kernel's number for that event. */
  readonly seqnum: Option.Option<bigint>
}

/** A device. Two are equal if they have the same syspath. There is nothing to free. */
export interface Device extends Fields, Equal.Equal, Inspectable.Inspectable {
  readonly "~effect-linux/Device": "~effect-linux/Device"
}

/** Tells whether a value is a `Device`. */
export const isDevice: (value: unknown) => value is Device = internal.isDevice

const fieldsOf = (name: string, device: Device): Fields => orThrow(name, () => internal.deviceOf("device", device))

/** One property. */
export const property = (device: Device, name: string): Option.Option<string> =>
  Option.fromUndefinedOr(typeof name === "string" ? fieldsOf("Device.property", device).properties[name] : undefined)

/** Tells whether the device has ever been given a tag. */
export const hasTag = (device: Device, tag: string): boolean => fieldsOf("Device.hasTag", device).tags.includes(tag)

/** Tells whether the device's latest event gave it a tag. */
export const hasCurrentTag = (device: Device, tag: string): boolean =>
  fieldsOf("Device.hasCurrentTag", device).currentTags.includes(tag)

/** How long ago udevd set the device up. */
export const sinceInitialized = (device: Device): Effect.Effect<Option.Option<Duration.Duration>, Errno> =>
  attempt("Device.sinceInitialized", () => {
    const { initializedNs } = internal.deviceOf("device", device)
    return Effect.succeed(Option.map(initializedNs, (then) => Duration.nanos(process.hrtime.bigint() - then)))
  })

/** The device above this one. It works for a device that has been removed, too. */
export const parent = (device: Device): Effect.Effect<Option.Option<Device>, Errno, Udev> =>
  using("Device.parent", (backend) =>
    Effect.succeed(Option.fromIterable(ancestorsOf(backend, syspathOf(backend, device))))
  )

/** The nearest device above this one that has a subsystem and, if one is given, a devtype. */
export const parentWith = (
  device: Device,
  subsystem: string,
  devtype?: string
): Effect.Effect<Option.Option<Device>, Errno, Udev> =>
  using("Device.parentWith", (backend) => {
    const wanted = [textOf("subsystem", subsystem), devtype === undefined ? devtype : textOf("devtype", devtype)]
    for (const above of ancestorsOf(backend, syspathOf(backend, device))) {
      if (Option.getOrUndefined(above.subsystem) !== wanted[0]) continue
      if (devtype === undefined || Option.getOrUndefined(above.devtype) === wanted[1]) return Effect.succeedSome(above)
    }
    return Effect.succeedNone
  })

/** All the devices above this one, nearest first. */
export const ancestors = (device: Device): Effect.Effect<ReadonlyArray<Device>, Errno, Udev> =>
  using("Device.ancestors", (backend) => Effect.succeed([...ancestorsOf(backend, syspathOf(backend, device))]))

/** The devices whose parent this one is. `Udev.enumerate({ parent })` gives those further down as well. */
export const children = (device: Device): Effect.Effect<ReadonlyArray<Device>, Errno, Udev> =>
  using("Device.children", (backend) => {
    const real = confined(backend, syspathOf(backend, device))
    return real === undefined ? Effect.succeed([]) : childrenOf(backend, real)
  })

const read = <A>(
  device: Device,
  name: Name,
  convert: (bytes: Uint8Array) => A
): Effect.Effect<Option.Option<A>, Errno, Udev> =>
  using("Device.attribute", (backend) =>
    Effect.map(Attributes.readAttribute(backend, syspathOf(backend, device), relativeOf("name", name)), (bytes) =>
      bytes === undefined ? Option.none() : Option.some(convert(bytes))
    )
  )

/**
 * Reads an attribute, such as `"mtu"` or `"queue/rotational"`, as text without its final line break. It is `None` if
 * the attribute or the device is not there, and fails if the driver refuses to give it.
 */
export const attribute = (device: Device, name: Name): Effect.Effect<Option.Option<string>, Errno, Udev> =>
  read(device, name, Attributes.textOfAttribute)

/** Reads an attribute's bytes, exactly as they are. */
export const attributeBytes = (device: Device, name: Name): Effect.Effect<Option.Option<Uint8Array>, Errno, Udev> =>
  read(device, name, (bytes) => new Uint8Array(bytes))

const parsed = <A>(
  device: Device,
  name: Name,
  wanted: string,
  parse: (text: string) => A | undefined
): Effect.Effect<Option.Option<A>, InvalidAttribute | Errno, Udev> =>
  Effect.flatMap(attribute(device, name), (found) => {
    if (Option.isNone(found)) return Effect.succeedNone
    const result = parse(found.value.trim())
    if (result !== undefined) return Effect.succeedSome(result)
    const key = textOf("name", name)
    const message = `The attribute ${quote(key)} of ${device} is ${Check.show(found.value)}, not ${wanted}`
    return Effect.fail(new InvalidAttribute({ attribute: key, value: found.value, message }))
  })

/** How an integer is written. */
export interface IntegerOptions {
  /** Needed for digits with a leading zero, which are mostly hexadecimal: USB's `idVendor` is `0403`. */
  readonly radix?: 10 | 16 | undefined
}

const notations = {
  any: [/^([+-]?)(?:(0|[1-9]\d{0,39})|0x([\da-f]{1,32}))$/i, "in decimal with no leading zero, or after 0x"],
  10: [/^([+-]?)(\d{1,40})$/, "in decimal"],
  16: [/^([+-]?)()(?:0x)?([\da-f]{1,32})$/i, "in hexadecimal"]
} as const

const integer = <A>(
  device: Device,
  name: Name,
  options: IntegerOptions | undefined,
  wanted: string,
  convert: (value: bigint) => A | undefined
): Effect.Effect<Option.Option<A>, InvalidAttribute | Errno, Udev> =>
  checked({ syscall: "Device.attribute" }, () => {
    const { radix } = Check.options("options", options, ["radix"])
    if (radix !== undefined && radix !== 10 && radix !== 16) Check.refuse("radix", "10 or 16", radix)
    const [pattern, how] = notations[radix ?? "any"]
    return parsed(device, name, `${wanted} ${how}`, (text) => {
      const [, sign, decimal, hexadecimal] = pattern.exec(text) ?? []
      if (sign === undefined) return undefined
      return convert(BigInt(decimal || `0x${hexadecimal}`) * (sign === "-" ? -1n : 1n))
    })
  })

/** Reads an attribute as an integer: decimal, hexadecimal after `0x`, or in `radix`. It fails for one past 2^53. */
export const attributeInteger = (
  device: Device,
  name: Name,
  options?: IntegerOptions
): Effect.Effect<Option.Option<number>, InvalidAttribute | Errno, Udev> =>
  integer(device, name, options, "a safe integer", (value) => [Number(value)].find(Number.isSafeInteger))

/** `attributeInteger` for counters and sizes, which can pass 2^53. */
export const attributeBigInt = (
  device: Device,
  name: Name,
  options?: IntegerOptions
): Effect.Effect<Option.Option<bigint>, InvalidAttribute | Errno, Udev> =>
  integer(device, name, options, "an integer", (value) => value)

/** Reads an attribute that is `1`, `Y`, `yes`, `true` or `on`, or the opposite of one of them. */
export const attributeBoolean = (
  device: Device,
  name: Name
): Effect.Effect<Option.Option<boolean>, InvalidAttribute | Errno, Udev> => parsed(device, name, "a boolean", booleanOf)

// Each value has its own, which goes with it. One that is shared would outlive the device that it was read from.
const caches = new WeakMap<Device, Map<string, Option.Option<string>>>()

/** `attribute`, read once for this `Device` value and again only after `setAttribute` on it. */
export const attributeCached = (device: Device, name: Name): Effect.Effect<Option.Option<string>, Errno, Udev> =>
  attempt("Device.attribute", () => {
    const key = relativeOf("name", name)
    const cache = caches.get(internal.deviceOf("device", device)) ?? new Map<string, Option.Option<string>>()
    caches.set(device, cache)
    const known = cache.get(key)
    if (known !== undefined) return Effect.succeed(known)
    return Effect.tap(attribute(device, key), (value) => Effect.sync(() => cache.set(key, value)))
  })

/** Writes an attribute in one call, on a thread. Writing `"change"` to `uevent` makes the kernel send that event. */
export const setAttribute = (
  device: Device,
  name: Name,
  value: string | Uint8Array
): Effect.Effect<void, Errno, Udev> =>
  using("Device.setAttribute", (backend) =>
    Effect.ensuring(
      Attributes.writeAttribute(
        backend,
        syspathOf(backend, device),
        relativeOf("name", name),
        Check.data("value", value)
      ),
      // The driver may round the value, or change other attributes with it.
      Effect.sync(() => caches.delete(device))
    )
  )

/** The names of all attributes, sorted. As in libudev, they include links and files that cannot be read. */
export const attributeNames = (device: Device): Effect.Effect<ReadonlyArray<string>, Errno, Udev> =>
  using("Device.attributeNames", (backend) => {
    const real = confined(backend, syspathOf(backend, device))
    if (real === undefined) return Effect.succeed([])
    const names = collected("Device.attributeNames", () => Attributes.attributeNames(backend, real))
    return Effect.map(names, (all) => all.sort())
  })

/** The text of every attribute that can be read, by name. */
export const attributes = (device: Device): Effect.Effect<Readonly<Record<string, string>>, Errno, Udev> =>
  Effect.gen(function* () {
    const values = internal.emptyRecord()
    for (const name of yield* attributeNames(device)) {
      const value = yield* Effect.catch(attribute(device, name), (error) =>
        Attributes.isShortage(error) ? Effect.fail(error) : Effect.succeedNone
      )
      if (Option.isSome(value)) values[name] = value.value
    }
    return values
  })

/**
 * Opens the device's node for as long as the scope lasts; read-only if no flags are given. It fails with `ENODEV` if
 * the device has no node or is gone, and with `ENXIO` if the node belongs to another device.
 */
export const open = (device: Device, flags?: Flags<"O">): Effect.Effect<Fd, Errno, Udev | Scope.Scope> =>
  using("Device.open", (backend) => backend.open(device, flags))
