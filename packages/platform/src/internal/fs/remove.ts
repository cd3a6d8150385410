import { AT_FDCWD, AT_REMOVEDIR, type Errno, type Kernel, Sys } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import { breathe, enter, entriesOf } from "./tree.ts"

type Removal = Effect.Effect<void, Errno, Kernel>

const unlessGone = (removal: Removal): Removal => Effect.catchTag(removal, "ENOENT", () => Effect.void)

const empty: (parent: Sys.Dir, name: string) => Removal = Effect.fnUntraced(function* (parent, name) {
  const dir = yield* enter(parent, name)
  for (const entry of yield* entriesOf(dir)) {
    const unlink = Sys.unlinkat(dir, entry.name)
    // Either may have become the other since it was listed.
    yield* unlessGone(
      entry.type === "Directory"
        ? Effect.catchTag(removeTree(dir, entry.name), ["ENOTDIR", "ELOOP"], () => unlink)
        : Effect.catchTag(unlink, "EISDIR", () => removeTree(dir, entry.name))
    )
    yield* breathe
  }
}, Effect.scoped)

// Trying first removes an empty directory that cannot be read, and spares the contents of "." and of a mount point.
const removeTree = (parent: Sys.Dir, name: string): Removal => {
  const rmdir = Sys.unlinkat(parent, name, AT_REMOVEDIR)
  return Effect.catchTag(rmdir, ["ENOTEMPTY", "EEXIST", "EPERM"], () => Effect.andThen(empty(parent, name), rmdir))
}

export const remove = (
  path: string,
  options?: { readonly recursive?: boolean | undefined; readonly force?: boolean | undefined }
): Removal => {
  const removal = Effect.flatMap(Sys.lstat(path), ({ type }) => {
    if (type !== "Directory") return unlessGone(Sys.unlink(path))
    if (options?.recursive !== true) return Sys.rmdir(path)
    // A link to a directory, named with a slash at its end, is left alone.
    return Effect.catchTag(unlessGone(removeTree(AT_FDCWD, path)), "ENOTDIR", (error) =>
      path.endsWith("/") ? Effect.void : Effect.fail(error)
    )
  })
  return options?.force === true ? unlessGone(removal) : removal
}
