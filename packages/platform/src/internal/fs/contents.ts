/**
 * Reading and writing whole files.
 */
import { Buffer } from "node:buffer"
import { Errno, type Fd, type Kernel, Sys } from "@effect-linux/core"
import { Check, descriptorOf, invoke, MADV_HUGEPAGE, signature } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import { invalid } from "./errors.ts"
import { type OpenOptions, openWith } from "./values.ts"

// A call on a thread cannot be interrupted, and holds one of few threads.
export const PIECE: number = 8 * 1024 * 1024
const CHUNK = 64 * 1024

const tooLarge = (path: string): Effect.Effect<never, Errno> =>
  Effect.fail(Errno.make("EFBIG", { syscall: "read", path, detail: "a file of 2 GiB or more must be streamed" }))

const madvise = signature("madvise", "libc", { addr: "integer", size: "integer", advice: "integer" })
const HUGE_PAGE = 2 * 1024 * 1024
// From this size on, the C library gives a buffer a mapping of its own, so the advice goes when the buffer does.
const OWN_MAPPING = 32 * 1024 * 1024

/** Faulting in small pages takes longer than the read that fills them. The advice may fail; it changes only speed. */
const allocate = (fd: Fd, size: number): Buffer => {
  const bytes = Buffer.allocUnsafeSlow(size)
  if (size < OWN_MAPPING) return bytes
  const { kernel } = descriptorOf("fd", fd)
  const start = Math.ceil(Number(kernel.address(bytes)) / HUGE_PAGE) * HUGE_PAGE
  invoke(kernel, madvise, [start, size - HUGE_PAGE, MADV_HUGEPAGE])
  return bytes
}

/** Gives the part of `into` that the file filled. */
const fill = (fd: Fd, into: Buffer, done: number): Effect.Effect<Buffer, Errno> =>
  Effect.flatMap(
    Sys.readBuf(fd, into.length <= PIECE && done === 0 ? into : into.subarray(done, done + PIECE)),
    (count) => {
      if (done + count === into.length) return Effect.succeed(into)
      // The rest was never written, and must not be reachable through `buffer`.
      return count === 0 ? Effect.succeed(join([into.subarray(0, done)], done)) : fill(fd, into, done + count)
    }
  )

const join = (parts: ReadonlyArray<Uint8Array>, size: number): Buffer => {
  const whole = Buffer.allocUnsafeSlow(size)
  let at = 0
  for (const part of parts) {
    whole.set(part, at)
    at += part.length
  }
  return whole
}

const toEnd = (fd: Fd, path: string, parts: Array<Uint8Array>, size: number): Effect.Effect<Uint8Array, Errno> =>
  Effect.flatMap(Sys.read(fd, CHUNK), (part) => {
    if (part.length === 0) return Effect.succeed(parts.length === 1 ? parts[0]! : join(parts, size))
    parts.push(part)
    return size + part.length > Check.MAX_COUNT ? tooLarge(path) : toEnd(fd, path, parts, size + part.length)
  })

/** The size is only a guess: files grow and shrink, and those of /proc and /sys have none that means anything. */
export const readFile = (path: string): Effect.Effect<Uint8Array, Errno, Kernel> =>
  Effect.scoped(
    Effect.flatMap(Sys.open(path), (fd) =>
      Effect.flatMap(Sys.fstat(fd), ({ size, type }) => {
        if (type !== "File" || size === 0n) return toEnd(fd, path, [Buffer.alloc(0)], 0)
        if (size > Check.MAX_COUNT) return tooLarge(path)
        return Effect.flatMap(fill(fd, allocate(fd, Number(size)), 0), (start) =>
          toEnd(fd, path, [start], start.length)
        )
      })
    )
  )

export const writeFile = (
  path: string,
  data: Uint8Array,
  options?: OpenOptions
): Effect.Effect<void, Errno, Kernel> => {
  // Checked before the open, which empties the file.
  if (!ArrayBuffer.isView(data)) return invalid("write", "data must be a Uint8Array")
  if (data instanceof Uint8Array && Check.isDetached(data)) return invalid("write", "data is detached from its memory")
  return Effect.scoped(
    Effect.gen(function* () {
      const fd = yield* openWith(path, options?.flag ?? "w", options?.mode)
      for (let at = 0; at === 0 || at < data.byteLength; at += PIECE) {
        const size = Math.min(PIECE, data.byteLength - at)
        yield* Sys.writeFull(fd, new Uint8Array(data.buffer, data.byteOffset + at, size))
      }
      // A network file system may report a failed write only now.
      yield* Sys.close(fd)
    })
  )
}
