import type { Errno } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { attempt } from "./backend.ts"

const SLICE_MILLIS = 4

const turn: Effect.Effect<void> = Effect.callback((resume) => {
  const immediate = setImmediate(() => resume(Effect.void))
  return Effect.sync(() => clearImmediate(immediate))
})

/**
 * Runs synchronous work a few milliseconds at a time, with a turn of the event loop in between. It yields `undefined`
 * for a step with no result, may throw `Errno`, and must hold nothing open across a `yield`.
 */
export const sliced = <A>(name: string, work: () => Iterator<A | undefined>): Stream.Stream<A, Errno> =>
  Stream.paginate(undefined as Iterator<A | undefined> | undefined, (started) => {
    const slice = attempt(name, () => {
      const steps = started ?? work()
      const found: Array<A> = []
      const end = performance.now() + SLICE_MILLIS
      for (let step = steps.next(); step.done !== true; step = steps.next()) {
        if (step.value !== undefined) found.push(step.value)
        if (performance.now() > end) return Effect.succeed([found, Option.some(steps)] as const)
      }
      return Effect.succeed([found, Option.none<typeof steps>()] as const)
    })
    return started === undefined ? slice : Effect.andThen(turn, slice)
  })

/** All the results of `sliced`. */
export const collected = <A>(name: string, work: () => Iterator<A | undefined>): Effect.Effect<Array<A>, Errno> =>
  Stream.runCollect(sliced(name, work))
