import * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import type { Fd } from "../../Fd.ts"
import type { Flags } from "../../Flags.ts"
import type { Target } from "../../Region.ts"
import { filled, scratch } from "../allocate.ts"
import * as Check from "../check.ts"
import { amend } from "../errno.ts"
import { about, checked } from "../fail.ts"
import { full } from "../transfer/full.ts"
import { once, onceThen } from "../transfer/once.ts"
import * as Op from "../transfer/operations.ts"
import type { Offset } from "./types.ts"

const allocating = (op: Op.Operation, fd: Fd, count: number, offset?: Offset): Effect.Effect<Uint8Array, Errno> =>
  checked(about(op.name, fd), () => {
    const bytes = scratch("count", count)
    return onceThen(op, fd, bytes, offset, 0, (done) => filled(bytes, done))
  })

const allocatingFull = (op: Op.Operation, fd: Fd, count: number, offset?: Offset): Effect.Effect<Uint8Array, Errno> =>
  checked(about(op.name, fd), () => {
    const bytes = scratch("count", count)
    return Effect.mapBoth(full(op, fd, bytes, offset), {
      onSuccess: (done) => filled(bytes, done),
      onFailure: (error) => amend(error, { partial: filled(bytes, error.transferred ?? 0) })
    })
  })

/**
 * Reads up to `count` bytes, waiting until there are some. No bytes means the end of the file.
 *
 * @see https://man7.org/linux/man-pages/man2/read.2.html
 */
export const read = (fd: Fd, count: number): Effect.Effect<Uint8Array, Errno> => allocating(Op.read, fd, count)

/** `read` into the caller's memory. Gives the count. */
export const readBuf = (fd: Fd, into: Target): Effect.Effect<number, Errno> => once(Op.read, fd, into)

/** Reads `count` bytes, or fewer if the file ends first. An error has the bytes read so far as `partial`. */
export const readFull = (fd: Fd, count: number): Effect.Effect<Uint8Array, Errno> => allocatingFull(Op.read, fd, count)

/** Fills the caller's memory. Gives the count, which is short if the file ends first. */
export const readFullBuf = (fd: Fd, into: Target): Effect.Effect<number, Errno> => full(Op.read, fd, into)

/**
 * Reads up to `count` bytes at `offset`, and leaves the descriptor's position alone.
 *
 * @see https://man7.org/linux/man-pages/man2/pread.2.html
 */
export const pread = (fd: Fd, count: number, offset: Offset): Effect.Effect<Uint8Array, Errno> =>
  allocating(Op.pread, fd, count, offset)

/** `pread` into the caller's memory. Gives the count. */
export const preadBuf = (fd: Fd, into: Target, offset: Offset): Effect.Effect<number, Errno> =>
  once(Op.pread, fd, into, offset)

/** `readFull` at `offset`. */
export const preadFull = (fd: Fd, count: number, offset: Offset): Effect.Effect<Uint8Array, Errno> =>
  allocatingFull(Op.pread, fd, count, offset)

/** `readFullBuf` at `offset`. */
export const preadFullBuf = (fd: Fd, into: Target, offset: Offset): Effect.Effect<number, Errno> =>
  full(Op.pread, fd, into, offset)

/**
 * Reads into up to 1,024 buffers in turn. Gives the count.
 *
 * @see https://man7.org/linux/man-pages/man2/readv.2.html
 */
export const readv = (fd: Fd, buffers: ReadonlyArray<Target>): Effect.Effect<number, Errno> =>
  once(Op.readv, fd, buffers)

/** Fills any number of buffers. Gives the count, which is short if the file ends first. */
export const readvFull = (fd: Fd, buffers: ReadonlyArray<Target>): Effect.Effect<number, Errno> =>
  full(Op.readv, fd, buffers)

/**
 * `readv` at `offset`.
 *
 * @see https://man7.org/linux/man-pages/man2/preadv.2.html
 */
export const preadv = (fd: Fd, buffers: ReadonlyArray<Target>, offset: Offset): Effect.Effect<number, Errno> =>
  once(Op.preadv, fd, buffers, offset)

/** `readvFull` at `offset`. */
export const preadvFull = (fd: Fd, buffers: ReadonlyArray<Target>, offset: Offset): Effect.Effect<number, Errno> =>
  full(Op.preadv, fd, buffers, offset)

/**
 * `preadv` with flags. An `offset` of -1 means the descriptor's position. With `RWF_NOWAIT` it fails with `EAGAIN`
 * instead of waiting.
 *
 * @see https://man7.org/linux/man-pages/man2/preadv2.2.html
 */
export const preadv2 = (
  fd: Fd,
  buffers: ReadonlyArray<Target>,
  offset: Offset,
  flags?: Flags<"RWF">
): Effect.Effect<number, Errno> =>
  checked(about("preadv2", fd), () =>
    once(Op.preadv2(offset !== -1 && offset !== -1n, Check.flags("flags", flags)), fd, buffers, offset)
  )
