import type * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import * as C from "../../../generated/files/defs.ts"
import { STATX_BASIC_STATS, STATX_BTIME, STATX_DIOALIGN, STATX_MNT_ID } from "../../../generated/files/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type * as Layout from "../../../Layout.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import { syscall } from "../../declare.ts"
import { fileTypeOf } from "../../fileType.ts"
import { makedev } from "../devnum.ts"
import type { Stat } from "../stat.ts"
import type { Dir } from "../types.ts"

/** The status of a file, with what not every kernel and file system knows. */
export interface Statx extends Stat {
  /** The fields that the file system filled in. Others of `Stat` hold stand-ins. */
  readonly mask: Flag<"STATX">
  readonly attributes: Flag<"STATX_ATTR">
  /** The attributes that the file system supports. */
  readonly attributesMask: Flag<"STATX_ATTR">
  /** When the file was created. */
  readonly btimeNs: Option.Option<bigint>
  readonly mntId: Option.Option<bigint>
  /** The alignment that `O_DIRECT` needs of memory; 0 if the file does not support it. */
  readonly dioMemAlign: Option.Option<number>
  /** The same for offsets and lengths. */
  readonly dioOffsetAlign: Option.Option<number>
}

/** The status of a file system. Block counts are in units of `frsize` bytes. */
export interface Statfs {
  /** The magic number of its type. */
  readonly type: number
  readonly bsize: number
  readonly frsize: number
  readonly blocks: bigint
  readonly bfree: bigint
  /** The free blocks that need no privilege. */
  readonly bavail: bigint
  readonly files: bigint
  readonly ffree: bigint
  readonly fsid: readonly [number, number]
  readonly namelen: number
  readonly flags: Flag<"ST">
}

const nanos = (time: Layout.Type<typeof C.statx_timestamp>): bigint =>
  time.tv_sec * 1_000_000_000n + BigInt(time.tv_nsec)

const toStatx = (_: number, raw: Layout.Type<typeof C.statx>): Statx => {
  const known = <A>(field: number, value: A): Option.Option<A> =>
    (raw.stx_mask & field) === 0 ? Option.none() : Option.some(value)
  return {
    type: fileTypeOf(raw.stx_mode),
    mode: raw.stx_mode,
    size: raw.stx_size,
    dev: makedev(raw.stx_dev_major, raw.stx_dev_minor),
    ino: raw.stx_ino,
    nlink: raw.stx_nlink,
    uid: raw.stx_uid,
    gid: raw.stx_gid,
    rdev: makedev(raw.stx_rdev_major, raw.stx_rdev_minor),
    blksize: raw.stx_blksize,
    blocks: raw.stx_blocks,
    atimeNs: nanos(raw.stx_atime),
    mtimeNs: nanos(raw.stx_mtime),
    ctimeNs: nanos(raw.stx_ctime),
    mask: raw.stx_mask as Flag<"STATX">,
    attributes: Number(raw.stx_attributes) as Flag<"STATX_ATTR">,
    attributesMask: Number(raw.stx_attributes_mask) as Flag<"STATX_ATTR">,
    btimeNs: known(STATX_BTIME, nanos(raw.stx_btime)),
    mntId: known(STATX_MNT_ID, raw.stx_mnt_id),
    dioMemAlign: known(STATX_DIOALIGN, raw.stx_dio_mem_align),
    dioOffsetAlign: known(STATX_DIOALIGN, raw.stx_dio_offset_align)
  }
}

const toStatfs = (_: number, raw: Layout.Type<typeof C.statfs>): Statfs => ({
  type: Number(raw.f_type),
  bsize: Number(raw.f_bsize),
  frsize: Number(raw.f_frsize),
  blocks: raw.f_blocks,
  bfree: raw.f_bfree,
  bavail: raw.f_bavail,
  files: raw.f_files,
  ffree: raw.f_ffree,
  fsid: raw.f_fsid["__val"] as [number, number],
  namelen: Number(raw.f_namelen),
  flags: Number(raw.f_flags) as Flag<"ST">
})

const Native = {
  statx: syscall(
    "statx",
    [Arg.dir(), Arg.path(), Arg.flags<"AT">(), Arg.flags<"STATX">("mask"), Arg.out("statxbuf", C.statx)],
    { way: "file", result: toStatx }
  ),
  statfs: syscall("statfs", [Arg.path(), Arg.out("buf", C.statfs)], { way: "file", result: toStatfs }),
  fstatfs: syscall("fstatfs", [Arg.fd(), Arg.out("buf", C.statfs)], { way: "file", result: toStatfs })
}

/**
 * `fstatat` with more fields. `mask` says which are wanted; all of them by default.
 *
 * @see https://man7.org/linux/man-pages/man2/statx.2.html
 */
export const statx = (
  dir: Dir,
  path: Name,
  flags?: Flags<"AT">,
  mask: Flags<"STATX"> = [STATX_BASIC_STATS, STATX_BTIME, STATX_MNT_ID, STATX_DIOALIGN]
): Effect.Effect<Statx, Errno, Kernel> => call(Native.statx, dir, path, flags, mask)

/**
 * Gives the status of the file system that a file is on.
 *
 * @see https://man7.org/linux/man-pages/man2/statfs.2.html
 */
export const statfs = (path: Name): Effect.Effect<Statfs, Errno, Kernel> => call(Native.statfs, path)

/**
 * `statfs` for an open file.
 *
 * @see https://man7.org/linux/man-pages/man2/fstatfs.2.html
 */
export const fstatfs = (fd: Fd): Effect.Effect<Statfs, Errno> => call(Native.fstatfs, fd)
