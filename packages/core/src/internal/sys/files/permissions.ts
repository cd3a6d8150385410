import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import { libc, returned } from "../../declare.ts"
import type { Dir, Mode } from "../types.ts"

const file = { way: "file" } as const
const owner = [Arg.integer("uid", -1, 2 ** 32 - 1), Arg.integer("gid", -1, 2 ** 32 - 1)] as const

const Native = {
  access: libc("access", [Arg.path(), Arg.flags<"OK">("mode")], file),
  faccessat: libc("faccessat", [Arg.dir(), Arg.path(), Arg.flags<"OK">("mode"), Arg.flags<"AT">()], file),
  chmod: libc("chmod", [Arg.path(), Arg.mode()], file),
  fchmod: libc("fchmod", [Arg.fd(), Arg.mode()], file),
  fchmodat: libc("fchmodat", [Arg.dir(), Arg.path(), Arg.mode(), Arg.flags<"AT">()], file),
  chown: libc("chown", [Arg.path(), ...owner], file),
  fchown: libc("fchown", [Arg.fd(), ...owner], file),
  lchown: libc("lchown", [Arg.path(), ...owner], file),
  fchownat: libc("fchownat", [Arg.dir(), Arg.path(), ...owner, Arg.flags<"AT">()], file),
  umask: libc("umask", [Arg.mode("mask", 0o777)], { result: returned })
}

/**
 * Succeeds if the real user may use a file as `mode` says or, without one, if the file exists.
 *
 * @see https://man7.org/linux/man-pages/man2/access.2.html
 */
export const access = (path: Name, mode?: Flags<"OK">): Effect.Effect<void, Errno, Kernel> =>
  call(Native.access, path, mode)

/**
 * `access` relative to a directory. With `AT_EACCESS` it asks about the effective user.
 *
 * @see https://man7.org/linux/man-pages/man2/faccessat.2.html
 */
export const faccessat = (
  dir: Dir,
  path: Name,
  mode?: Flags<"OK">,
  flags?: Flags<"AT">
): Effect.Effect<void, Errno, Kernel> => call(Native.faccessat, dir, path, mode, flags)

/**
 * Sets the permissions of a file.
 *
 * @see https://man7.org/linux/man-pages/man2/chmod.2.html
 */
export const chmod = (path: Name, mode: Mode): Effect.Effect<void, Errno, Kernel> => call(Native.chmod, path, mode)

/**
 * `chmod` for an open file.
 *
 * @see https://man7.org/linux/man-pages/man2/fchmod.2.html
 */
export const fchmod = (fd: Fd, mode: Mode): Effect.Effect<void, Errno> => call(Native.fchmod, fd, mode)

/**
 * `chmod` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/fchmodat.2.html
 */
export const fchmodat = (dir: Dir, path: Name, mode: Mode, flags?: Flags<"AT">): Effect.Effect<void, Errno, Kernel> =>
  call(Native.fchmodat, dir, path, mode, flags)

/**
 * Sets the owner and the group of a file. An id of -1 is left as it is.
 *
 * @see https://man7.org/linux/man-pages/man2/chown.2.html
 */
export const chown = (path: Name, uid: number, gid: number): Effect.Effect<void, Errno, Kernel> =>
  call(Native.chown, path, uid, gid)

/**
 * `chown` for an open file.
 *
 * @see https://man7.org/linux/man-pages/man2/fchown.2.html
 */
export const fchown = (fd: Fd, uid: number, gid: number): Effect.Effect<void, Errno> =>
  call(Native.fchown, fd, uid, gid)

/**
 * `chown` for a file, or for a symbolic link itself.
 *
 * @see https://man7.org/linux/man-pages/man2/lchown.2.html
 */
export const lchown = (path: Name, uid: number, gid: number): Effect.Effect<void, Errno, Kernel> =>
  call(Native.lchown, path, uid, gid)

/**
 * `chown` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/fchownat.2.html
 */
export const fchownat = (
  dir: Dir,
  path: Name,
  uid: number,
  gid: number,
  flags?: Flags<"AT">
): Effect.Effect<void, Errno, Kernel> => call(Native.fchownat, dir, path, uid, gid, flags)

/**
 * Sets the permissions that new files do not get, for the whole process, and gives the previous mask.
 *
 * @see https://man7.org/linux/man-pages/man2/umask.2.html
 */
export const umask = (mask: Mode): Effect.Effect<number, Errno, Kernel> => call(Native.umask, mask)
