import type * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import type { Kernel } from "../../Kernel.ts"
import type { Name } from "../../Name.ts"
import * as Arg from "../Arg.ts"
import { call } from "../call.ts"
import { libc } from "../declare.ts"
import type { Mode } from "./types.ts"

const Native = {
  mkdir: libc("mkdir", [Arg.path(), Arg.mode()], { way: "file" }),
  rmdir: libc("rmdir", [Arg.path()], { way: "file" }),
  unlink: libc("unlink", [Arg.path()], { way: "file" }),
  remove: libc("remove", [Arg.path()], { way: "file" })
}

/**
 * Makes a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/mkdir.2.html
 */
export const mkdir = (path: Name, mode: Mode = 0o777): Effect.Effect<void, Errno, Kernel> =>
  call(Native.mkdir, path, mode)

/**
 * Removes an empty directory.
 *
 * @see https://man7.org/linux/man-pages/man2/rmdir.2.html
 */
export const rmdir = (path: Name): Effect.Effect<void, Errno, Kernel> => call(Native.rmdir, path)

/**
 * Removes a name that is not a directory's.
 *
 * @see https://man7.org/linux/man-pages/man2/unlink.2.html
 */
export const unlink = (path: Name): Effect.Effect<void, Errno, Kernel> => call(Native.unlink, path)

/**
 * Removes a file or an empty directory.
 *
 * @see https://man7.org/linux/man-pages/man3/remove.3.html
 */
export const remove = (path: Name): Effect.Effect<void, Errno, Kernel> => call(Native.remove, path)
