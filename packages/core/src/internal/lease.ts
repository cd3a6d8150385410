import * as Effect from "effect/Effect"
import * as Latch from "effect/Latch"
import { shared } from "./shared.ts"

/** Counts the threads that are using something, so that its release can wait for them. */
export class Lease {
  count = 0
  private latch: Latch.Latch | undefined = undefined

  take(): void {
    this.count++
  }

  drop(): void {
    this.count--
    const latch = this.latch
    this.latch = undefined
    latch?.openUnsafe()
  }

  /**
   * Runs `then` in the same step in which the count is seen to be down to `own`, the caller's share of it, so that no
   * thread can start in between.
   */
  whenIdle<A, E, R>(then: () => Effect.Effect<A, E, R>, own = 0): Effect.Effect<A, E, R> {
    if (this.count === own) return then()
    return Effect.flatMap((this.latch ??= Latch.makeUnsafe()).await, () => this.whenIdle(then, own))
  }
}

/** The leases of buffers over memory that can be released. A call on a thread takes them for every view it is given. */
export const leases: WeakMap<ArrayBufferLike, Lease> = shared("leases", () => new WeakMap())
