import * as Fs from "node:fs"
import * as Path from "node:path"
import { Name } from "effect-linux/core"

/** A device in a generated sysfs. */
export interface Spec {
  /** Below `devices/`. */
  readonly path: string
  /** Such as `class/block` or `bus/pci`. */
  readonly subsystem?: string
  readonly uevent?: string
  readonly files?: Readonly<Record<string, string>>
  /** Links, to paths in sysfs. */
  readonly links?: Readonly<Record<string, string>>
}

const bytes = (text: string): Buffer => Buffer.from(Name.encode(text))

export const put = (path: string, text: string): void => {
  Fs.mkdirSync(bytes(Path.dirname(path)), { recursive: true })
  Fs.writeFileSync(bytes(path), Name.encode(text))
}

export const link = (path: string, target: string): void => {
  Fs.mkdirSync(bytes(Path.dirname(path)), { recursive: true })
  Fs.mkdirSync(bytes(target), { recursive: true })
  Fs.symlinkSync(bytes(Path.relative(Path.dirname(path), target)), bytes(path))
}

const listing = (sysfs: string, { path, subsystem }: Spec): string =>
  Path.join(sysfs, subsystem!, subsystem!.startsWith("bus/") ? "devices" : "", Path.basename(path))

/** Lays a device out as the kernel does. */
export const plug = (sysfs: string, spec: Spec): void => {
  const folder = Path.join(sysfs, "devices", spec.path)
  put(`${folder}/uevent`, spec.uevent ?? "")
  for (const [name, text] of Object.entries(spec.files ?? {})) put(`${folder}/${name}`, text)
  for (const [name, target] of Object.entries(spec.links ?? {})) link(`${folder}/${name}`, Path.join(sysfs, target))
  if (spec.subsystem === undefined) return
  link(`${folder}/subsystem`, Path.join(sysfs, spec.subsystem))
  link(listing(sysfs, spec), folder)
  const [, major, minor] = /MAJOR=(\d+)\nMINOR=(\d+)/.exec(spec.uevent ?? "") ?? []
  const type = spec.subsystem === "class/block" ? "block" : "char"
  if (major !== undefined) link(`${sysfs}/dev/${type}/${major}:${minor}`, folder)
}

export const unplug = (sysfs: string, spec: Spec): void => {
  Fs.rmSync(listing(sysfs, spec))
  Fs.rmSync(Path.join(sysfs, "devices", spec.path), { recursive: true })
}

export const controller = "pci0000:00/0000:00:01.0"
export const disk: string = `${controller}/block/cciss!c0d0`

const block = (path: string, minor: number, name: string, type: string): Spec => ({
  path,
  subsystem: "class/block",
  uevent: `MAJOR=4095\nMINOR=${minor}\nDEVNAME=${name}\nDEVTYPE=${type}\n`,
  files: { size: "9007199254740993\n", ro: "0\n", "queue/scheduler": "[none] kyber\n", model: "caf\udce9\n" }
})

/** A small machine with what real ones seldom show. */
export const oddMachine = (sysfs: string, database: string): void => {
  const specs: Array<Spec> = [
    { path: "pci0000:00" },
    {
      path: controller,
      subsystem: "bus/pci",
      uevent: "DRIVER=odd one\nPCI_ID=1:2\nMODALIAS=a=b\nEMPTY=\nno pair\n__proto__=x\nCUT=short",
      files: { vendor: "0x8086\n", config: "a\0b\n", offset: "-12\n", enabled: "Y\n" },
      links: { driver: "bus/pci/drivers/odd one" }
    },
    { ...block(disk, 1048560, "cciss/c0d0", "disk"), links: { device: `devices/${controller}` } },
    block(`${disk}/cciss!c0d0p1`, 1048561, "cciss/c0d0p1", "partition"),
    block("virtual/block/dm-0", 0, "dm-0", "disk"),
    { path: "virtual/block-b/42", subsystem: "class/odd", uevent: "MAJOR=0\nMINOR=7\n" },
    { path: "virtual/odd/name\udcff9", subsystem: "class/odd", uevent: "NAME=\udcfe\u00e9\n" },
    { path: "virtual/odd/with space", subsystem: "class/odd" }
  ]
  for (const spec of specs) plug(sysfs, spec)
  put(`${sysfs}/class/odd/version`, "1\n")
  put(`${sysfs}/module/odd/refcnt`, "1\n")
  const records = {
    "b4095:1048560": "S:disk/b\nS:disk/a\udcff\nL:5\nI:1500\nE:ID_X=a=b\nE:DEVTYPE=mine\nG:old\nG:new\nQ:new\nV:1\n",
    "b4095:1048561": "G:new\nE:DEVTYPE=\nW:3\nnonsense\nG:bad:tag\nE:CUT=short",
    "+pci:0000:00:01.0": "E:VENDOR=\udc80\nV:1\n"
  }
  for (const [id, text] of Object.entries(records)) put(`${database}/data/${id}`, text)
}
