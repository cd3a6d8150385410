/**
 * Reads and writes of files that do not wait for the disk.
 */
import { O_DIRECT, O_DSYNC, RWF_DSYNC, RWF_SYNC, SEEK_CUR } from "../../generated/io/flags.ts"
import { type Descriptor, EAGAIN } from "../descriptor.ts"
import { invoke } from "../kernel.ts"
import { signature } from "../signature.ts"
import * as Op from "./operations.ts"
import { lacksNowait } from "./shared.ts"

/** The most that is copied inline. It takes some tens of microseconds, about as long as a trip to a thread. */
export const INLINE_LIMIT: number = 256 * 1024

const lseek = signature("lseek", "libc", { fd: "fd", offset: "integer", whence: "integer" }, { returns: "long" })

/** Undoes a read of `count` bytes from a file, and tells whether it could. */
export const rewind = (fd: Descriptor, count: number): boolean =>
  !fd.closed && invoke(fd.kernel, lseek, [fd.number, -count, SEEK_CUR]) >= 0

const waitsForDisk = (op: Op.Operation, flags: number): boolean =>
  (flags & O_DIRECT) !== 0 ||
  (op.write && ((flags & O_DSYNC) !== 0 || ((op.flags ?? 0) & (RWF_DSYNC | RWF_SYNC)) !== 0))

// `RWF_NOWAIT` stops at the first page that is not cached, whereas a read of a file should be short only at its end.
const readCached = (
  op: Op.Operation,
  fd: Descriptor,
  buffers: Op.Buffers,
  at: Op.Position,
  size: number
): number | undefined => {
  let result = Op.withoutWaiting(op, fd, buffers, at)
  if (lacksNowait(result)) {
    // Mostly file systems that live in memory. Network ones are what `Sys.threaded` is for.
    fd.description.nowait = false
    return Op.plainly(op, fd, buffers, at)
  }
  let done = 0
  while (result > 0 && (done += result) < size) {
    result = Op.withoutWaiting(op, fd, Op.slice(buffers, done), Op.advance(at, done))
  }
  // Linux 5.9 and 5.10 also give 0 for a page that is not cached. At the real end, the plain call waits for nothing.
  if (result === 0 && size > 0) {
    result = Op.plainly(op, fd, Op.slice(buffers, done), Op.advance(at, done))
    if (result > 0) done += result
  }
  if (result !== EAGAIN) return done > 0 ? done : result
  // The thread starts over, so that another fiber's read cannot come between two halves of this one.
  return done > 0 && at === undefined && !rewind(fd, done) ? done : undefined
}

/** Gives the count or a negative errno, or nothing if the transfer needs a thread. */
export const transferFile = (
  op: Op.Operation,
  fd: Descriptor,
  buffers: Op.Buffers,
  at: Op.Position
): number | undefined => {
  const { description } = fd
  const size = Op.sizeOf(buffers)
  if (size > INLINE_LIMIT || waitsForDisk(op, description.flags ?? 0)) return undefined
  // A thread holds the lock on the position for the whole of its call, and one on the file for a write.
  if (description.transfers > 0 && (at === undefined || op.write)) return undefined
  return op.write || !description.nowait ? Op.plainly(op, fd, buffers, at) : readCached(op, fd, buffers, at, size)
}
