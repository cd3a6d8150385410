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

const UNITS = ["weeks", "days", "hours", "minutes", "seconds", "milliseconds", "microseconds", "nanoseconds"] as const

// Duration takes NaN for zero, and makes a broken value of an object whose units are not numbers.
const isSound = (value: Duration.Input): boolean =>
  typeof value === "object"
    ? UNITS.every((unit) => {
        const amount = (value as Record<string, unknown> | null)?.[unit] ?? 0
        return typeof amount === "number" && !Number.isNaN(amount)
      })
    : !Number.isNaN(value)

/** Checks a duration, and gives it in nanoseconds. */
export const nanosOf = (name: string, value: Duration.Input): bigint => {
  const duration = Option.getOrUndefined(Duration.fromInput(value))
  if (duration === undefined || !isSound(value) || Duration.isNegative(duration)) {
    return Check.refuse(name, "a duration that is not negative", value)
  }
  return Duration.toMillis(duration) < Number(FOREVER / 1_000_000n) ? Duration.toNanosUnsafe(duration) : FOREVER
}
