/**
 * The names and numbers of the ioctls in the kernel's headers.
 *
 * A macro with arguments is named as it is called in C, with decimal numbers: `EVIOCGNAME(256)`, `EVIOCGBIT(1, 96)`.
 */
import * as Option from "effect/Option"
import * as arm64 from "./generated/catalogue/arm64.ts"
import { _IOC_SIZEMASK, _IOC_SIZESHIFT, commands } from "./generated/catalogue/shared.ts"
import * as x64 from "./generated/catalogue/x64.ts"

/** A supported CPU, as `process.arch` names it. A few numbers differ between them. */
export type Cpu = "x64" | "arm64"

/** An ioctl. If it takes the size of a buffer, its name ends in `len)` and its number has a size of zero. */
export interface Entry {
  readonly name: string
  /** The number, unsigned. */
  readonly command: number
  /** The header that defines it, such as `linux/loop.h`. */
  readonly header: string
}

interface Index {
  readonly entries: ReadonlyArray<Entry>
  readonly byName: ReadonlyMap<string, number>
  readonly byCommand: ReadonlyMap<number, ReadonlyArray<string>>
}

const indexes: { [C in Cpu]?: Index } = {}

const makeIndex = (cpu: Cpu): Index => {
  const entries = [commands, (cpu === "arm64" ? arm64 : x64).commands]
    .flatMap((table) => Object.entries(table))
    .flatMap(([header, own]) => Object.entries(own).map(([name, command]) => ({ name, command, header })))
  const byCommand = new Map<number, Array<string>>()
  for (const { command, name } of entries) byCommand.set(command, [...(byCommand.get(command) ?? []), name])
  return { entries, byName: new Map(entries.map(({ command, name }) => [name, command])), byCommand }
}

const indexOf = (cpu: Cpu = process.arch === "arm64" ? "arm64" : "x64"): Index => (indexes[cpu] ??= makeIndex(cpu))

const isSized = (name: string): boolean => name.endsWith("len)")

/** Every ioctl, on this CPU unless another is named. */
export const entries = (cpu?: Cpu): ReadonlyArray<Entry> => indexOf(cpu).entries

/** The number of an ioctl. */
export const commandOf = (name: string, cpu?: Cpu): Option.Option<number> => {
  const { byName } = indexOf(cpu)
  const spelled = name.replace(/,\s*/, ", ")
  const [, start, size] = /^(.*[( ])(\d+)\)$/.exec(spelled) ?? []
  const sized = Number(size) <= _IOC_SIZEMASK ? byName.get(`${start}len)`) : undefined
  return Option.fromNullishOr(sized === undefined ? byName.get(spelled) : sized + (Number(size) << _IOC_SIZESHIFT))
}

/** The names of a number; drivers reuse numbers, so there can be several. A negative one is taken as C's `int`. */
export const namesOf = (command: number, cpu?: Cpu): ReadonlyArray<string> => {
  if (command !== command >>> 0 && command !== (command | 0)) return []
  const { byCommand } = indexOf(cpu)
  const size = (command >>> _IOC_SIZESHIFT) & _IOC_SIZEMASK
  const exact = byCommand.get(command >>> 0) ?? []
  const anySize = byCommand.get((command >>> 0) - (size << _IOC_SIZESHIFT)) ?? []
  return [
    ...exact.filter((name) => !isSized(name)),
    ...anySize.filter(isSized).map((name) => name.replace(/len\)$/, `${size})`))
  ]
}
