/**
 * Turns inotify's events into those of `FileSystem.watch`.
 */
import * as Path from "node:path"
import {
  type Errno,
  Flags,
  IN_ATTRIB,
  IN_CREATE,
  IN_DELETE,
  IN_DONT_FOLLOW,
  IN_ISDIR,
  IN_MODIFY,
  IN_MOVED_FROM,
  IN_MOVED_TO,
  IN_ONLYDIR,
  type Kernel,
  Sys
} from "@effect-linux/core"
import * as Effect from "effect/Effect"
import type { WatchEvent } from "effect/FileSystem"
import * as Option from "effect/Option"
import type { Event, Subscription } from "./inotify.ts"
import { readDirectoryEntries } from "./list.ts"

type Events = Effect.Effect<Array<WatchEvent>, Errno, Kernel>

/** Starts to watch, and gives the function that translates each event. */
type Watcher = Effect.Effect<(event: Event) => Events, Errno, Kernel>

const appears = ({ mask }: Event): boolean => Flags.has(mask, IN_CREATE) || Flags.has(mask, IN_MOVED_TO)
const vanishes = ({ mask }: Event): boolean => Flags.has(mask, IN_DELETE) || Flags.has(mask, IN_MOVED_FROM)

/** Watches a file, or a directory and its entries. `directory` is where the names in events are looked up. */
export const watchOne = (subscription: Subscription, path: string, directory: string): Watcher =>
  Effect.as(subscription.add(path), (event) => {
    const name = Option.getOrElse(event.name, () => Path.basename(path))
    const one = (tag: WatchEvent["_tag"]): Array<WatchEvent> => [{ _tag: tag, path: name }]
    if (appears(event)) return Effect.succeed(one("Create"))
    if (vanishes(event)) return Effect.succeed(one("Remove"))
    if ((event.mask & ~(IN_ATTRIB | IN_MODIFY)) === 0) return Effect.succeed(one("Update"))
    // For the rest, such as a watched file that was replaced, Node goes by whether the name exists.
    return Effect.match(Sys.stat(Path.join(directory, name)), {
      onSuccess: () => one("Create"),
      onFailure: () => one("Remove")
    })
  })

interface Folder {
  readonly wd: number
  /** Its path from the root, with a slash at the end unless it is the root. */
  readonly prefix: string
  /** The entries that have been reported, with the folders of those that are watched. */
  readonly entries: Map<string, Folder | undefined>
}

/** Watches a directory and all below it, without following links. */
export const watchTree = (subscription: Subscription, root: string): Watcher => {
  const folders = new Map<number, Folder>()

  // Listing after the watch has begun misses nothing, and `entries` weeds out what both of them see.
  const scan: (prefix: string, found: Array<WatchEvent>) => Effect.Effect<Folder, Errno, Kernel> = Effect.fnUntraced(
    function* (prefix, found) {
      const path = prefix === "" ? root : `${root}/${prefix.slice(0, -1)}`
      const wd = yield* subscription.add(path, prefix === "" ? [] : [IN_ONLYDIR, IN_DONT_FOLLOW])
      const folder: Folder = { wd, prefix, entries: new Map() }
      folders.set(wd, folder)
      for (const { name, type } of yield* readDirectoryEntries(path)) {
        yield* admit(folder, name, type === "Directory", found)
      }
      return folder
    }
  )

  const admit = Effect.fnUntraced(function* (
    folder: Folder,
    name: string,
    isFolder: boolean,
    found: Array<WatchEvent>
  ) {
    const path = folder.prefix + name
    found.push({ _tag: folder.entries.has(name) ? "Update" : "Create", path })
    yield* forget(folder.entries.get(name))
    const inner = isFolder
      ? yield* Effect.catchTag(scan(`${path}/`, found), ["ENOENT", "ENOTDIR", "EACCES"], () => Effect.undefined)
      : undefined
    folder.entries.set(name, inner)
  })

  const forget: (folder: Folder | undefined) => Effect.Effect<void> = Effect.fnUntraced(function* (folder) {
    if (folder === undefined) return
    for (const inner of folder.entries.values()) yield* forget(inner)
    // A scan may already have found it at its new place.
    if (folders.get(folder.wd) !== folder) return
    folders.delete(folder.wd)
    yield* subscription.remove(folder.wd)
  })

  const translate: (event: Event) => Events = Effect.fnUntraced(function* (event) {
    const found: Array<WatchEvent> = []
    const folder = folders.get(event.wd)
    if (folder === undefined || Option.isNone(event.name)) return found
    const name = event.name.value
    const isFolder = Flags.has(event.mask, IN_ISDIR)
    if (vanishes(event)) {
      yield* forget(folder.entries.get(name))
      if (folder.entries.delete(name)) found.push({ _tag: "Remove", path: folder.prefix + name })
    } else if (appears(event)) {
      const scanned = Flags.has(event.mask, IN_CREATE) && folder.entries.has(name)
      if (!scanned) yield* admit(folder, name, isFolder, found)
    } else if (!isFolder) {
      found.push({ _tag: "Update", path: folder.prefix + name })
    }
    return found
  })

  return Effect.as(scan("", []), translate)
}
