import assert from "node:assert/strict"
import { test } from "node:test"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { CLOCK_REALTIME, Kernel, Sys, TIMER_ABSTIME } from "effect-linux/core"
import { run } from "../guest.ts"

const DAY = 86_400n * 1_000_000_000n

test("clock_settime moves the clock, which ends a sleep until a time that it passes", () =>
  Effect.gen(function* () {
    const start = yield* Sys.clock_gettime(CLOCK_REALTIME)
    const sleep = Sys.clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, start + DAY)
    const sleeper = yield* Effect.forkChild(sleep, { startImmediately: true })
    yield* Effect.acquireRelease(Sys.clock_settime(CLOCK_REALTIME, start + 2n * DAY), () =>
      Effect.orDie(
        Effect.flatMap(Sys.clock_gettime(CLOCK_REALTIME), (now) => Sys.clock_settime(CLOCK_REALTIME, now - 2n * DAY))
      )
    )
    assert.equal((BigInt(run("date", "+%s").trim()) * 1_000_000_000n - start + DAY / 2n) / DAY, 2n)
    yield* Fiber.join(sleeper)
  }).pipe(Effect.scoped, Effect.provide(Kernel.layer), Effect.runPromise))
