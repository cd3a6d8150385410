/**
 * Which files a call is about. It asks `node:fs`, whose calls no hook sees.
 */
import { Buffer } from "node:buffer"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { AT_FDCWD, type Fd, Name } from "@effect-linux/core"
import { Check, descriptorOf, nameOf, Refusal } from "@effect-linux/core/internal"
import type { Attempt } from "./hooks.ts"

/** The files whose calls are meant. Everything that is given must hold. */
export interface Target {
  /** A path that the call is given, or that one of its descriptors leads to. */
  readonly path?: Name | RegExp | undefined
  /** A descriptor that the call is given. */
  readonly fd?: Fd | undefined
}

const orUndefined = <A>(body: () => A): A | undefined => {
  try {
    return body()
  } catch {
    return undefined
  }
}

export const identity = (dev: bigint, ino: bigint): string => `${dev}:${ino}`

/** The same text for all descriptors of one file, or nothing if the number is not open. */
export const identityOf = (number: number): string | undefined => {
  const status = orUndefined(() => Fs.fstatSync(number, { bigint: true }))
  return status && identity(status.dev, status.ino)
}

/** The paths of fake nodes, by the identity of what stands in for them. */
export const aliases: Map<string, ReadonlyArray<string>> = new Map()

/** The paths that a descriptor leads to; for one that has none, a description such as `pipe:[123]`. */
export const pathsOfFd = (number: number): ReadonlyArray<string> => {
  const fake = aliases.size === 0 ? undefined : aliases.get(identityOf(number) ?? "")
  return fake ?? orUndefined(() => [Name.decode(Fs.readlinkSync(`/proc/self/fd/${number}`, "buffer"))]) ?? []
}

/** The descriptors that a call is given. */
export const fdsOf = ({ args, signature }: Attempt): ReadonlyArray<number> =>
  args.flatMap((arg, index) => (signature.params[index]?.role === "fd" && Number(arg) >= 0 ? [Number(arg)] : []))

const absolute = (...parts: ReadonlyArray<string>): string => orUndefined(() => Path.resolve(...parts)) ?? parts.at(-1)!

/** The paths that a call is given, made absolute. */
export const pathsOf = ({ args, signature: { params } }: Attempt): ReadonlyArray<string> =>
  args.flatMap((arg, index) => {
    const path = params[index]?.role === "path" ? nameOf(arg)?.replace(/\0$/, "") : undefined
    if (path === undefined) return []
    const dir = params[index - 1]?.role === "fd" ? Number(args[index - 1]) : AT_FDCWD
    return [absolute(...(dir === AT_FDCWD ? [] : pathsOfFd(dir).slice(0, 1)), path)]
  })

/** Checks a path, and makes it absolute. */
export const pathOf = (name: string, value: unknown): string => {
  Check.cString(name, value)
  return absolute(nameOf(value)!)
}

const pathTest = (pattern: Name | RegExp): ((path: string) => boolean) => {
  // Unlike `test`, `search` keeps no position between calls.
  if (pattern instanceof RegExp) return (path) => path.search(pattern) !== -1
  const wanted = pathOf("path", pattern)
  const real = () => Name.decode(Fs.realpathSync.native(Buffer.from(Name.encode(wanted)), "buffer"))
  return (path) => path === wanted || path === orUndefined(real)
}

/** Checks a target, and gives its test. */
export const compileTarget = ({ fd, path }: Target): ((attempt: Attempt) => boolean) => {
  const descriptor = fd === undefined ? undefined : descriptorOf("fd", fd)
  const test = path === undefined ? undefined : pathTest(path)
  return (attempt) => {
    const fds = fdsOf(attempt)
    if (descriptor !== undefined) {
      // A handle counts as closed from before its own `close` until that has returned. Then the number is anyone's.
      const gone = descriptor.closed && (attempt.signature.name !== "close" || descriptor.lease.count === 0)
      if (gone || !fds.includes(descriptor.number)) return false
    }
    return test === undefined || pathsOf(attempt).some(test) || fds.flatMap(pathsOfFd).some(test)
  }
}

/** Checks an object of options. A misspelt one would otherwise make a test pass for the wrong reason. */
export const optionsOf = <A extends object>(name: string, value: A, keys: ReadonlyArray<keyof A & string>): A => {
  if (typeof value !== "object" || value === null || Array.isArray(value)) Check.refuse(name, "an object", value)
  const unknown = Object.keys(value).find((key) => !keys.includes(key as never))
  if (unknown !== undefined) throw new Refusal(`${name} has no ${Check.show(unknown)}; it has ${keys.join(", ")}`)
  return value
}
