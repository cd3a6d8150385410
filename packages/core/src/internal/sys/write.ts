import type * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import type { Fd } from "../../Fd.ts"
import type { Flags } from "../../Flags.ts"
import type { Source } from "../../Region.ts"
import * as Check from "../check.ts"
import { about, checked } from "../fail.ts"
import { full } from "../transfer/full.ts"
import { once } from "../transfer/once.ts"
import * as Op from "../transfer/operations.ts"
import type { Offset } from "./types.ts"

/**
 * Writes memory, or a string as UTF-8, waiting until there is room for some of it. Gives the count, which can be short.
 *
 * @see https://man7.org/linux/man-pages/man2/write.2.html
 */
export const write = (fd: Fd, data: Source | string): Effect.Effect<number, Errno> => once(Op.write, fd, data)

/** `write` for memory only, which is never copied. */
export const writeBuf: (fd: Fd, from: Source) => Effect.Effect<number, Errno> = write

/** Writes all of `data`, and gives its size in bytes. An error has the count so far as `transferred`. */
export const writeFull = (fd: Fd, data: Source | string): Effect.Effect<number, Errno> => full(Op.write, fd, data)

/** `writeFull` for memory only, which is never copied. */
export const writeFullBuf: (fd: Fd, from: Source) => Effect.Effect<number, Errno> = writeFull

/**
 * Writes at `offset`, and leaves the descriptor's position alone. With `O_APPEND`, Linux appends all the same.
 *
 * @see https://man7.org/linux/man-pages/man2/pwrite.2.html
 */
export const pwrite = (fd: Fd, data: Source | string, offset: Offset): Effect.Effect<number, Errno> =>
  once(Op.pwrite, fd, data, offset)

/** `pwrite` for memory only, which is never copied. */
export const pwriteBuf: (fd: Fd, from: Source, offset: Offset) => Effect.Effect<number, Errno> = pwrite

/** `writeFull` at `offset`. */
export const pwriteFull = (fd: Fd, data: Source | string, offset: Offset): Effect.Effect<number, Errno> =>
  full(Op.pwrite, fd, data, offset)

/** `pwriteFull` for memory only, which is never copied. */
export const pwriteFullBuf: (fd: Fd, from: Source, offset: Offset) => Effect.Effect<number, Errno> = pwriteFull

/**
 * Writes up to 1,024 buffers in one call. Gives the count, which can be short.
 *
 * @see https://man7.org/linux/man-pages/man2/writev.2.html
 */
export const writev = (fd: Fd, buffers: ReadonlyArray<Source | string>): Effect.Effect<number, Errno> =>
  once(Op.writev, fd, buffers)

/** Writes all of any number of buffers. */
export const writevFull = (fd: Fd, buffers: ReadonlyArray<Source | string>): Effect.Effect<number, Errno> =>
  full(Op.writev, fd, buffers)

/**
 * `writev` at `offset`.
 *
 * @see https://man7.org/linux/man-pages/man2/pwritev.2.html
 */
export const pwritev = (
  fd: Fd,
  buffers: ReadonlyArray<Source | string>,
  offset: Offset
): Effect.Effect<number, Errno> => once(Op.pwritev, fd, buffers, offset)

/** `writevFull` at `offset`. */
export const pwritevFull = (
  fd: Fd,
  buffers: ReadonlyArray<Source | string>,
  offset: Offset
): Effect.Effect<number, Errno> => full(Op.pwritev, fd, buffers, offset)

/**
 * `pwritev` with flags. An `offset` of -1 means the descriptor's position.
 *
 * @see https://man7.org/linux/man-pages/man2/pwritev2.2.html
 */
export const pwritev2 = (
  fd: Fd,
  buffers: ReadonlyArray<Source | string>,
  offset: Offset,
  flags?: Flags<"RWF">
): Effect.Effect<number, Errno> =>
  checked(about("pwritev2", fd), () =>
    once(Op.pwritev2(offset !== -1 && offset !== -1n, Check.flags("flags", flags)), fd, buffers, offset)
  )
