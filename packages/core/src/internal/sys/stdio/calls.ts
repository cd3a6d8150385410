import * as Effect from "effect/Effect"
import type { CStream } from "../../../CStream.ts"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag } from "../../../Flags.ts"
import { SEEK_CUR, SEEK_END, SEEK_SET } from "../../../generated/io/flags.ts"
import type { Source, Target } from "../../../Region.ts"
import { filled, scratch } from "../../allocate.ts"
import * as Check from "../../check.ts"
import { checked } from "../../fail.ts"
import { Refusal } from "../../refusal.ts"
import type { Offset } from "../types.ts"
import * as Native from "./native.ts"
import { isStream, type Memory, type Stream, using } from "./stream.ts"

const reading = (stream: Stream, memory: Memory): Effect.Effect<number, Errno> =>
  stream.after("fread", stream.turn("fread", false), () => stream.read(memory))

/**
 * Reads `count` bytes. The result is short at the end of the file, or before an error that the next call reports.
 *
 * @see https://man7.org/linux/man-pages/man3/fread.3.html
 */
export const fread = (stream: CStream, count: number): Effect.Effect<Uint8Array, Errno> =>
  using("fread", stream, (open) => {
    const bytes = scratch("count", count)
    return Effect.map(
      reading(open, () => bytes),
      (done) => filled(bytes, done)
    )
  })

/** `fread` into the caller's memory. Gives the count. */
export const freadBuf = (stream: CStream, into: Target): Effect.Effect<number, Errno> =>
  using("fread", stream, (open) => reading(open, () => Check.bytes("buffer", into, true)))

/**
 * Writes all of some memory, or of a string as UTF-8, and gives its size. A file's stream keeps the bytes in a buffer,
 * so an error may come only from a later call.
 *
 * @see https://man7.org/linux/man-pages/man3/fwrite.3.html
 */
export const fwrite = (stream: CStream, data: Source | string): Effect.Effect<number, Errno> =>
  using("fwrite", stream, (open) => {
    const source = typeof data === "string" ? Check.data("data", data) : data
    return open.after("fwrite", open.turn("fwrite", true), () => open.write(() => Check.data("data", source)))
  })

/**
 * Moves the position, from the start unless `whence` says otherwise.
 *
 * @see https://man7.org/linux/man-pages/man3/fseek.3.html
 */
export const fseek = (stream: CStream, offset: Offset, whence: Flag<"SEEK"> = SEEK_SET): Effect.Effect<void, Errno> =>
  using("fseek", stream, (open) => {
    if (whence !== SEEK_SET && whence !== SEEK_CUR && whence !== SEEK_END) {
      Check.refuse("whence", "SEEK_SET, SEEK_CUR or SEEK_END", whence)
    }
    return open.seek(Check.wide("offset", offset, -(2n ** 63n), 2n ** 63n - 1n), whence)
  })

/**
 * Gives the position.
 *
 * @see https://man7.org/linux/man-pages/man3/ftell.3.html
 */
export const ftell = (stream: CStream): Effect.Effect<bigint, Errno> =>
  using("ftell", stream, (open) => {
    const result = open.ask(Native.ftell)
    return result < 0 ? open.fail("ftell", result) : Effect.succeed(BigInt(result))
  })

/**
 * Passes on what the stream has buffered.
 *
 * @see https://man7.org/linux/man-pages/man3/fflush.3.html
 */
export const fflush = (stream: CStream): Effect.Effect<void, Errno> =>
  using("fflush", stream, (open) => open.flush("fflush"))

/**
 * Tells whether a read has met the end of the file.
 *
 * @see https://man7.org/linux/man-pages/man3/feof.3.html
 */
export const feof = (stream: CStream): Effect.Effect<boolean, Errno> =>
  using("feof", stream, (open) => Effect.succeed(open.ask(Native.feof) !== 0))

/**
 * Tells whether the C library has met an error on the stream, which is how to learn of one in C code that used it.
 *
 * @see https://man7.org/linux/man-pages/man3/ferror.3.html
 */
export const ferror = (stream: CStream): Effect.Effect<boolean, Errno> =>
  using("ferror", stream, (open) => Effect.succeed(open.ask(Native.ferror) !== 0))

/**
 * Resets what `feof` and `ferror` tell.
 *
 * @see https://man7.org/linux/man-pages/man3/clearerr.3.html
 */
export const clearerr = (stream: CStream): Effect.Effect<void, Errno> =>
  using("clearerr", stream, (open) => Effect.succeed(open.clear()))

/**
 * Lends the stream's descriptor until the stream closes; `Sys.close` would end only the handle. A memory stream has
 * none, and fails with `EBADF`.
 *
 * @see https://man7.org/linux/man-pages/man3/fileno.3.html
 */
export const fileno = (stream: CStream): Effect.Effect<Fd, Errno> =>
  using("fileno", stream, (open) => open.descriptor())

/**
 * Flushes and closes a stream before its scope does, with any error in the error channel. It is closed even then.
 *
 * @see https://man7.org/linux/man-pages/man3/fclose.3.html
 */
export const fclose = (stream: CStream): Effect.Effect<void, Errno> =>
  Effect.uninterruptible(
    checked(isStream(stream) ? stream.context("fclose") : { syscall: "fclose" }, () => {
      if (!isStream(stream)) return Check.refuse("stream", "a CStream", stream)
      if (stream.closed) throw new Refusal("stream is closed", "EBADF")
      return stream.release()
    })
  )
