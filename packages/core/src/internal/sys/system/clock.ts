import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flag } from "../../../Flags.ts"
import { timespec } from "../../../generated/io/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { type Declared, libc } from "../../declare.ts"
import { converted } from "../process/params.ts"
import { fromTimespec, toTimespec } from "./timespec.ts"

const clock = Arg.constant<"CLOCK">("clock")

// Through the C library, which reads most clocks without entering the kernel.
const reading = (name: string): Declared<[Flag<"CLOCK">], bigint> =>
  libc(name, [clock, Arg.out("tp", timespec)], { result: (_, time) => fromTimespec(time) })

const Native = {
  gettime: reading("clock_gettime"),
  getres: reading("clock_getres"),
  settime: libc("clock_settime", [
    clock,
    converted(Arg.ref("timeNs", timespec), (time: bigint) => toTimespec(BigInt(Check.offset("timeNs", time))))
  ])
}

/**
 * Reads a clock, in nanoseconds.
 *
 * @see https://man7.org/linux/man-pages/man2/clock_gettime.2.html
 */
export const clock_gettime = (clock: Flag<"CLOCK">): Effect.Effect<bigint, Errno, Kernel> => call(Native.gettime, clock)

/**
 * The resolution of a clock, in nanoseconds.
 *
 * @see https://man7.org/linux/man-pages/man2/clock_getres.2.html
 */
export const clock_getres = (clock: Flag<"CLOCK">): Effect.Effect<bigint, Errno, Kernel> => call(Native.getres, clock)

/**
 * Sets a clock, for the whole machine.
 *
 * @see https://man7.org/linux/man-pages/man2/clock_settime.2.html
 */
export const clock_settime = (clock: Flag<"CLOCK">, timeNs: bigint): Effect.Effect<void, Errno, Kernel> =>
  call(Native.settime, clock, timeNs)
