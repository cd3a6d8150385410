import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { XATTR_LIST_MAX, XATTR_SIZE_MAX } from "../../../generated/files/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import { decode, type Name } from "../../../Name.ts"
import type { Source } from "../../../Region.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import { returned, syscall } from "../../declare.ts"
import { reading } from "./records.ts"

const file = { way: "file" } as const
const counted = { way: "file", result: returned } as const
const key = Arg.text("name")
const get = [key, Arg.target("value"), Arg.length()] as const
const set = [key, Arg.source("value"), Arg.length(), Arg.flags<"XATTR">()] as const
const list = [Arg.target("list"), Arg.length()] as const

const Native = {
  getxattr: syscall("getxattr", [Arg.path(), ...get], counted),
  lgetxattr: syscall("lgetxattr", [Arg.path(), ...get], counted),
  fgetxattr: syscall("fgetxattr", [Arg.fd(), ...get], counted),
  setxattr: syscall("setxattr", [Arg.path(), ...set], file),
  lsetxattr: syscall("lsetxattr", [Arg.path(), ...set], file),
  fsetxattr: syscall("fsetxattr", [Arg.fd(), ...set], file),
  listxattr: syscall("listxattr", [Arg.path(), ...list], counted),
  llistxattr: syscall("llistxattr", [Arg.path(), ...list], counted),
  flistxattr: syscall("flistxattr", [Arg.fd(), ...list], counted),
  removexattr: syscall("removexattr", [Arg.path(), key], file),
  lremovexattr: syscall("lremovexattr", [Arg.path(), key], file),
  fremovexattr: syscall("fremovexattr", [Arg.fd(), key], file)
}

// Room for the most that Linux allows takes one call, whereas a size asked for first can be out of date.
const names = <R>(
  name: string,
  fill: (bytes: Uint8Array) => Effect.Effect<number, Errno, R>
): Effect.Effect<ReadonlyArray<string>, Errno, R> =>
  Effect.map(reading(name, XATTR_LIST_MAX, fill), (bytes) => decode(bytes).split("\0").slice(0, -1))

/**
 * Gives the value of an extended attribute, such as `user.origin`. One that is not there is `ENODATA`.
 *
 * @see https://man7.org/linux/man-pages/man2/getxattr.2.html
 */
export const getxattr = (path: Name, name: Name): Effect.Effect<Uint8Array, Errno, Kernel> =>
  reading("getxattr", XATTR_SIZE_MAX, (bytes) => call(Native.getxattr, path, name, bytes))

/**
 * `getxattr` for a file, or for a symbolic link itself.
 *
 * @see https://man7.org/linux/man-pages/man2/lgetxattr.2.html
 */
export const lgetxattr = (path: Name, name: Name): Effect.Effect<Uint8Array, Errno, Kernel> =>
  reading("lgetxattr", XATTR_SIZE_MAX, (bytes) => call(Native.lgetxattr, path, name, bytes))

/**
 * `getxattr` for an open file.
 *
 * @see https://man7.org/linux/man-pages/man2/fgetxattr.2.html
 */
export const fgetxattr = (fd: Fd, name: Name): Effect.Effect<Uint8Array, Errno> =>
  reading("fgetxattr", XATTR_SIZE_MAX, (bytes) => call(Native.fgetxattr, fd, name, bytes))

/**
 * Sets an extended attribute to some memory, or to a string as UTF-8.
 *
 * @see https://man7.org/linux/man-pages/man2/setxattr.2.html
 */
export const setxattr = (
  path: Name,
  name: Name,
  value: Source | string,
  flags?: Flags<"XATTR">
): Effect.Effect<void, Errno, Kernel> => call(Native.setxattr, path, name, value, flags)

/**
 * `setxattr` for a file, or for a symbolic link itself.
 *
 * @see https://man7.org/linux/man-pages/man2/lsetxattr.2.html
 */
export const lsetxattr = (
  path: Name,
  name: Name,
  value: Source | string,
  flags?: Flags<"XATTR">
): Effect.Effect<void, Errno, Kernel> => call(Native.lsetxattr, path, name, value, flags)

/**
 * `setxattr` for an open file.
 *
 * @see https://man7.org/linux/man-pages/man2/fsetxattr.2.html
 */
export const fsetxattr = (
  fd: Fd,
  name: Name,
  value: Source | string,
  flags?: Flags<"XATTR">
): Effect.Effect<void, Errno> => call(Native.fsetxattr, fd, name, value, flags)

/**
 * Gives the names of a file's extended attributes.
 *
 * @see https://man7.org/linux/man-pages/man2/listxattr.2.html
 */
export const listxattr = (path: Name): Effect.Effect<ReadonlyArray<string>, Errno, Kernel> =>
  names("listxattr", (bytes) => call(Native.listxattr, path, bytes))

/**
 * `listxattr` for a file, or for a symbolic link itself.
 *
 * @see https://man7.org/linux/man-pages/man2/llistxattr.2.html
 */
export const llistxattr = (path: Name): Effect.Effect<ReadonlyArray<string>, Errno, Kernel> =>
  names("llistxattr", (bytes) => call(Native.llistxattr, path, bytes))

/**
 * `listxattr` for an open file.
 *
 * @see https://man7.org/linux/man-pages/man2/flistxattr.2.html
 */
export const flistxattr = (fd: Fd): Effect.Effect<ReadonlyArray<string>, Errno> =>
  names("flistxattr", (bytes) => call(Native.flistxattr, fd, bytes))

/**
 * Removes an extended attribute.
 *
 * @see https://man7.org/linux/man-pages/man2/removexattr.2.html
 */
export const removexattr = (path: Name, name: Name): Effect.Effect<void, Errno, Kernel> =>
  call(Native.removexattr, path, name)

/**
 * `removexattr` for a file, or for a symbolic link itself.
 *
 * @see https://man7.org/linux/man-pages/man2/lremovexattr.2.html
 */
export const lremovexattr = (path: Name, name: Name): Effect.Effect<void, Errno, Kernel> =>
  call(Native.lremovexattr, path, name)

/**
 * `removexattr` for an open file.
 *
 * @see https://man7.org/linux/man-pages/man2/fremovexattr.2.html
 */
export const fremovexattr = (fd: Fd, name: Name): Effect.Effect<void, Errno> => call(Native.fremovexattr, fd, name)
