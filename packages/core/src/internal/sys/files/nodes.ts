import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flags } from "../../../Flags.ts"
import { AT_FDCWD, S_IFIFO, S_IFMT } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc, syscall } from "../../declare.ts"
import type { Dir, Mode } from "../types.ts"

// The kernel takes the lower half of a dev_t, which has room for every device that Linux can have.
const device = Arg.input<number | bigint>("dev", "integer", (value) => Check.wide("dev", value, 0n, 2n ** 32n - 1n))
const permissions = Arg.mode()
const fifo = Arg.input<Mode>("mode", "integer", (value, frame) => (permissions.lower(value, frame) as number) | S_IFIFO)

// Older glibc has no symbol for these.
const options = { as: "mknodat", way: "file" } as const
const node = [Arg.dir(), Arg.path(), Arg.mode("mode", S_IFMT | 0o7777), device] as const
const pipe = [Arg.dir(), Arg.path(), fifo, Arg.fixed("dev", 0)] as const

const Native = {
  mknod: syscall("mknod", node, options),
  mknodat: syscall("mknodat", node, options),
  mkfifo: syscall("mkfifo", pipe, options),
  mkfifoat: syscall("mkfifoat", pipe, options),
  mkdirat: libc("mkdirat", [Arg.dir(), Arg.path(), permissions], { way: "file" }),
  unlinkat: libc("unlinkat", [Arg.dir(), Arg.path(), Arg.flags<"AT">()], { way: "file" })
}

/**
 * Makes a file of the type in `mode`, such as `S_IFCHR | 0o600`. A device's `dev` comes from `makedev`.
 *
 * @see https://man7.org/linux/man-pages/man2/mknod.2.html
 */
export const mknod = (path: Name, mode: Mode, dev: number | bigint = 0): Effect.Effect<void, Errno, Kernel> =>
  call(Native.mknod, AT_FDCWD, path, mode, dev)

/**
 * `mknod` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/mknodat.2.html
 */
export const mknodat = (
  dir: Dir,
  path: Name,
  mode: Mode,
  dev: number | bigint = 0
): Effect.Effect<void, Errno, Kernel> => call(Native.mknodat, dir, path, mode, dev)

/**
 * Makes a named pipe.
 *
 * @see https://man7.org/linux/man-pages/man3/mkfifo.3.html
 */
export const mkfifo = (path: Name, mode: Mode = 0o666): Effect.Effect<void, Errno, Kernel> =>
  call(Native.mkfifo, AT_FDCWD, path, mode)

/**
 * `mkfifo` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man3/mkfifoat.3.html
 */
export const mkfifoat = (dir: Dir, path: Name, mode: Mode = 0o666): Effect.Effect<void, Errno, Kernel> =>
  call(Native.mkfifoat, dir, path, mode)

/**
 * `mkdir` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/mkdirat.2.html
 */
export const mkdirat = (dir: Dir, path: Name, mode: Mode = 0o777): Effect.Effect<void, Errno, Kernel> =>
  call(Native.mkdirat, dir, path, mode)

/**
 * `unlink` or, with `AT_REMOVEDIR`, `rmdir` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/unlinkat.2.html
 */
export const unlinkat = (dir: Dir, path: Name, flags?: Flags<"AT">): Effect.Effect<void, Errno, Kernel> =>
  call(Native.unlinkat, dir, path, flags)
