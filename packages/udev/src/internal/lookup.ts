import { type Errno, type Fd, Kernel, Name, Sys } from "@effect-linux/core"
import { Check, invoke, quote, Refusal, signature } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import type { Device } from "../Device.ts"
import { IF_NAMESIZE, NAME_MAX } from "../generated/udev/defs.ts"
import type { Udev } from "../Udev.ts"
import { isShortage } from "./attributes.ts"
import { attempt, type Backend, using } from "./backend.ts"
import { deviceAt } from "./confine.ts"
import { emptyRecord } from "./device.ts"
import { deviceOfEvent } from "./draft.ts"
import { DeviceNotFound, InvalidDeviceId } from "./errors.ts"
import { isAbsent } from "./files.ts"
import { compile, recordOf } from "./filter.ts"
import { isBlock } from "./node.ts"
import { isNormal, relativeOf, textOf } from "./paths.ts"
import { scan } from "./walk.ts"

const found = (device: Device | undefined, what: string): Effect.Effect<Device, DeviceNotFound> =>
  device === undefined ? Effect.fail(new DeviceNotFound({ message: `There is no ${what}` })) : Effect.succeed(device)

/** Finds the device at a path in sysfs, or at a link to one such as `/sys/class/net/lo`. */
export const fromSyspath = (syspath: Name): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  using("Udev.fromSyspath", (backend) => {
    const path = textOf("syspath", syspath)
    return found(deviceAt(backend, path), `device in sysfs at ${quote(path)}`)
  })

const placesOf = (subsystem: string, name: string): Array<string> => {
  const usual = [`bus/${subsystem}/devices/${name}`, `class/${subsystem}/${name}`, `firmware/${subsystem}/${name}`]
  if (subsystem === "subsystem") return [`bus/${name}`, `class/${name}`, ...usual]
  if (subsystem === "module") return [`module/${name}`, ...usual]
  const [, bus, driver] = (subsystem === "drivers" && /^([^:]+):(.+)$/s.exec(name)) || []
  return bus === undefined ? usual : [`bus/${bus}/drivers${driver === "drivers" ? "" : `/${driver}`}`, ...usual]
}

const bySysname = (backend: Backend, subsystem: string, sysname: string): Device | undefined => {
  for (const place of placesOf(subsystem, sysname.replaceAll("/", "!")).filter(isNormal)) {
    const device = deviceAt(backend, `${backend.sysfs}/${place}`)
    if (device !== undefined) return device
  }
  return undefined
}

/** Finds a device by its subsystem and name. The subsystems `module`, `subsystem` and `drivers` work too. */
export const fromSubsystemSysname = (
  subsystem: Name,
  sysname: Name
): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  using("Udev.fromSubsystemSysname", (backend) => {
    const [group, name] = [relativeOf("subsystem", subsystem), relativeOf("sysname", sysname)]
    return found(bySysname(backend, group, name), `device ${quote(name)} in the subsystem ${quote(group)}`)
  })

/** Finds a device by its number, as `Sys.makedev` and `stat` give it. */
export const fromDevnum = (
  type: "character" | "block",
  devnum: number | bigint
): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  using("Udev.fromDevnum", (backend) => {
    if (type !== "character" && type !== "block") Check.refuse("type", '"character" or "block"', type)
    const wanted = BigInt(Check.wide("devnum", devnum, 0n, 2n ** 64n - 1n))
    const numbers = `${Sys.major(wanted)}:${Sys.minor(wanted)}`
    const device = deviceAt(backend, `${backend.sysfs}/dev/${type === "block" ? "block" : "char"}/${numbers}`)
    const same = device && Option.getOrUndefined(device.devnum) === wanted && isBlock(device) === (type === "block")
    return found(same ? device : undefined, `${type} device ${numbers}`)
  })

const fromStat = ({ rdev, type }: Sys.Stat, what: string): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  type === "BlockDevice" || type === "CharacterDevice"
    ? fromDevnum(type === "BlockDevice" ? "block" : "character", rdev)
    : Effect.fail(new DeviceNotFound({ message: `${what} is not a device node` }))

/** Finds the device of a node, or of a symbolic link to one. */
export const fromDevnode = (path: Name): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  using("Udev.fromDevnode", ({ kernel }) => {
    const shown = quote(textOf("path", path))
    return Effect.matchEffect(Effect.provideService(Sys.stat(path), Kernel.Kernel, kernel), {
      onSuccess: (status) => fromStat(status, shown),
      onFailure: (error): Effect.Effect<Device, DeviceNotFound | Errno> =>
        isAbsent(error) ? found(undefined, `device node ${shown}`) : Effect.fail(error)
    })
  })

/** Finds the device that a descriptor has open. */
export const fromFd = (fd: Fd): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  Effect.flatMap(Sys.fstat(fd), (status) => fromStat(status, String(fd)))

const byInterface = (backend: Backend, name: string): Device | undefined =>
  isNormal(name) && !name.includes("/") ? deviceAt(backend, `${backend.sysfs}/class/net/${name}`) : undefined

const if_indextoname = signature(
  "if_indextoname",
  "libc",
  { ifindex: "integer", ifname: "pointer" },
  { returns: "long", fails: "null" }
)

/** What sysfs has under the name that the kernel gives an index, if it agrees about the index. */
const byIndex = (backend: Backend, index: number): Device | undefined => {
  const name = new Uint8Array(IF_NAMESIZE)
  invoke(backend.kernel, if_indextoname, [index, name])
  const device = byInterface(backend, Name.decode(name.subarray(0, name.indexOf(0))))
  return device !== undefined && Option.contains(device.ifindex, index) ? device : undefined
}

/** Finds a network interface by its name, or by an alternative name of at most 15 bytes. */
export const fromInterfaceName = (name: Name): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  using("Udev.fromInterfaceName", (backend) => {
    const text = relativeOf("name", name)
    const device = byInterface(backend, text)
    if (device !== undefined) return Effect.succeed(device)
    const what = `network interface ${quote(text)}`
    // The kernel would take what follows a colon for the label of an address.
    if (text.includes(":")) return found(undefined, what)
    return Effect.matchEffect(Effect.provideService(Sys.if_nametoindex(text), Kernel.Kernel, backend.kernel), {
      onSuccess: (index) => attempt("Udev.fromInterfaceName", () => found(byIndex(backend, index), what)),
      onFailure: (error): Effect.Effect<Device, DeviceNotFound | Errno> =>
        isShortage(error) ? Effect.fail(error) : found(undefined, what)
    })
  })

const MAX_INDEX = 2 ** 31 - 1

/** Finds a network interface by its index. */
export const fromInterfaceIndex = (index: number): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  using("Udev.fromInterfaceIndex", (backend): Effect.Effect<Device, DeviceNotFound | Errno> => {
    const likely = byIndex(backend, Check.integer("index", index, 1, MAX_INDEX))
    if (likely !== undefined) return Effect.succeed(likely)
    // This sysfs may be that of another network namespace.
    const all = scan(backend, compile(backend, { subsystem: "net", properties: { IFINDEX: String(index) } }))
    return Effect.flatMap(Stream.runHead(all), (device) =>
      found(Option.getOrUndefined(device), `network interface with the index ${index}`)
    )
  })

const byId = (id: string): Effect.Effect<Device, DeviceNotFound | Errno, Udev> | undefined => {
  const [, type, major, minor] = /^([bc])(\d+):(\d+)$/.exec(id) ?? []
  if (Number(major) < 2 ** 32 && Number(minor) < 2 ** 32) {
    return fromDevnum(type === "b" ? "block" : "character", Sys.makedev(Number(major), Number(minor)))
  }
  const index = Number(/^n(\d+)$/.exec(id)?.[1])
  if (index >= 1 && index <= MAX_INDEX) return fromInterfaceIndex(index)
  const [, subsystem = "", sysname = ""] = /^\+([^:]+):(.+)$/s.exec(id) ?? []
  const valid = subsystem.length <= NAME_MAX && isNormal(subsystem) && isNormal(sysname)
  return valid ? fromSubsystemSysname(subsystem, sysname) : undefined
}

/** Finds a device by its id: `b8:2`, `c128:1`, `n3` or `+sound:card29`. */
export const fromDeviceId = (id: string): Effect.Effect<Device, DeviceNotFound | InvalidDeviceId | Errno, Udev> =>
  attempt("Udev.fromDeviceId", (): Effect.Effect<Device, DeviceNotFound | InvalidDeviceId | Errno, Udev> => {
    if (typeof id !== "string") Check.refuse("id", "a string", id)
    const message = `${Check.show(id)} is not a device id such as b8:2, c128:1, n3 or +sound:card29`
    return byId(id) ?? Effect.fail(new InvalidDeviceId({ id, message }))
  })

/** Finds a device by whatever a person might type: a syspath, a node, a link to either, an id or an interface name. */
export const find = (name: Name): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  using("Udev.find", (backend) => {
    const text = textOf("name", name)
    const direct = byInterface(backend, text) ?? deviceAt(backend, text)
    if (direct !== undefined) return Effect.succeed(direct)
    return (
      byId(text) ??
      Effect.catchTag(fromDevnode(text), "DeviceNotFound", () =>
        found(undefined, `device with the path, id or interface name ${quote(text)}`)
      )
    )
  })

/** The device that a udev rule runs this program for. As in libudev, every variable becomes a property. */
export const fromEnvironment = (
  environment?: Readonly<Record<string, string | undefined>>
): Effect.Effect<Device, DeviceNotFound | Errno, Udev> =>
  using("Udev.fromEnvironment", ({ sysfs }) => {
    const properties = emptyRecord()
    for (const [name, value] of Object.entries(
      environment === undefined ? process.env : recordOf("environment", environment)
    )) {
      if (typeof value === "string") properties[name] = value
    }
    const missing = ["DEVPATH", "SUBSYSTEM", "ACTION", "SEQNUM"].filter((name) => !properties[name])
    if (missing.length > 0) return found(undefined, `device in the environment, which lacks ${missing.join(", ")}`)
    const device = deviceOfEvent(sysfs, properties, false)
    if (device === undefined) throw new Refusal("DEVPATH must be a plain absolute path, and SEQNUM a positive integer")
    return Effect.succeed(device)
  })
