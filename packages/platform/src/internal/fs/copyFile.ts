import { type Errno, type Fd, type Kernel, O_CREAT, O_WRONLY, Sys } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import { PIECE } from "./contents.ts"
import { withPath } from "./errors.ts"
import { breathe } from "./tree.ts"
import { permissions } from "./values.ts"

export const isSame = (a: Sys.Stat, b: Sys.Stat): boolean => a.ino === b.ino && a.dev === b.dev

// Up to here, copying through memory is quicker than a trip to a thread.
const CHUNK = 256 * 1024

const throughMemory = (source: Fd, target: Fd, left: number): Effect.Effect<number, Errno> =>
  Effect.flatMap(Sys.read(source, Math.min(left, CHUNK)), (bytes) =>
    bytes.length === 0 ? Effect.succeed(0) : Sys.writeFull(target, bytes)
  )

/** Gives an empty file the contents, mode and, if that is allowed, the owner of another. */
export const pour: (source: Fd, status: Sys.Stat, target: Fd) => Effect.Effect<void, Errno> = Effect.fnUntraced(
  function* (source, status, target) {
    yield* Effect.ignore(Sys.fchown(target, status.uid, status.gid))
    // Files of /proc have contents but no size. Devices and FIFOs, which may never end, count as empty.
    let left = status.size > 0n ? Number(status.size) : status.type === "File" ? Infinity : 0
    let inKernel = status.size > CHUNK
    while (left > 0) {
      // Where the kernel declines, for whatever reason, plain calls either do the work or tell the real error.
      let count = inKernel
        ? yield* Effect.orElseSucceed(Sys.copy_file_range(source, null, target, null, Math.min(left, PIECE)), () => 0)
        : 0
      if (count === 0) {
        inKernel = false
        count = yield* throughMemory(source, target, left)
        if (count === 0) break
      }
      left -= count
      if (left > 0) yield* breathe
    }
    // Last, as writing and a change of owner both take off the set-user-ID bit.
    yield* Sys.fchmod(target, permissions(status.mode))
  }
)

const copyChecked: (from: string, to: string) => Effect.Effect<void, Errno, Kernel> = Effect.fnUntraced(function* (
  from,
  to
) {
  const source = yield* Sys.open(from)
  const status = yield* Sys.fstat(source)
  const target = yield* Sys.open(to, [O_WRONLY, O_CREAT], permissions(status.mode))
  const existing = yield* Sys.fstat(target)
  if (isSame(status, existing)) return
  // This fails for a device or a FIFO, whose node is thus never removed.
  yield* Sys.ftruncate(target, 0)
  yield* Sys.fchmod(target, permissions(status.mode)).pipe(
    Effect.andThen(pour(source, status, target)),
    Effect.andThen(Sys.close(target)),
    Effect.onError(() => Effect.ignore(Sys.unlink(to)))
  )
}, Effect.scoped)

/** As in Node, a copy that fails once it has begun leaves no file at `to`. */
export const copyFile = (from: string, to: string): Effect.Effect<void, Errno, Kernel> =>
  withPath("open", to, () => copyChecked(from, to))
