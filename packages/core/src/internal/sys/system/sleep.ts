import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { POLLIN, timespec } from "../../../generated/io/defs.ts"
import { itimerspec, TFD_CLOEXEC, TFD_TIMER_ABSTIME } from "../../../generated/system/defs.ts"
import { CLOCK_MONOTONIC, TIMER_ABSTIME } from "../../../generated/time/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import type { Descriptor } from "../../descriptor.ts"
import { amend } from "../../errno.ts"
import { checked } from "../../fail.ts"
import { pause, pending, ready } from "../../wait.ts"
import { clock_gettime } from "./clock.ts"
import { nanosOf, toTimespec } from "./timespec.ts"

const clockId = Arg.constant<"CLOCK">("clock")

const Native = {
  create: syscall("timerfd_create", [clockId, Arg.fixed("flags", TFD_CLOEXEC)], { result: returned }),
  arm: syscall("timerfd_settime", [Arg.fd(), Arg.int("flags"), Arg.ref("new", itimerspec), Arg.fixed("old", null)]),
  sleep: syscall("clock_nanosleep", [clockId, Arg.int("flags"), Arg.ref("t", timespec), Arg.fixed("remain", null)])
}

const expiry = (timer: Descriptor): Effect.Effect<void, Errno> =>
  Effect.suspend(() => {
    const events = pending(timer, POLLIN)
    if (events < 0) return Effect.fail(timer.error("clock_nanosleep", events))
    return events > 0 ? Effect.void : Effect.andThen(ready("clock_nanosleep", timer, POLLIN), expiry(timer))
  })

const onTimer = (timer: Fd, absolute: boolean, nanos: bigint): Effect.Effect<void, Errno> =>
  Effect.andThen(
    // A time of zero would disarm it.
    call(Native.arm, timer, absolute ? TFD_TIMER_ABSTIME : 0, { it_value: toTimespec(nanos || 1n) }),
    expiry(timer as Descriptor)
  )

const watchClock = Effect.fnUntraced(function* (clock: Flag<"CLOCK">, absolute: boolean, nanos: bigint) {
  // A sleep until time zero returns at once, with the kernel's verdict on the clock.
  yield* call(Native.sleep, clock, TIMER_ABSTIME, {})
  const end = absolute ? nanos : nanos + (yield* clock_gettime(clock))
  for (let left; (left = end - (yield* clock_gettime(clock))) > 0n;) yield* pause(Math.min(32, Number(left) / 1e6))
})

const sleep = (
  name: string,
  clock: Flag<"CLOCK">,
  flags: Flags<"TIMER">,
  time: Duration.Input
): Effect.Effect<void, Errno, Kernel> =>
  checked({ syscall: name }, () => {
    const mask = Check.flags("flags", flags)
    if ((mask & ~TIMER_ABSTIME) !== 0) Check.refuse("flags", "TIMER_ABSTIME or none", mask)
    const nanos = nanosOf("time", time)
    return acquire(Native.create, [clock], () => ({ kind: "other", shared: true })).pipe(
      Effect.matchEffect({
        onSuccess: (timer) => onTimer(timer, mask !== 0, nanos),
        // There is no timerfd for CLOCK_TAI and the CPU clocks, or when descriptors have run out.
        onFailure: () => watchClock(clock, mask !== 0, nanos)
      }),
      Effect.scoped,
      Effect.mapError((error) => amend(error, { syscall: name, fd: undefined }))
    )
  })

/**
 * Suspends the fiber for a time on a clock. With `TIMER_ABSTIME` it is until the clock reads `time`, such as a `bigint`
 * from `clock_gettime`; pass `[]` for no flags. It is interruptible, and is not rounded to milliseconds.
 *
 * @see https://man7.org/linux/man-pages/man2/clock_nanosleep.2.html
 */
export const clock_nanosleep = (
  clock: Flag<"CLOCK">,
  flags: Flags<"TIMER">,
  time: Duration.Input
): Effect.Effect<void, Errno, Kernel> => sleep("clock_nanosleep", clock, flags, time)

/**
 * Suspends the fiber for a time on `CLOCK_MONOTONIC`. A `number` is milliseconds, and a `bigint` is nanoseconds.
 *
 * @see https://man7.org/linux/man-pages/man2/nanosleep.2.html
 */
export const nanosleep = (time: Duration.Input): Effect.Effect<void, Errno, Kernel> =>
  sleep("nanosleep", CLOCK_MONOTONIC, [], time)
