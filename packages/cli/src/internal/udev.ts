/**
 * What the subcommands on devices share.
 */
import { type Errno, Kernel, Sys } from "@effect-linux/core"
import { type Device, Udev } from "@effect-linux/udev"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { type Mistake, mistake, paint, quote } from "./output.ts"

type Repeated = "subsystem" | "devtype" | "sysname" | "driver" | "tag" | "property" | "attribute"

export type Filters = Readonly<Record<Repeated, ReadonlyArray<string>>> & { readonly parent: string | undefined }

/** Provides the machine's `Udev`, unless there is one already. */
export const withUdev = <A, E>(
  effect: Effect.Effect<A, E, Udev | Kernel>
): Effect.Effect<A, E | Kernel.KernelUnavailable> =>
  Effect.flatMap(Effect.serviceOption(Udev.Udev), (given) => {
    const udev = Option.isSome(given) ? Layer.succeed(Udev.Udev, given.value) : Udev.layer
    return Effect.provide(effect, Layer.provideMerge(udev, Kernel.layer))
  })

const pairsOf = (flag: string, pairs: ReadonlyArray<string>): Effect.Effect<Record<string, Array<string>>, Mistake> => {
  const patterns: Record<string, Array<string>> = Object.create(null)
  for (const pair of pairs) {
    const at = pair.indexOf("=")
    if (at < 1) return mistake(`--${flag} takes NAME=PATTERN, not ${quote(pair)}`)
    ;(patterns[pair.slice(0, at)] ??= []).push(pair.slice(at + 1))
  }
  return Effect.succeed(patterns)
}

export const filterOf = (flags: Filters): Effect.Effect<Udev.Filter, Mistake | Udev.DeviceNotFound | Errno, Udev> =>
  Effect.gen(function* () {
    const plain = (["subsystem", "devtype", "sysname", "driver", "tag"] as const).filter((key) => flags[key].length > 0)
    return {
      ...Object.fromEntries(plain.map((key) => [key, flags[key]])),
      properties: yield* pairsOf("property", flags.property),
      attributes: yield* pairsOf("attribute", flags.attribute),
      parent: flags.parent === undefined ? undefined : yield* Udev.find(flags.parent)
    }
  })

/** A device as `--json` prints it. */
export type Plain = Pick<Device, "syspath" | "devpath" | "sysname" | "initialized"> &
  Pick<Device, "devlinks" | "tags" | "currentTags" | "properties"> &
  Readonly<Record<"subsystem" | "devtype" | "driver" | "devnode" | "id", string | null>> &
  Readonly<Record<"major" | "minor" | "ifindex", number | null>>

export const plainOf = (device: Device): Plain => ({
  syspath: device.syspath,
  devpath: device.devpath,
  sysname: device.sysname,
  subsystem: Option.getOrNull(device.subsystem),
  devtype: Option.getOrNull(device.devtype),
  driver: Option.getOrNull(device.driver),
  devnode: Option.getOrNull(device.devnode),
  major: Option.getOrNull(Option.map(device.devnum, Sys.major)),
  minor: Option.getOrNull(Option.map(device.devnum, Sys.minor)),
  ifindex: Option.getOrNull(device.ifindex),
  id: Option.getOrNull(device.id),
  initialized: device.initialized,
  devlinks: device.devlinks,
  tags: device.tags,
  currentTags: device.currentTags,
  properties: device.properties
})

/** What follows a device's name on its line, with a space before each part. */
export const summaryOf = ({ devnode, devtype, driver, subsystem }: Device): string =>
  [
    Option.map(subsystem, (name) => paint("cyan", `(${[name, ...Option.toArray(devtype)].join("/")})`)),
    Option.map(devnode, (path) => paint("green", path)),
    Option.map(driver, (name) => paint("yellow", `driver=${name}`))
  ]
    .flatMap(Option.toArray)
    .map((part) => ` ${part}`)
    .join("")

/** Indented lines of `NAME=value`, sorted. */
export const pairLines = (record: Readonly<Record<string, string>>): ReadonlyArray<string> =>
  Object.keys(record)
    .sort()
    .map((name) => `  ${paint("cyan", name)}=${paint("plain", record[name]!)}`)
