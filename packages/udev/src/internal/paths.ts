import { Name } from "@effect-linux/core"
import { Check, Refusal } from "@effect-linux/core/internal"
import { PATH_MAX } from "../generated/udev/defs.ts"

export const basename = (path: string): string => path.slice(path.lastIndexOf("/") + 1)

export const dirname = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/")))

/** Whether a path is relative, and has no part that is empty, `.` or `..`. */
export const isNormal = (path: string): boolean => !/(^|\/)\.{0,2}(\/|$)|\0/.test(path)

/** Whether `path` is `folder` or lies in it. */
export const isWithin = (folder: string, path: string): boolean =>
  path.startsWith(folder) && (path.length === folder.length || path[folder.length] === "/")

/** Checks a name or a path, and gives it as text. */
export const textOf = (name: string, value: unknown): string => {
  Check.cString(name, value)
  const text = typeof value === "string" ? value : Name.decode(value as Uint8Array)
  if (text.length >= PATH_MAX) throw new Refusal(`${name} is longer than a path can be`)
  return text
}

/** Checks a name that will be joined to a path, and so must not climb out of it. */
export const relativeOf = (name: string, value: unknown): string => {
  const text = textOf(name, value)
  return isNormal(text) ? text : Check.refuse(name, 'a relative name without "." or ".."', text)
}

// Parents come before their children, and devices that are built on other block devices come last.
const rank = (syspath: string): string =>
  (/\/block\/(md|dm-)/.test(syspath) ? "1" : "0") + syspath.replaceAll("/", "\0")

/** Syspaths in libudev's order, each once. The steps before the first give `undefined`, so that they can be sliced. */
export function* ordering(syspaths: Iterable<string>): Generator<string | undefined> {
  const byRank = new Map<string, string>()
  for (const syspath of syspaths) {
    if (byRank.set(rank(syspath), syspath).size % 256 === 0) yield undefined
  }
  for (const key of [...byRank.keys()].sort()) yield byRank.get(key)
}

export const inOrder = (syspaths: Iterable<string>): Array<string> =>
  [...ordering(syspaths)].filter((syspath) => syspath !== undefined)
