import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import type { timespec } from "../../../generated/io/defs.ts"
import type * as Layout from "../../../Layout.ts"
import * as Check from "../../check.ts"

type Timespec = Layout.Type<typeof timespec>

const SECOND = 1_000_000_000n

/** The longest time that Linux counts, which is about 292 years. */
export const FOREVER: bigint = 2n ** 63n - 1n

export const fromTimespec = (time: Timespec): bigint => time.tv_sec * SECOND + time.tv_nsec

export const toTimespec = (nanos: bigint): Timespec => ({ tv_sec: nanos / SECOND, tv_nsec: nanos % SECOND })

/** Checks a duration, and gives it in nanoseconds. */
export const nanosOf = (name: string, value: Duration.Input): bigint => {
  const duration = Option.getOrUndefined(Duration.fromInput(value))
  // Duration takes NaN for zero.
  if (duration === undefined || Number.isNaN(value) || Duration.isNegative(duration)) {
    return Check.refuse(name, "a duration that is not negative", value)
  }
  return Duration.toMillis(duration) < Number(FOREVER / 1_000_000n) ? Duration.toNanosUnsafe(duration) : FOREVER
}
