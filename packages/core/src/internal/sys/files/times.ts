import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { UTIME_NOW, UTIME_OMIT } from "../../../generated/files/flags.ts"
import { timespec } from "../../../generated/io/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc } from "../../declare.ts"
import type { Dir } from "../types.ts"

/** New times for a file: nanoseconds since the epoch, or `UTIME_NOW`. One that is left out stays. A `Stat` fits. */
export interface FileTimes {
  readonly atimeNs?: bigint | Flag<"UTIME"> | undefined
  readonly mtimeNs?: bigint | Flag<"UTIME"> | undefined
}

const SECOND = 1_000_000_000n

const timeOf = (name: string, value: unknown = UTIME_OMIT): Layout.Input<typeof timespec> => {
  if (value === UTIME_NOW || value === UTIME_OMIT) return { tv_sec: 0, tv_nsec: value as number }
  if (typeof value !== "bigint") return Check.refuse(name, "a bigint, UTIME_NOW or UTIME_OMIT", value)
  // Before 1970 too, the nanoseconds count forwards.
  const nanos = ((value % SECOND) + SECOND) % SECOND
  return { tv_sec: (value - nanos) / SECOND, tv_nsec: nanos }
}

const pair = Arg.ref("times", Layout.array(timespec, 2))

const times = Arg.optional(
  Arg.input<FileTimes>("times", "pointer", (value, frame) =>
    typeof value === "object" && value !== null && !Array.isArray(value)
      ? pair.lower([timeOf("atimeNs", value.atimeNs), timeOf("mtimeNs", value.mtimeNs)], frame)
      : Check.refuse("times", "an object with atimeNs or mtimeNs", value)
  )
)

const Native = {
  utimensat: libc("utimensat", [Arg.dir(), Arg.path(), times, Arg.flags<"AT">()], { way: "file" }),
  futimens: libc("futimens", [Arg.fd(), times], { way: "file" })
}

/**
 * Sets when a file was last read and written. Without `times`, both become the present.
 *
 * @see https://man7.org/linux/man-pages/man2/utimensat.2.html
 */
export const utimensat = (
  dir: Dir,
  path: Name,
  times?: FileTimes,
  flags?: Flags<"AT">
): Effect.Effect<void, Errno, Kernel> => call(Native.utimensat, dir, path, times, flags)

/**
 * `utimensat` for an open file.
 *
 * @see https://man7.org/linux/man-pages/man3/futimens.3.html
 */
export const futimens = (fd: Fd, times?: FileTimes): Effect.Effect<void, Errno> => call(Native.futimens, fd, times)
