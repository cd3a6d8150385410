/**
 * Waits for several descriptors, or for a limited time.
 */
import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type { Context, Errno } from "../../../Errno.ts"
import { failure } from "../../errno.ts"
import { checked } from "../../fail.ts"
import type { Waiter } from "../../reactor.ts"
import { LONGEST_TIMER, unbroken } from "../../wait.ts"
import { nanosOf } from "../system/timespec.ts"

/** A descriptor, and the `POLL*` events to wait for on it. */
export type Interest = Omit<Waiter, "wake">

// How often to look at what epoll cannot watch, such as a regular file.
const UNWATCHED = 32

/** `ready` for whichever comes first: one of several descriptors, or the end of `millis`. */
export const readyAny = (
  syscall: string,
  interests: ReadonlyArray<Interest>,
  millis = Infinity
): Effect.Effect<void, Errno> => {
  const clocks = interests.map(({ descriptor }) => descriptor.kernel.reactor.clock)
  return Effect.callback((resume) => {
    const waiters: Array<Waiter> = []
    let timer: ReturnType<typeof setTimeout> | undefined
    let over = false
    const leave = (): void => {
      over = true
      clearTimeout(timer)
      for (const waiter of waiters.splice(0)) waiter.descriptor.kernel.reactor.remove(waiter)
    }
    const finish = (outcome: Effect.Effect<void, Errno> = Effect.void): void => {
      leave()
      resume(outcome)
    }
    let limit = millis
    for (const [index, { descriptor, events }] of interests.entries()) {
      if (descriptor.closed) return finish()
      const waiter: Waiter = { descriptor, events, wake: () => finish() }
      waiters.push(waiter)
      const result = descriptor.kernel.reactor.add(waiter, clocks[index]!)
      if (over) return
      if (result === failure("EPERM")) limit = Math.min(limit, UNWATCHED)
      else if (result < 0)
        return finish(Effect.fail(descriptor.error(syscall, result, "cannot wait for it with epoll")))
    }
    if (limit !== Infinity) timer = setTimeout(() => finish(), Math.min(Math.ceil(limit), LONGEST_TIMER))
    return Effect.sync(leave)
  })
}

/** One look that does not wait: what it found, and what to watch if that is nothing. It may throw a `Refusal`. */
export type Look<A> = () => { readonly found: ReadonlyArray<A>; readonly interests: ReadonlyArray<Interest> } | Errno

/** Looks until there is something to give, or gives nothing once `timeout` has passed. */
export const awaitFound = <A>(
  context: Context,
  timeout: Duration.Input | undefined,
  look: Look<A>
): Effect.Effect<ReadonlyArray<A>, Errno> =>
  checked(context, () => {
    const deadline = timeout === undefined ? Infinity : performance.now() + Number(nanosOf("timeout", timeout)) / 1e6
    const attempt: Effect.Effect<ReadonlyArray<A>, Errno> = unbroken(() =>
      checked(context, () => {
        const seen = look()
        if (!("found" in seen)) return Effect.fail(seen)
        const left = deadline - performance.now()
        if (seen.found.length > 0 || left <= 0) return Effect.succeed(seen.found)
        return Effect.andThen(readyAny(context.syscall, seen.interests, left), attempt)
      })
    )
    return attempt
  })
