import type * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import type { Fd } from "../../Fd.ts"
import type { Flags } from "../../Flags.ts"
import * as C from "../../generated/io/defs.ts"
import { AT_FDCWD, AT_SYMLINK_NOFOLLOW } from "../../generated/io/flags.ts"
import type { Kernel } from "../../Kernel.ts"
import { offsetOf } from "../../Layout.ts"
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

const at = (field: Parameters<typeof offsetOf<typeof C.stat>>[1]): number => offsetOf(C.stat, field)

const [MODE, SIZE, DEV, INO] = [at("st_mode"), at("st_size"), at("st_dev"), at("st_ino")]
const [NLINK, UID, GID, RDEV] = [at("st_nlink"), at("st_uid"), at("st_gid"), at("st_rdev")]
const [BLKSIZE, BLOCKS] = [at("st_blksize"), at("st_blocks")]
const [ATIME, MTIME, CTIME] = [at("st_atim"), at("st_mtim"), at("st_ctim")]
const [SECONDS, NANOS] = [offsetOf(C.timespec, "tv_sec"), offsetOf(C.timespec, "tv_nsec")]

const nanos = (view: DataView, time: number): bigint =>
  view.getBigInt64(time + SECONDS, true) * 1_000_000_000n + view.getBigInt64(time + NANOS, true)

// Decoding the struct first, and the result from that, would cost a third of the call. The kernel keeps `nlink` and
// `blksize` in 32 bits, whatever room they have here.
const decode = (view: DataView): Stat => ({
  type: fileTypeOf(view.getUint32(MODE, true)),
  mode: view.getUint32(MODE, true),
  size: view.getBigInt64(SIZE, true),
  dev: view.getBigUint64(DEV, true),
  ino: view.getBigUint64(INO, true),
  nlink: view.getUint32(NLINK, true),
  uid: view.getUint32(UID, true),
  gid: view.getUint32(GID, true),
  rdev: view.getBigUint64(RDEV, true),
  blksize: view.getUint32(BLKSIZE, true),
  blocks: view.getBigInt64(BLOCKS, true),
  atimeNs: nanos(view, ATIME),
  mtimeNs: nanos(view, MTIME),
  ctimeNs: nanos(view, CTIME)
})

const result = (_: number, decoded: Stat): Stat => decoded

const cwd = Arg.fixed("dirfd", AT_FDCWD)
const status = Arg.out("statbuf", { size: C.stat.size, unsafeRead: decode })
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
