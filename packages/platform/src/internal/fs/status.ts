/**
 * A file's status as Node shows it, decoded straight from `struct statx`.
 */
import {
  type Errno,
  type Flags,
  type Kernel,
  type Layout,
  type Name,
  STATX_BASIC_STATS,
  STATX_BTIME,
  Sys
} from "@effect-linux/core"
import { Arg, call, type Declared, fileTypeOf, statxLayout, syscall } from "@effect-linux/core/internal"
import * as ByteSize from "effect/ByteSize"
import type * as Effect from "effect/Effect"
import type { File } from "effect/FileSystem"
import * as Option from "effect/Option"

type Raw = Layout.Type<typeof statxLayout>

export const MASK: number = STATX_BASIC_STATS | STATX_BTIME

// Node cuts towards zero, also before 1970.
const dateOf = ({ tv_nsec, tv_sec }: Raw["stx_mtime"]): Option.Option<Date> =>
  Option.some(new Date(Number(tv_sec) * 1000 + (tv_sec < 0n ? Math.ceil : Math.floor)(tv_nsec / 1e6)))

// `makedev` costs a good part of a call, and most files are on the device of the one before.
let last = { major: 0, minor: 0, dev: 0n }

const deviceOf = (major: number, minor: number): bigint => {
  if (major === 0 && minor === 0) return 0n
  if (major !== last.major || minor !== last.minor) last = { major, minor, dev: Sys.makedev(major, minor) }
  return last.dev
}

export const toInfo = (raw: Raw): File.Info => ({
  type: fileTypeOf(raw.stx_mode),
  mtime: dateOf(raw.stx_mtime),
  atime: dateOf(raw.stx_atime),
  birthtime: dateOf(raw.stx_btime),
  dev: deviceOf(raw.stx_dev_major, raw.stx_dev_minor),
  rdev: Option.some(deviceOf(raw.stx_rdev_major, raw.stx_rdev_minor)),
  ino: Option.some(raw.stx_ino),
  mode: raw.stx_mode,
  nlink: Option.some(BigInt(raw.stx_nlink)),
  uid: Option.some(raw.stx_uid),
  gid: Option.some(raw.stx_gid),
  size: ByteSize.bytes(raw.stx_size),
  blksize: Option.some(ByteSize.bytes(BigInt(raw.stx_blksize))),
  blocks: Option.some(raw.stx_blocks)
})

export const statx: Declared<[Sys.Dir, Name, Flags<"AT"> | undefined], File.Info> = syscall(
  "statx",
  [Arg.dir(), Arg.path(), Arg.flags<"AT">(), Arg.fixed("mask", MASK), Arg.out("statxbuf", statxLayout)],
  { way: "file", result: (_, raw) => toInfo(raw) }
)

export const info = (dir: Sys.Dir, path: string, flags?: Flags<"AT">): Effect.Effect<File.Info, Errno, Kernel> =>
  call(statx, dir, path, flags)
