import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { FALLOC_FL_COLLAPSE_RANGE } from "../../../generated/files/flags.ts"
import { AT_FDCWD } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc, syscall } from "../../declare.ts"
import { checkCut } from "../../mapped.ts"
import type { Offset } from "../types.ts"

const thread = { way: "thread" } as const
const range = [Arg.offset("offset"), Arg.offset("length")] as const

const newLength = Arg.input<Offset>("length", "integer", (value, frame) => {
  const length = Check.offset("length", value)
  checkCut(frame, AT_FDCWD, frame.args[0]!, length)
  return length
})

const rangeLength = Arg.input<Offset>("length", "integer", (value, frame) => {
  const length = Check.offset("length", value)
  const [fd, mode] = frame.args as Array<number>
  if ((mode! & FALLOC_FL_COLLAPSE_RANGE) !== 0) checkCut(frame, fd!, "", (size) => size - BigInt(length))
  return length
})

const Native = {
  truncate: libc("truncate", [Arg.path(), newLength], { way: "file" }),
  fallocate: libc("fallocate", [Arg.fd(), Arg.flags<"FALLOC_FL">("mode"), Arg.offset("offset"), rangeLength], thread),
  // Some advice starts reading or writing, which waits when the device's queue is full.
  fadvise: syscall("fadvise", [Arg.fd(), ...range, Arg.constant<"POSIX_FADV">("advice")], {
    ...thread,
    as: "fadvise64"
  }),
  readahead: syscall("readahead", [Arg.fd(), ...range], thread),
  sync: syscall("sync", [], thread),
  syncfs: syscall("syncfs", [Arg.fd()], thread),
  sync_file_range: libc("sync_file_range", [Arg.fd(), ...range, Arg.flags<"SYNC_FILE_RANGE">()], thread)
}

/**
 * Cuts or extends a file to `length` bytes. Cutting into a live `Memory.mmap` fails with `EBUSY`.
 *
 * @see https://man7.org/linux/man-pages/man2/truncate.2.html
 */
export const truncate = (path: Name, length: Offset): Effect.Effect<void, Errno, Kernel> =>
  call(Native.truncate, path, length)

/**
 * Reserves space for a range of a file, on a thread. A `mode` other than `[]` can free, zero or shift it instead.
 *
 * @see https://man7.org/linux/man-pages/man2/fallocate.2.html
 */
export const fallocate = (
  fd: Fd,
  mode: Flags<"FALLOC_FL">,
  offset: Offset,
  length: Offset
): Effect.Effect<void, Errno> => call(Native.fallocate, fd, mode, offset, length)

/**
 * Tells the page cache, on a thread, how a range will be used. A `length` of 0 reaches the end of the file.
 *
 * @see https://man7.org/linux/man-pages/man2/posix_fadvise.2.html
 */
export const fadvise = (
  fd: Fd,
  offset: Offset,
  length: Offset,
  advice: Flag<"POSIX_FADV">
): Effect.Effect<void, Errno> => call(Native.fadvise, fd, offset, length, advice)

/**
 * Starts reading a range into the page cache, on a thread.
 *
 * @see https://man7.org/linux/man-pages/man2/readahead.2.html
 */
export const readahead = (fd: Fd, offset: Offset, length: Offset): Effect.Effect<void, Errno> =>
  call(Native.readahead, fd, offset, length)

/**
 * Waits, on a thread, until every file system has written what it holds.
 *
 * @see https://man7.org/linux/man-pages/man2/sync.2.html
 */
export const sync = (): Effect.Effect<void, Errno, Kernel> => call(Native.sync)

/**
 * `sync` for the one file system that a file is on.
 *
 * @see https://man7.org/linux/man-pages/man2/syncfs.2.html
 */
export const syncfs = (fd: Fd): Effect.Effect<void, Errno> => call(Native.syncfs, fd)

/**
 * Starts or awaits the writing of a range, on a thread. Unlike `fdatasync`, it promises nothing after a crash.
 *
 * @see https://man7.org/linux/man-pages/man2/sync_file_range.2.html
 */
export const sync_file_range = (
  fd: Fd,
  offset: Offset,
  length: Offset,
  flags: Flags<"SYNC_FILE_RANGE">
): Effect.Effect<void, Errno> => call(Native.sync_file_range, fd, offset, length, flags)
