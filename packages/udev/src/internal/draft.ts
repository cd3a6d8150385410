/**
 * Turns `uevent` files, database files and the properties of events into devices, by the rules of systemd's sd-device.
 */
import { Sys } from "@effect-linux/core"
import * as Option from "effect/Option"
import type { Device } from "../Device.ts"
import { NAME_MAX } from "../generated/udev/defs.ts"
import { actionOf, adoptFields, emptyRecord } from "./device.ts"
import { basename, isNormal } from "./paths.ts"

/** What is known of a device so far. */
export interface Draft {
  readonly devpath: string
  readonly properties: Record<string, string>
  readonly devlinks: Array<string>
  readonly tags: Array<string>
  readonly currentTags: Array<string>
  /** Of the database. Before 1, tags did not outlast an event, so all of them are current. */
  version: number
  initialized: boolean
  // A rule can set a property of the same name, which does not change what the kernel said.
  subsystem: string | undefined
  devtype: string | undefined
  driver: string | undefined
  devnode: string | undefined
  devnum: bigint | undefined
  ifindex: number | undefined
  id: string | undefined
  initializedUs: bigint | undefined
}

const NEWLINE = /[\n\r\0]/

const decimal = (text: string | undefined): bigint | undefined =>
  text !== undefined && /^\d{1,20}$/.test(text) && BigInt(text) < 2n ** 64n ? BigInt(text) : undefined

const unsigned = (text: string | undefined): number | undefined =>
  text !== undefined && /^\d{1,10}$/.test(text) && Number(text) < 2 ** 32 ? Number(text) : undefined

/** The id of a device, which names its database file. */
export const idOf = (
  devpath: string,
  subsystem: string | undefined,
  devnum: bigint | undefined,
  ifindex: number | undefined
): string | undefined => {
  if (subsystem === undefined) return undefined
  if (devnum !== undefined) return `${subsystem === "block" ? "b" : "c"}${Sys.major(devnum)}:${Sys.minor(devnum)}`
  if (ifindex !== undefined) return `n${ifindex}`
  const bus = subsystem === "drivers" ? `${/([^/]*)\/drivers(\/|$)/.exec(devpath)?.[1] ?? ""}:` : ""
  const id = `+${subsystem}:${bus}${basename(devpath)}`
  return id.length > NAME_MAX || id.includes("/") ? undefined : id
}

/** Starts from the kernel's properties, and takes the record over. */
export const draft = (devpath: string, properties: Record<string, string>): Draft => {
  properties.DEVPATH = devpath
  if (properties.DEVNAME?.startsWith("/") === false) properties.DEVNAME = `/dev/${properties.DEVNAME}`
  const major = unsigned(properties.MAJOR)
  const minor = major ? unsigned(properties.MINOR ?? "0") : undefined
  const devnum = minor === undefined ? undefined : Sys.makedev(major!, minor)
  if (devnum === undefined && (properties.MAJOR ?? properties.MINOR) !== undefined) {
    delete properties.MAJOR
    delete properties.MINOR
  }
  const ifindex = unsigned(properties.IFINDEX) || undefined
  return {
    devpath,
    properties,
    devlinks: [],
    tags: [],
    currentTags: [],
    version: 0,
    initialized: false,
    subsystem: properties.SUBSYSTEM,
    devtype: properties.DEVTYPE,
    driver: properties.DRIVER,
    devnode: properties.DEVNAME,
    devnum,
    ifindex,
    id: idOf(devpath, properties.SUBSYSTEM, devnum, ifindex),
    initializedUs: undefined
  }
}

// What follows the last line break may have been cut short.
const wholeLines = (text: string): Array<string> => text.split(NEWLINE).slice(0, -1)

/** The properties in a `uevent` file. */
export const parseUevent = (text: string): Record<string, string> => {
  const properties = emptyRecord()
  if (text === "") return properties
  for (const line of wholeLines(text)) {
    const equals = line.indexOf("=")
    if (equals > 0) properties[line.slice(0, equals)] = line.slice(equals + 1)
  }
  return properties
}

const addTag = (into: Draft, tag: string, current: boolean): void => {
  if (tag === "" || /[: ]/.test(tag)) return
  into.tags.push(tag)
  if (current) into.currentTags.push(tag)
}

/** Adds what a database file says. Lines that make no sense are skipped. */
export const addDatabase = (into: Draft, text: string): void => {
  into.initialized = true
  for (const line of wholeLines(text)) {
    if (line[1] !== ":" || line.length === 2) continue
    const [key, value] = [line[0], line.slice(2)]
    if (key === "S") into.devlinks.push(`/dev/${value}`)
    else if (key === "G" || key === "Q") addTag(into, value, key === "Q")
    else if (key === "V") into.version = unsigned(value) ?? into.version
    else if (key === "I" && decimal(value) !== undefined) {
      into.initializedUs = decimal(value)
      into.properties.USEC_INITIALIZED = String(into.initializedUs)
    } else if (key === "E" && value.indexOf("=") > 0) {
      const name = value.slice(0, value.indexOf("="))
      if (value.length === name.length + 1) delete into.properties[name]
      else into.properties[name] = value.slice(name.length + 1)
    }
  }
}

const NOTHING: ReadonlyArray<string> = Object.freeze([])

const sorted = (items: ReadonlyArray<string>): ReadonlyArray<string> =>
  items.length === 0 ? NOTHING : [...new Set(items)].sort()

/** Writes the properties that repeat the lists. Their order in libudev differs from run to run; ours is sorted. */
export const addLists = (
  properties: Record<string, string>,
  devlinks: ReadonlyArray<string>,
  tags: ReadonlyArray<string>,
  currentTags: ReadonlyArray<string>
): void => {
  if (devlinks.length > 0) properties.DEVLINKS = devlinks.join(" ")
  if (tags.length > 0) properties.TAGS = `:${tags.join(":")}:`
  if (currentTags.length > 0) properties.CURRENT_TAGS = `:${currentTags.join(":")}:`
}

const sysnumOf = (sysname: string): string | undefined => {
  let start = sysname.length
  while (start > 0 && sysname[start - 1]! >= "0" && sysname[start - 1]! <= "9") start--
  return start === 0 || start === sysname.length ? undefined : sysname.slice(start)
}

export const finish = (root: string, from: Draft, action?: string, seqnum?: bigint): Device => {
  const { devpath, properties } = from
  const [devlinks, tags, currentTags] = [sorted(from.devlinks), sorted(from.tags), sorted(from.currentTags)]
  addLists(properties, devlinks, tags, currentTags)
  const sysname = basename(devpath).replaceAll("!", "/")
  return adoptFields({
    syspath: root + devpath,
    devpath,
    sysname,
    sysnum: Option.fromUndefinedOr(sysnumOf(sysname)),
    subsystem: Option.fromUndefinedOr(from.subsystem),
    devtype: Option.fromUndefinedOr(from.devtype),
    driver: Option.fromUndefinedOr(from.driver),
    devnode: Option.fromUndefinedOr(from.devnode),
    devnum: Option.fromUndefinedOr(from.devnum),
    ifindex: Option.fromUndefinedOr(from.ifindex),
    id: Option.fromUndefinedOr(from.id),
    initialized: from.initialized,
    initializedNs: from.initialized && from.initializedUs ? Option.some(from.initializedUs * 1000n) : Option.none(),
    devlinks,
    tags,
    currentTags: from.version >= 1 ? currentTags : tags,
    // libudev gives none for a device without a subsystem, as it cannot look that up in the database.
    properties: from.subsystem === undefined ? emptyRecord() : properties,
    action: action === undefined ? Option.none() : Option.some(actionOf(action)),
    seqnum: Option.fromUndefinedOr(seqnum)
  })
}

/**
 * The device of an event, from its properties. `initialized` says that they come from udevd. There is none without a
 * plain `DEVPATH`, a `SUBSYSTEM`, an `ACTION` and a `SEQNUM`.
 */
export const deviceOfEvent = (
  root: string,
  event: Readonly<Record<string, string>>,
  initialized: boolean
): Device | undefined => {
  const { ACTION, DEVPATH, SUBSYSTEM } = event
  const seqnum = decimal(event.SEQNUM)
  if (!ACTION || !SUBSYSTEM || !seqnum || DEVPATH?.[0] !== "/" || !isNormal(DEVPATH.slice(1))) return undefined
  const properties = Object.assign(emptyRecord(), event)
  delete properties.UDEV_DATABASE_VERSION
  const into = draft(DEVPATH, properties)
  into.initialized = initialized
  into.initializedUs = decimal(event.USEC_INITIALIZED)
  into.version = unsigned(event.UDEV_DATABASE_VERSION) ?? 0
  for (const link of event.DEVLINKS?.split(/[ \t\n\r]/) ?? []) if (link !== "") into.devlinks.push(link)
  for (const tag of event.TAGS?.split(":") ?? []) addTag(into, tag, false)
  for (const tag of event.CURRENT_TAGS?.split(":") ?? []) addTag(into, tag, true)
  return finish(root, into, ACTION, seqnum)
}
