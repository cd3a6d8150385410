import * as Effect from "effect/Effect"
import * as Effectable from "effect/Effectable"
import type * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"

export type Running = Fiber.Fiber<unknown, unknown>

const Base = function () {} as unknown as new <A, E, R>() => Effect.Effect<A, E, R>
Base.prototype = Effectable.Prototype<Step<unknown, unknown, unknown>>({
  label: "SystemCall",
  evaluate(fiber) {
    return this.run(fiber)
  }
})

/**
 * An effect that is one object and one operation of the fiber. The same from closures and combinators would cost as
 * much as a quick system call does.
 */
export abstract class Step<A, E, R> extends Base<A, E, R> {
  /** Does what can be done at once. The result is an `Exit` if that was everything. */
  abstract run(fiber: Running): Effect.Effect<A, E, R>
}

/** Runs a step now instead of handing it to the fiber. Any other effect comes back as it is. */
export const eagerly = <A, E, R>(effect: Effect.Effect<A, E, R>, fiber: Running): Effect.Effect<A, E, R> =>
  effect instanceof Step ? effect.run(fiber) : effect

/** Whether an effect is already a success. `Exit.isExit` has to take any value, which makes it several times slower. */
export const isDone = <A>(effect: Effect.Effect<A, unknown, unknown>): effect is Exit.Success<A> =>
  (effect as Partial<Exit.Success<A>>)._tag === "Success"

// Enough operations for a result to pass through a few combinators, such as those of a timeout.
const HEADROOM = 64

/** Whether the fiber's next automatic yield, and so any interruption, is still some way off. */
export const hasHeadroom = (fiber: Running): boolean =>
  fiber.currentOpCount + HEADROOM < fiber.cache.maxOpsBeforeYield || fiber.cache.preventYield

export const afterYield = <A, E, R>(then: () => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.flatMap(Effect.yieldNow, then)

/**
 * Runs `take`, which consumes something, well before the fiber's next automatic yield. An interruption during that
 * yield would drop a result that the caller has not seen yet.
 */
export const unbroken = <A, E, R>(take: (fiber: Running) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withFiber((fiber) => (hasHeadroom(fiber) ? take(fiber) : afterYield(() => take(fiber))))
