import type * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import type { Fd } from "../../Fd.ts"
import type { Flags } from "../../Flags.ts"
import * as C from "../../generated/io/defs.ts"
import { AT_FDCWD, AT_SYMLINK_NOFOLLOW } from "../../generated/io/flags.ts"
import type { Kernel } from "../../Kernel.ts"
import type * as Layout from "../../Layout.ts"
import type { Name } from "../../Name.ts"
import * as Arg from "../Arg.ts"
import { call } from "../call.ts"
import { syscall } from "../declare.ts"
import { type FileType, fileTypeOf } from "../fileType.ts"
import type { Dir } from "./types.ts"

/** The status of a file. Times are nanoseconds since the epoch. */
export interface Stat {
  readonly type: FileType
  /** The type and the permission bits; `mode & 0o7777` is the permissions alone. */
  readonly mode: number
  readonly size: bigint
  readonly dev: bigint
  readonly ino: bigint
  readonly nlink: number
  readonly uid: number
  readonly gid: number
  /** The device number, if the file is a device. */
  readonly rdev: bigint
  readonly blksize: number
  /** The space that the file takes, in units of 512 bytes. */
  readonly blocks: bigint
  readonly atimeNs: bigint
  readonly mtimeNs: bigint
  readonly ctimeNs: bigint
}

const nanos = (time: Layout.Type<typeof C.timespec>): bigint => time.tv_sec * 1_000_000_000n + time.tv_nsec

const result = (_: number, raw: Layout.Type<typeof C.stat>): Stat => ({
  type: fileTypeOf(raw.st_mode),
  mode: raw.st_mode,
  size: raw.st_size,
  dev: raw.st_dev,
  ino: raw.st_ino,
  nlink: Number(raw.st_nlink),
  uid: raw.st_uid,
  gid: raw.st_gid,
  rdev: raw.st_rdev,
  blksize: Number(raw.st_blksize),
  blocks: raw.st_blocks,
  atimeNs: nanos(raw.st_atim),
  mtimeNs: nanos(raw.st_mtim),
  ctimeNs: nanos(raw.st_ctim)
})

const cwd = Arg.fixed("dirfd", AT_FDCWD)
const status = Arg.out("statbuf", C.stat)
const options = { as: "newfstatat", way: "file", result } as const

const Native = {
  stat: syscall("stat", [cwd, Arg.path(), status, Arg.fixed("flags", 0)], options),
  lstat: syscall("lstat", [cwd, Arg.path(), status, Arg.fixed("flags", AT_SYMLINK_NOFOLLOW)], options),
  fstatat: syscall("fstatat", [Arg.dir(), Arg.path(), status, Arg.flags<"AT">()], options),
  fstat: syscall("fstat", [Arg.fd(), status], { way: "file", result })
}

/**
 * Gives the status of a file, following symbolic links.
 *
 * @see https://man7.org/linux/man-pages/man2/stat.2.html
 */
export const stat = (path: Name): Effect.Effect<Stat, Errno, Kernel> => call(Native.stat, path)

/**
 * Gives the status of a file, or of a symbolic link itself.
 *
 * @see https://man7.org/linux/man-pages/man2/lstat.2.html
 */
export const lstat = (path: Name): Effect.Effect<Stat, Errno, Kernel> => call(Native.lstat, path)

/**
 * Gives the status of an open file.
 *
 * @see https://man7.org/linux/man-pages/man2/fstat.2.html
 */
export const fstat = (fd: Fd): Effect.Effect<Stat, Errno> => call(Native.fstat, fd)

/**
 * `stat` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/fstatat.2.html
 */
export const fstatat = (dir: Dir, path: Name, flags?: Flags<"AT">): Effect.Effect<Stat, Errno, Kernel> =>
  call(Native.fstatat, dir, path, flags)
