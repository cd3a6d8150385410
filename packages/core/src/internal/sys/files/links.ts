import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flags } from "../../../Flags.ts"
import { PATH_MAX } from "../../../generated/io/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import { libc, syscall } from "../../declare.ts"
import type { Dir } from "../types.ts"
import { pathOut } from "./records.ts"

const file = { way: "file" } as const
const text = { way: "file", result: (_: number, path: string) => path } as const
const pair = [Arg.dir("olddirfd"), Arg.path("oldpath"), Arg.dir("newdirfd"), Arg.path("newpath")] as const

const Native = {
  link: libc("link", [Arg.path("oldpath"), Arg.path("newpath")], file),
  linkat: libc("linkat", [...pair, Arg.flags<"AT">()], file),
  symlink: libc("symlink", [Arg.path("target"), Arg.path("linkpath")], file),
  symlinkat: libc("symlinkat", [Arg.path("target"), Arg.dir(), Arg.path("linkpath")], file),
  readlink: libc("readlink", [Arg.path(), ...pathOut], { ...text, returns: "long" }),
  readlinkat: syscall("readlinkat", [Arg.dir(), Arg.path(), ...pathOut], text),
  realpath: libc("realpath", [Arg.path(), Arg.out("resolved", Layout.cString(PATH_MAX))], {
    ...text,
    returns: "long",
    fails: "null"
  }),
  rename: libc("rename", [Arg.path("oldpath"), Arg.path("newpath")], file),
  renameat: libc("renameat", pair, file),
  renameat2: syscall("renameat2", [...pair, Arg.flags<"RENAME">()], file)
}

/**
 * Gives a file another name.
 *
 * @see https://man7.org/linux/man-pages/man2/link.2.html
 */
export const link = (oldPath: Name, newPath: Name): Effect.Effect<void, Errno, Kernel> =>
  call(Native.link, oldPath, newPath)

/**
 * `link` relative to directories.
 *
 * @see https://man7.org/linux/man-pages/man2/linkat.2.html
 */
export const linkat = (
  oldDir: Dir,
  oldPath: Name,
  newDir: Dir,
  newPath: Name,
  flags?: Flags<"AT">
): Effect.Effect<void, Errno, Kernel> => call(Native.linkat, oldDir, oldPath, newDir, newPath, flags)

/**
 * Makes a symbolic link at `path` that leads to `target`.
 *
 * @see https://man7.org/linux/man-pages/man2/symlink.2.html
 */
export const symlink = (target: Name, path: Name): Effect.Effect<void, Errno, Kernel> =>
  call(Native.symlink, target, path)

/**
 * `symlink` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/symlinkat.2.html
 */
export const symlinkat = (target: Name, dir: Dir, path: Name): Effect.Effect<void, Errno, Kernel> =>
  call(Native.symlinkat, target, dir, path)

/**
 * Gives the target of a symbolic link.
 *
 * @see https://man7.org/linux/man-pages/man2/readlink.2.html
 */
export const readlink = (path: Name): Effect.Effect<string, Errno, Kernel> => call(Native.readlink, path)

/**
 * `readlink` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/readlinkat.2.html
 */
export const readlinkat = (dir: Dir, path: Name): Effect.Effect<string, Errno, Kernel> =>
  call(Native.readlinkat, dir, path)

/**
 * Gives the absolute path of a file, with no symbolic link, `.` or `..` in it.
 *
 * @see https://man7.org/linux/man-pages/man3/realpath.3.html
 */
export const realpath = (path: Name): Effect.Effect<string, Errno, Kernel> => call(Native.realpath, path)

/**
 * Moves a file, and replaces in one step any that has the new name.
 *
 * @see https://man7.org/linux/man-pages/man2/rename.2.html
 */
export const rename = (oldPath: Name, newPath: Name): Effect.Effect<void, Errno, Kernel> =>
  call(Native.rename, oldPath, newPath)

/**
 * `rename` relative to directories.
 *
 * @see https://man7.org/linux/man-pages/man2/renameat.2.html
 */
export const renameat = (oldDir: Dir, oldPath: Name, newDir: Dir, newPath: Name): Effect.Effect<void, Errno, Kernel> =>
  call(Native.renameat, oldDir, oldPath, newDir, newPath)

/**
 * `renameat` that can refuse to replace a file, or swap two.
 *
 * @see https://man7.org/linux/man-pages/man2/renameat2.2.html
 */
export const renameat2 = (
  oldDir: Dir,
  oldPath: Name,
  newDir: Dir,
  newPath: Name,
  flags?: Flags<"RENAME">
): Effect.Effect<void, Errno, Kernel> => call(Native.renameat2, oldDir, oldPath, newDir, newPath, flags)
