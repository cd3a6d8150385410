import * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import type { Fd } from "../../Fd.ts"
import type { Flag } from "../../Flags.ts"
import { SEEK_SET } from "../../generated/io/flags.ts"
import * as Arg from "../Arg.ts"
import { call } from "../call.ts"
import * as Check from "../check.ts"
import { libc } from "../declare.ts"
import { isDescriptor } from "../descriptor.ts"
import { checkCut } from "../mapped.ts"
import { onThreads } from "../thread.ts"
import type { Offset } from "./types.ts"

const newLength = Arg.input<Offset>("length", "integer", (value, frame) => {
  const length = Check.offset("length", value)
  checkCut(frame, frame.args[0]!, "", length)
  return length
})

const Native = {
  lseek: libc("lseek", [Arg.fd(), Arg.long("offset"), Arg.constant<"SEEK">("whence")], {
    way: "file",
    returns: "long",
    result: (position) => BigInt(position)
  }),
  fsync: libc("fsync", [Arg.fd()], { way: "thread" }),
  fdatasync: libc("fdatasync", [Arg.fd()], { way: "thread" }),
  ftruncate: libc("ftruncate", [Arg.fd(), newLength], { way: "file" })
}

/**
 * Moves the calls on files and paths that `self` makes from this thread to the pool. Use it on network and FUSE file
 * systems, where even `stat` can be slow.
 */
export const threaded: <A, E, R>(self: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R> = onThreads

/**
 * Moves the position, from the start of the file unless `whence` says otherwise, and gives the new one.
 *
 * @see https://man7.org/linux/man-pages/man2/lseek.2.html
 */
export const lseek = (fd: Fd, offset: Offset, whence: Flag<"SEEK"> = SEEK_SET): Effect.Effect<bigint, Errno> =>
  Effect.suspend(() => {
    const seek = call(Native.lseek, fd, offset, whence)
    // A transfer on a thread holds the lock on the position.
    return isDescriptor(fd) && fd.description.transfers > 0 ? threaded(seek) : seek
  })

/**
 * Waits, on a thread, until the file's data and metadata are on its device.
 *
 * @see https://man7.org/linux/man-pages/man2/fsync.2.html
 */
export const fsync = (fd: Fd): Effect.Effect<void, Errno> => call(Native.fsync, fd)

/**
 * `fsync` without the metadata that reading the data back does not need.
 *
 * @see https://man7.org/linux/man-pages/man2/fdatasync.2.html
 */
export const fdatasync = (fd: Fd): Effect.Effect<void, Errno> => call(Native.fdatasync, fd)

/**
 * Cuts or extends a file to `length` bytes. Cutting into a live `Memory.mmap` fails with `EBUSY`.
 *
 * @see https://man7.org/linux/man-pages/man2/ftruncate.2.html
 */
export const ftruncate = (fd: Fd, length: Offset): Effect.Effect<void, Errno> => call(Native.ftruncate, fd, length)
