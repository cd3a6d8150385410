/**
 * Writes fake devices into a folder that is laid out like sysfs and udevd's database. It uses `node:fs`, so that no
 * fault hits it.
 */
import { Buffer } from "node:buffer"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { Name, Sys } from "@effect-linux/core"
import { Check } from "@effect-linux/core/internal"
import { idOf, type Roots } from "@effect-linux/udev/internal"
import type { FakeNode } from "./node.ts"
import type { Changes, Spec } from "./spec.ts"

export type RealNode = Pick<FakeNode, "path" | "devnum">

/** A device that is plugged. */
export interface Plugged {
  readonly spec: Spec
  readonly devpath: string
  readonly node: FakeNode | RealNode | undefined
  readonly ifindex: number | undefined
  readonly sinceUs: bigint
  readonly properties: Map<string, string>
  /** Every tag that it has had. */
  readonly tags: Set<string>
  currentTags: ReadonlyArray<string>
  driver: string | undefined
}

const raw = (text: string): Buffer => Buffer.from(Name.encode(text))

const remove = (path: string): void => Fs.rmSync(raw(path), { recursive: true, force: true })

const inFolder = (path: string): Buffer => {
  Fs.mkdirSync(raw(Path.dirname(path)), { recursive: true })
  return raw(path)
}

const link = (target: string, path: string): void =>
  Fs.symlinkSync(raw(Path.relative(Path.dirname(path), target)), inFolder(path))

const writeLines = (path: string, lines: ReadonlyArray<string>): void =>
  Fs.writeFileSync(inFolder(path), raw(lines.map((line) => `${line}\n`).join("")))

const numbersOf = ({ devnum }: RealNode): string => `${Sys.major(devnum)}:${Sys.minor(devnum)}`

const recordOf = ({ database }: Roots, { devpath, ifindex, node, spec }: Plugged): string =>
  `${database}/data/${idOf(devpath, spec.subsystem, node?.devnum, ifindex)}`

const linksOf = ({ sysfs }: Roots, { devpath, node, spec: { subsystem } }: Plugged): ReadonlyArray<string> => [
  `${sysfs}/class/${subsystem}/${Path.basename(devpath)}`,
  ...(node === undefined ? [] : [`${sysfs}/dev/${subsystem === "block" ? "block" : "char"}/${numbersOf(node)}`])
]

/** The first of a new device's files that something else has. */
export const clashOf = (roots: Roots, device: Plugged): string | undefined =>
  [roots.sysfs + device.devpath, ...linksOf(roots, device), recordOf(roots, device)].find((path) =>
    Fs.existsSync(raw(path))
  )

/** Applies changes to a device and its files. */
export const update = (roots: Roots, device: Plugged, { attributes, driver, properties, tags }: Changes): void => {
  const { ifindex, node, spec } = device
  const syspath = roots.sysfs + device.devpath
  for (const [name, value] of Object.entries(attributes ?? {})) {
    const path = `${syspath}/${name}`
    if (value === null) Fs.rmSync(raw(path), { force: true })
    else if (typeof value === "string") writeLines(path, [value.replace(/\n$/, "")])
    else Fs.writeFileSync(inFolder(path), Check.data(name, value))
  }
  for (const [name, value] of Object.entries(properties ?? {})) {
    if (value === null) device.properties.delete(name)
    else device.properties.set(name, value)
  }
  if (driver !== undefined) {
    device.driver = driver ?? undefined
    remove(`${syspath}/driver`)
    if (driver !== null) {
      const target = `${roots.sysfs}/bus/${spec.subsystem}/drivers/${driver}`
      Fs.mkdirSync(raw(target), { recursive: true })
      link(target, `${syspath}/driver`)
    }
  }
  device.currentTags = [...(tags ?? device.currentTags)]
  for (const tag of device.currentTags) device.tags.add(tag)

  const fields = {
    ...(node && {
      MAJOR: Sys.major(node.devnum),
      MINOR: Sys.minor(node.devnum),
      DEVNAME: node.path.slice("/dev/".length)
    }),
    DEVTYPE: spec.devtype,
    DRIVER: device.driver,
    INTERFACE: spec.subsystem === "net" ? spec.sysname : undefined,
    IFINDEX: ifindex
  }
  const given = [...Object.entries(fields).filter(([, value]) => value !== undefined), ...device.properties]
  writeLines(
    `${syspath}/uevent`,
    given.map(([name, value]) => `${name}=${value}`)
  )
  writeLines(recordOf(roots, device), [
    ...(spec.devlinks ?? []).map((path) => `S:${path.slice("/dev/".length)}`),
    `I:${device.sinceUs}`,
    ...[...device.tags].map((tag) => `G:${tag}`),
    ...device.currentTags.map((tag) => `Q:${tag}`),
    "V:1"
  ])
}

/** Writes the files of a new device. */
export const create = (roots: Roots, device: Plugged): void => {
  const { ifindex, node, spec } = device
  const syspath = roots.sysfs + device.devpath
  link(`${roots.sysfs}/class/${spec.subsystem}`, `${syspath}/subsystem`)
  for (const path of linksOf(roots, device)) link(syspath, path)
  if (node !== undefined) writeLines(`${syspath}/dev`, [numbersOf(node)])
  if (ifindex !== undefined) writeLines(`${syspath}/ifindex`, [String(ifindex)])
  update(roots, device, spec)
}

/** Removes the files of a device. */
export const destroy = (roots: Roots, device: Plugged): void =>
  [...linksOf(roots, device), recordOf(roots, device), roots.sysfs + device.devpath].forEach(remove)
