/**
 * Lists and reads devices from the files of sysfs and of udevd's database.
 */
import { Errno } from "@effect-linux/core"
import * as Option from "effect/Option"
import type { Device } from "../Device.ts"
import { DT_DIR, DT_LNK } from "../generated/udev/defs.ts"
import type { Narrowing, Roots } from "./backend.ts"
import { emptyRecord } from "./device.ts"
import { addDatabase, type Draft, draft, finish, parseUevent } from "./draft.ts"
import { exists, readDirectory, readLines, readLink, realPath } from "./files.ts"
import { anyGlob } from "./glob.ts"
import { basename, dirname, isNormal, isWithin } from "./paths.ts"

/** The folder that lists the devices of each bus and class. */
export const subsystemFolders = ({ kernel, sysfs }: Roots): Array<{ name: string; folder: string }> =>
  ["bus", "class"].flatMap((kind) =>
    readDirectory(kernel, `${sysfs}/${kind}`)
      .filter(({ type }) => type === DT_DIR || type === DT_LNK)
      .map(({ name }) => ({ name, folder: `${sysfs}/${kind}/${name}${kind === "bus" ? "/devices" : ""}` }))
  )

/** The directories below one, without following links. It does not look into those that `isLeaf` accepts. */
export function* crawl(roots: Roots, top: string, isLeaf?: (path: string) => boolean): Generator<string> {
  const stack = [top]
  for (let folder = stack.pop(); folder !== undefined; folder = stack.pop()) {
    for (const { name, type } of readDirectory(roots.kernel, folder)) {
      if (type !== DT_DIR) continue
      const path = `${folder}/${name}`
      if (isLeaf?.(path) !== true) stack.push(path)
      yield path
    }
  }
}

// The kernel's links climb to the root and then go down through real directories, so one call resolves them.
const follow = ({ kernel, sysfs }: Roots, folder: string, name: string): string | undefined => {
  const target = readLink(kernel, `${folder}/${name}`)
  if (target === undefined) return undefined
  let [base, at] = [folder, 0]
  for (; target.startsWith("../", at); at += 3) base = dirname(base)
  const rest = target.slice(at)
  const path = base === sysfs && isNormal(rest) ? `${base}/${rest}` : realPath(kernel, `${folder}/${name}`)
  return path?.startsWith(`${sysfs}/`) ? path : undefined
}

export function* candidates(roots: Roots, { parent, subsystems }: Narrowing): Generator<string | undefined> {
  if (parent !== undefined) {
    yield parent
    return yield* crawl(roots, parent)
  }
  const wanted = subsystems && anyGlob(subsystems)
  for (const { folder, name: subsystem } of subsystemFolders(roots)) {
    if (wanted?.(subsystem) === false) continue
    for (const { name, type } of readDirectory(roots.kernel, folder)) {
      yield type === DT_LNK ? follow(roots, folder, name) : type === DT_DIR ? `${folder}/${name}` : undefined
    }
  }
}

// Modules, drivers, buses and classes have no link to a subsystem, yet their events name one.
const impliedSubsystem = (devpath: string): string | undefined =>
  devpath.startsWith("/module/")
    ? "module"
    : /\/drivers(\/|$)/.test(devpath)
      ? "drivers"
      : /^\/(class|bus)\//.test(devpath)
        ? "subsystem"
        : undefined

const readUevent = ({ kernel }: Roots, syspath: string): string | undefined => {
  try {
    return readLines(kernel, `${syspath}/uevent`)
  } catch (error) {
    // Those of modules, drivers and buses can only be written.
    if (Errno.isErrno(error) && error._tag === "EACCES") return ""
    throw error
  }
}

/** Adds what udevd's database has on a device. A record that may not be read counts as none. */
const addRecord = ({ database, kernel }: Roots, into: Draft): Draft => {
  try {
    const record = into.id && readLines(kernel, `${database}/data/${into.id}`)
    if (record !== undefined) addDatabase(into, record)
  } catch (error) {
    if (!Errno.isErrno(error) || (error._tag !== "EACCES" && error._tag !== "EPERM")) throw error
  }
  return into
}

export const readDevice = (roots: Roots, syspath: string): Device | undefined => {
  const { kernel, sysfs } = roots
  const devpath = syspath.slice(sysfs.length)
  const uevent = readUevent(roots, syspath)
  if (uevent === undefined && (isWithin("/devices", devpath) || !exists(kernel, `${syspath}/`))) return undefined
  const properties = parseUevent(uevent ?? "")
  const link = readLink(kernel, `${syspath}/subsystem`)
  const subsystem = link === undefined ? impliedSubsystem(devpath) : basename(link)
  if (subsystem !== undefined) properties.SUBSYSTEM = subsystem
  // The uevent file names the driver, except that it is empty for a device that has neither bus nor class.
  const driver = link === undefined ? readLink(kernel, `${syspath}/driver`) : undefined
  if (driver !== undefined) properties.DRIVER = basename(driver)
  return finish(sysfs, addRecord(roots, draft(devpath, properties)))
}

/** The device of an event from the kernel, with the tags, links and properties that a scan would find it to have. */
export const withRecord = (roots: Roots, event: Device): Device => {
  const into = addRecord(roots, draft(event.devpath, Object.assign(emptyRecord(), event.properties)))
  return into.initialized
    ? finish(roots.sysfs, into, event.properties.ACTION, Option.getOrUndefined(event.seqnum))
    : event
}
