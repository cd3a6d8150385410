import { Buffer } from "node:buffer"
import { type Errno, type Fd, type Kernel, Name, O_DIRECTORY, Sys } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import type { DirectoryEntry } from "effect/FileSystem"
import { enter, entriesOf, isDirectory, statusOf } from "./tree.ts"

type Listing<A> = Effect.Effect<A, Errno, Kernel>

// Node sorts by bytes. Without surrogates, that is also the order of the strings.
const sorted = (entries: Array<DirectoryEntry>): Array<DirectoryEntry> =>
  entries.some(({ name }) => /[\ud800-\udfff]/.test(name))
    ? entries
        .map((entry) => ({ entry, bytes: Name.encode(entry.name) }))
        .toSorted((a, b) => Buffer.compare(a.bytes, b.bytes))
        .map(({ entry }) => entry)
    : entries.toSorted((a, b) => (a.name < b.name ? -1 : 1))

export const readDirectoryEntries = (path: string): Listing<Array<DirectoryEntry>> =>
  Effect.scoped(Effect.map(Effect.flatMap(Sys.open(path, O_DIRECTORY), entriesOf), sorted))

/** Node's order: a directory's entries, and then its subdirectories from last to first. */
const collect: (root: string, dir: Fd, prefix: string, names: Array<string>) => Listing<void> = Effect.fnUntraced(
  function* (root, dir, prefix, names) {
    const entries = sorted(yield* entriesOf(dir))
    for (const { name } of entries) names.push(prefix + name)
    for (const { name, type } of entries.toReversed()) {
      const descend = (inner: Fd): Listing<void> => collect(root, inner, `${prefix}${name}/`, names)
      if (type === "Directory") {
        yield* Effect.scoped(
          Effect.matchEffect(enter(dir, name), {
            onSuccess: descend,
            onFailure: (error) => Effect.when(Effect.fail(error), isDirectory(statusOf(dir, name)))
          })
        )
      } else if (type === "SymbolicLink" && (yield* isDirectory(Sys.stat(`${root}/${prefix}${name}`)))) {
        // Node follows what it lists as a link. Asking by the whole path ends a ring of links where Node does.
        yield* Effect.scoped(Effect.flatMap(Sys.openat(dir, name, O_DIRECTORY), descend))
      }
    }
  }
)

export const readDirectory = (path: string, recursive: boolean): Listing<Array<string>> =>
  recursive
    ? Effect.scoped(
        Effect.flatMap(Sys.open(path, O_DIRECTORY), (dir) => {
          const names: Array<string> = []
          return Effect.as(collect(path, dir, "", names), names)
        })
      )
    : Effect.map(readDirectoryEntries(path), (entries) => entries.map(({ name }) => name))
