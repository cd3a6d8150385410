import { Effect, Fiber } from "effect"
import {
  CLOCK_BOOTTIME,
  CLOCK_MONOTONIC,
  CLOCK_MONOTONIC_COARSE,
  CLOCK_MONOTONIC_RAW,
  CLOCK_REALTIME,
  CLOCK_TAI,
  Sys,
  TIMER_ABSTIME
} from "effect-linux/core"
import { expect } from "vitest"
import { compile, tagOf, witness } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { gcc, needs } from "../../support/requirements.ts"

live("clocks lie between Node's readings", function* () {
  const [before, wallBefore] = [process.hrtime.bigint(), Date.now()]
  const [now, wall] = [yield* Sys.clock_gettime(CLOCK_MONOTONIC), yield* Sys.clock_gettime(CLOCK_REALTIME)]
  expect([before <= now, now <= process.hrtime.bigint()]).toEqual([true, true])
  expect([wallBefore <= wall / 1_000_000n, wall / 1_000_000n <= Date.now()]).toEqual([true, true])
})

needs(gcc()).live("clock_getres agrees with C", function* () {
  const program = yield* compile(`#include <stdio.h>
    #include <time.h>
    int main() { struct timespec t; clock_getres(CLOCK_MONOTONIC_COARSE, &t); printf("%ld", t.tv_nsec); }`)
  expect(yield* Sys.clock_getres(CLOCK_MONOTONIC_COARSE)).toBe(BigInt(witness(program)))
})

live("a clock that does not exist, cannot be set or cannot be slept on is an error", function* () {
  for (const bad of [Sys.clock_gettime(999), Sys.clock_getres(999), Sys.clock_settime(CLOCK_MONOTONIC, 0n)]) {
    expect(yield* tagOf(bad)).toBe("EINVAL")
  }
  expect(yield* tagOf(Sys.clock_nanosleep(999, [], 1))).toBe("EINVAL")
  expect(yield* tagOf(Sys.clock_nanosleep(CLOCK_MONOTONIC_RAW, [], 1))).toBe("EOPNOTSUPP")
  for (const time of [-1, NaN, "soon", null]) {
    expect(yield* Effect.flip(Sys.nanosleep(time))).toMatchObject({ _tag: "EINVAL", syscall: "nanosleep" })
  }
})

live("a sleep lasts at least its time, on each clock", function* () {
  for (const clock of [CLOCK_MONOTONIC, CLOCK_BOOTTIME, CLOCK_REALTIME, CLOCK_TAI]) {
    const start = yield* Sys.clock_gettime(clock)
    yield* Sys.clock_nanosleep(clock, [], "3 millis")
    const middle = yield* Sys.clock_gettime(clock)
    expect(middle - start).toBeGreaterThanOrEqual(3_000_000n)
    yield* Sys.clock_nanosleep(clock, TIMER_ABSTIME, middle + 3_000_000n)
    expect((yield* Sys.clock_gettime(clock)) - middle).toBeGreaterThanOrEqual(3_000_000n)
    yield* Sys.clock_nanosleep(clock, TIMER_ABSTIME, 0n)
  }
})

live("long sleeps hold no thread, and are interruptible", function* () {
  const sleeps = [Sys.nanosleep("1 hour"), Sys.nanosleep(Infinity), Sys.clock_nanosleep(CLOCK_TAI, [], 1e300)]
  const fibers = yield* Effect.forEach(sleeps, (sleep) => Effect.forkChild(sleep, { startImmediately: true }))
  yield* Sys.nanosleep(0)
  yield* Sys.nanosleep(5)
  expect(fibers.map((fiber) => fiber.pollUnsafe())).toEqual([undefined, undefined, undefined])
  yield* Fiber.interruptAll(fibers)
})
