/**
 * What the walks of a tree share. They go from one open directory to the next, so that a directory that is swapped for
 * a symbolic link meanwhile cannot lead them elsewhere.
 */
import { AT_SYMLINK_NOFOLLOW, type Errno, type Fd, type Kernel, O_DIRECTORY, O_NOFOLLOW, Sys } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import type { DirectoryEntry } from "effect/FileSystem"
import type * as Scope from "effect/Scope"

const SLICE_MILLIS = 4
let sliceEnd = 0

/** Lets the event loop turn. A fiber's own yields count operations, and do not know how long a system call takes. */
export const breathe: Effect.Effect<void> = Effect.suspend(() =>
  performance.now() < sliceEnd
    ? Effect.void
    : Effect.map(Effect.yieldNow, () => void (sliceEnd = performance.now() + SLICE_MILLIS))
)

export const enter = (dir: Sys.Dir, name: string): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  Sys.openat(dir, name, [O_DIRECTORY, O_NOFOLLOW])

export const statusOf = (dir: Sys.Dir, name: string): Effect.Effect<Sys.Stat, Errno, Kernel> =>
  Sys.fstatat(dir, name, AT_SYMLINK_NOFOLLOW)

/** A path that leads nowhere is no directory. Any other error leaves the question open, and is passed on. */
export const isDirectory = <R>(status: Effect.Effect<Sys.Stat, Errno, R>): Effect.Effect<boolean, Errno, R> =>
  Effect.catchTag(
    Effect.map(status, ({ type }) => type === "Directory"),
    ["ENOENT", "ENOTDIR", "ELOOP", "EACCES", "ENAMETOOLONG"],
    () => Effect.succeed(false)
  )

/** The entries of an open directory, in the file system's order. */
export const entriesOf: (dir: Fd) => Effect.Effect<Array<DirectoryEntry>, Errno, Kernel> = Effect.fnUntraced(
  function* (dir) {
    const entries: Array<DirectoryEntry> = []
    for (let batch = yield* Sys.getdents64(dir); batch.length > 0; batch = yield* Sys.getdents64(dir)) {
      for (const { name, type } of batch) {
        if (name === "." || name === "..") continue
        const known = type === "Unknown" ? yield* Effect.orElseSucceed(statusOf(dir, name), () => ({ type })) : { type }
        entries.push({ name, type: known.type })
      }
      yield* breathe
    }
    return entries
  }
)
