/**
 * What the calls that fill a buffer with names or records share.
 */
import { isReadonlyArrayNonEmpty } from "effect/Array"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Errno } from "../../../Errno.ts"
import { PATH_MAX } from "../../../generated/io/defs.ts"
import * as Layout from "../../../Layout.ts"
import { decode } from "../../../Name.ts"
import { filled, scratch } from "../../allocate.ts"
import * as Arg from "../../Arg.ts"
import { checked } from "../../fail.ts"

/** A path that the kernel writes, followed by its size. The spare byte ends one that fills all the rest. */
export const pathOut: readonly [Arg.Param<Arg.None, string>, Arg.Param<Arg.None>] = [
  Arg.out("buf", Layout.cString(PATH_MAX + 1)),
  Arg.fixed("size", PATH_MAX)
]

/** Lends `count` bytes to a call, and gives as many as it says that it filled. */
export const reading = <R>(
  syscall: string,
  count: number,
  fill: (bytes: Uint8Array) => Effect.Effect<number, Errno, R>
): Effect.Effect<Uint8Array, Errno, R> =>
  checked({ syscall }, () => {
    const bytes = scratch("count", count)
    return Effect.map(fill(bytes), (done) => filled(bytes, done))
  })

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

/** The name from `start` up to a NUL or to `end`. */
export const nameAt = (bytes: Uint8Array, start: number, end: number): string => {
  const nul = bytes.indexOf(0, start)
  return decode(bytes.subarray(start, nul === -1 ? end : Math.min(nul, end)))
}

/** A chunk for each run of `next`, until one gives nothing. */
export const batches = <A>(next: Effect.Effect<ReadonlyArray<A>, Errno>): Stream.Stream<A, Errno> =>
  Stream.fromPull(
    Effect.succeed(
      Effect.flatMap(next, (batch) => (isReadonlyArrayNonEmpty(batch) ? Effect.succeed(batch) : Cause.done()))
    )
  )
