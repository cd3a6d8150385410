/**
 * Copying a tree by the rules of Node's `cp`.
 */
import * as Path from "node:path"
import {
  AT_FDCWD,
  Errno,
  type Kernel,
  O_CREAT,
  O_DIRECTORY,
  O_EXCL,
  O_NOFOLLOW,
  O_PATH,
  O_WRONLY,
  Sys
} from "@effect-linux/core"
import * as Effect from "effect/Effect"
import { isSame, pour } from "./copyFile.ts"
import { makeDirectories } from "./create.ts"
import { type Failure, systemError, withPath } from "./errors.ts"
import { breathe, enter, entriesOf, isDirectory, statusOf } from "./tree.ts"
import { nanosOf, permissions } from "./values.ts"

type Work<A = void> = Effect.Effect<A, Failure, Kernel>

interface Options {
  readonly overwrite?: boolean | undefined
  readonly preserveTimestamps?: boolean | undefined
}

/** A name in a directory, and the whole path to it. */
interface Place {
  readonly dir: Sys.Dir
  readonly name: string
  readonly path: string
}

interface Task extends Options {
  readonly source: string
  readonly from: Place
  readonly to: Place
  /** The directory that the copy goes to, once it is open. */
  readonly goal?: Sys.Stat
}

// Node has codes of its own for these, so their reason is Unknown whatever the errno.
const refuse = ({ from, source, to }: Task, code: Errno.Info["code"], detail: string): Work<never> =>
  Effect.fail(
    systemError("copy", source, Errno.make(code, { syscall: "cp", path: from.path, dest: to.path, detail }), "Unknown")
  )

const intoItself = (task: Task): Work<never> => refuse(task, "EINVAL", "cannot copy a directory into itself")

const contains = (outer: string, inner: string): boolean =>
  Path.join(Path.resolve(inner), "/").startsWith(Path.join(Path.resolve(outer), "/"))

const ifPresent = (status: Effect.Effect<Sys.Stat, Errno, Kernel>): Work<Sys.Stat | undefined> =>
  Effect.catchTag(status, "ENOENT", () => Effect.undefined)

interface Found {
  readonly status: Sys.Stat
  readonly exists: boolean
}

const inspect: (task: Task) => Work<Found> = Effect.fnUntraced(function* (task) {
  const { from, goal, to } = task
  const status = yield* statusOf(from.dir, from.name)
  const existing = yield* ifPresent(statusOf(to.dir, to.name))
  const isFolder = status.type === "Directory"
  if (existing !== undefined) {
    if (isSame(status, existing)) return yield* refuse(task, "EINVAL", "cannot copy a file onto itself")
    if (isFolder !== (existing.type === "Directory")) {
      return yield* refuse(task, isFolder ? "ENOTDIR" : "EISDIR", "only one of the two is a directory")
    }
  }
  if (isFolder && (goal === undefined ? contains(from.path, to.path) : isSame(status, goal))) {
    return yield* intoItself(task)
  }
  return { status, exists: existing !== undefined }
})

const toMillisecond = (nanos: bigint): bigint => nanosOf(Math.round(Number(nanos) / 1e6) / 1000)

const copyContents: (task: Task, found: Found) => Work = Effect.fnUntraced(function* (task, { exists }) {
  const { from, to } = task
  if (exists && task.overwrite !== true) return
  const source = yield* Sys.openat(from.dir, from.name, O_NOFOLLOW)
  const status = yield* Sys.fstat(source)
  const unlink = Sys.unlinkat(to.dir, to.name)
  if (exists) yield* unlink
  yield* Effect.acquireUseRelease(
    Sys.openat(to.dir, to.name, [O_WRONLY, O_CREAT, O_EXCL], permissions(status.mode)),
    Effect.fnUntraced(function* (target) {
      yield* pour(source, status, target)
      if (task.preserveTimestamps === true) {
        const { atimeNs, mtimeNs } = yield* Sys.fstat(source)
        yield* Sys.futimens(target, { atimeNs: toMillisecond(atimeNs), mtimeNs: toMillisecond(mtimeNs) })
      }
      yield* Sys.close(target)
    }),
    (_, exit) => (exit._tag === "Success" ? Effect.void : Effect.ignore(unlink))
  )
}, Effect.scoped)

/** A link replaces another link, even without `overwrite`, and nothing else. */
const copyLink: (task: Task, found: Found) => Work = Effect.fnUntraced(function* (task, { exists }) {
  const { from, to } = task
  const target = yield* Sys.readlinkat(from.dir, from.name)
  if (exists && (yield* statusOf(to.dir, to.name)).type === "SymbolicLink") {
    const old = Path.resolve(Path.dirname(to.path), yield* Sys.readlinkat(to.dir, to.name))
    const { type } = yield* Sys.fstatat(from.dir, from.name)
    if (type === "Directory" && (contains(target, old) || contains(old, target))) return yield* intoItself(task)
    yield* Sys.unlinkat(to.dir, to.name)
  }
  yield* Sys.symlinkat(target, to.dir, to.name)
})

const copyDirectory: (task: Task, found: Found) => Work = Effect.fnUntraced(function* (task, { exists, status }) {
  const { from, to } = task
  if (!exists) yield* Sys.mkdirat(to.dir, to.name)
  const source = yield* enter(from.dir, from.name)
  // One that exists need not be readable.
  const target = yield* exists ? Sys.openat(to.dir, to.name, [O_PATH, O_DIRECTORY, O_NOFOLLOW]) : enter(to.dir, to.name)
  const goal = task.goal ?? (yield* Sys.fstat(target))
  for (const { name } of yield* entriesOf(source)) {
    const inner: Task = {
      ...task,
      goal,
      from: { dir: source, name, path: `${from.path}/${name}` },
      to: { dir: target, name, path: `${to.path}/${name}` }
    }
    yield* copyFound(inner, yield* inspect(inner))
    yield* breathe
  }
  if (!exists) yield* Sys.fchmod(target, permissions(status.mode))
}, Effect.scoped)

const copyFound = (task: Task, found: Found): Work => {
  const { type } = found.status
  if (type === "Directory") return copyDirectory(task, found)
  if (type === "SymbolicLink") return copyLink(task, found)
  return type === "FIFO" || type === "Socket"
    ? refuse(task, "EINVAL", `cannot copy a ${type}`)
    : copyContents(task, found)
}

const copyRoot: (task: Task) => Work = Effect.fnUntraced(function* (task) {
  const { from, to } = task
  const found = yield* inspect(task)
  const stop = Path.resolve(Path.dirname(from.path))
  for (let above = Path.resolve(Path.dirname(to.path)); above !== stop && above !== "/"; above = Path.dirname(above)) {
    const status = yield* ifPresent(Sys.stat(above))
    if (status === undefined) break
    if (isSame(status, found.status)) return yield* intoItself(task)
  }
  const parent = Path.dirname(to.path)
  if (!(yield* isDirectory(Sys.stat(parent)))) yield* makeDirectories(parent)
  yield* copyFound(task, found)
})

const placeOf = (path: string): Place => ({ dir: AT_FDCWD, name: path, path })

export const copy = (from: string, to: string, options?: Options): Work =>
  withPath("cp", from, () =>
    withPath("cp", to, () =>
      copyRoot({
        overwrite: options?.overwrite,
        preserveTimestamps: options?.preserveTimestamps,
        source: from,
        from: placeOf(from),
        to: placeOf(to)
      })
    )
  )
