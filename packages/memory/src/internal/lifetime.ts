import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "@effect-linux/core"
import { Check, checked, Refusal } from "@effect-linux/core/internal"
import { type Memory, spanOf, usable } from "./handle.ts"
import { step } from "./run.ts"

/**
 * The address of a pinned buffer. Until the scope closes, the garbage collector leaves the buffer alone and `mremap`
 * refuses to move it. A buffer that belongs to a scope still goes with that scope.
 */
export const address = (buffer: Memory<boolean, true>): Effect.Effect<bigint, Errno, Scope.Scope> =>
  Effect.map(
    Effect.acquireRelease(
      step("address", () => {
        const { block, kernel, offset } = usable("buffer", buffer, false)
        if (kernel === undefined) throw new Refusal("buffer is not pinned")
        block.holds++
        return { block, at: block.addressIn(kernel) + BigInt(offset) }
      }),
      ({ block }) => Effect.sync(() => void block.holds--)
    ),
    ({ at }) => at
  )

/**
 * Runs `finalizer` once the buffer's memory can no longer be used: after its scope closes, after `release`, or some time
 * after it is collected, which a finalizer that refers to the buffer prevents. Finalizers run last to first.
 */
export const addFinalizer = <R>(
  buffer: Memory,
  finalizer: Effect.Effect<unknown, never, R>
): Effect.Effect<void, Errno, R> =>
  Effect.flatMap(Effect.context<R>(), (context) =>
    step("addFinalizer", () => {
      const { block } = spanOf("buffer", buffer)
      block.checkAlive("buffer")
      if (!Effect.isEffect(finalizer)) Check.refuse("finalizer", "an Effect", finalizer)
      block.addFinalizer(Effect.provideContext(finalizer, context))
    })
  )

/**
 * Releases the memory behind a buffer and all its slices before its owner would, and runs its finalizers. It waits for
 * calls that are using the memory on threads. Releasing again does nothing.
 */
export const release = (buffer: Memory): Effect.Effect<void, Errno> =>
  Effect.uninterruptible(checked({ syscall: "release" }, () => spanOf("buffer", buffer).block.release()))
