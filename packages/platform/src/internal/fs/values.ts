/**
 * How Node reads flags, modes, lengths and times.
 */
import {
  AT_FDCWD,
  type Errno,
  type Fd,
  type Flag,
  type Kernel,
  O_APPEND,
  O_CREAT,
  O_EXCL,
  O_NOFOLLOW,
  O_RDONLY,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
  Sys,
  UTIME_NOW
} from "@effect-linux/core"
import type * as Effect from "effect/Effect"
import type * as FileSystem from "effect/FileSystem"
import type * as Scope from "effect/Scope"
import { invalid } from "./errors.ts"

/** Drops the file type, so that the `mode` of a status can be passed on. A bad mode is left for the call to refuse. */
export const permissions = (mode: number): number =>
  typeof mode === "number" && mode === mode >>> 0 ? mode & 0o7777 : mode

export interface OpenOptions {
  readonly flag?: FileSystem.OpenFlag | undefined
  readonly mode?: number | undefined
  readonly noFollow?: boolean | undefined
}

export const openWith = (
  path: string,
  flag: FileSystem.OpenFlag,
  mode?: number,
  noFollow?: boolean
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> => {
  if (typeof flag !== "string" || !/^(r|[wa]x?)\+?$/.test(flag)) {
    return invalid("open", "flag must be r, w, wx, a or ax, with or without a +")
  }
  const flags: Array<Flag<"O">> = [flag.endsWith("+") ? O_RDWR : flag === "r" ? O_RDONLY : O_WRONLY]
  if (flag[0] !== "r") flags.push(O_CREAT, flag[0] === "w" ? O_TRUNC : O_APPEND)
  if (flag[1] === "x") flags.push(O_EXCL)
  if (noFollow === true) flags.push(O_NOFOLLOW)
  return Sys.open(path, flags, permissions(mode ?? 0o666))
}

/** A negative length means none. */
export const withLength = <A, R>(
  length: number = 0,
  use: (length: number) => Effect.Effect<A, Errno, R>
): Effect.Effect<A, Errno, R> =>
  Number.isSafeInteger(length) ? use(Math.max(0, length)) : invalid("ftruncate", "length must be a safe integer")

// Node passes a time as seconds in a double, whose rounding shows in the last millisecond.
export const nanosOf = (seconds: number): bigint =>
  BigInt(Math.trunc(seconds)) * 1_000_000_000n + BigInt(Math.trunc((seconds % 1) * 1e9))

const timeOf = (time: Date | number): Sys.FileTimes["atimeNs"] => {
  const seconds = time instanceof Date ? time.getTime() / 1000 : time
  if (!Number.isFinite(seconds)) return undefined
  return typeof time === "number" && time < 0 ? UTIME_NOW : nanosOf(seconds)
}

export const utimes = (path: string, atime: Date | number, mtime: Date | number): Effect.Effect<void, Errno, Kernel> =>
  [atime, mtime].every((time) => time instanceof Date || Number.isFinite(time))
    ? Sys.utimensat(AT_FDCWD, path, { atimeNs: timeOf(atime), mtimeNs: timeOf(mtime) })
    : invalid("utimensat", "a time must be a Date or a finite number of seconds")
