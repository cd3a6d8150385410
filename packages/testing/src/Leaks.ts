/**
 * Finds the descriptors and mappings that a test leaves behind.
 */
import type { Kernel } from "@effect-linux/core"
import { quote } from "@effect-linux/core/internal"
import * as Cause from "effect/Cause"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import { currentStation, hook } from "./internal/hooks.ts"
import { type Leak, Ledger } from "./internal/ledger.ts"

export type { Leak, LeakedFd, LeakedMapping } from "./internal/ledger.ts"

/** Descriptors or mappings were left behind. The message names each, with the call that made it. */
export class Leaked extends Data.TaggedError("Leaked")<{
  readonly leaks: ReadonlyArray<Leak>
  readonly message: string
}> {}

const describe = (leak: Leak): string =>
  (leak._tag === "Fd" ? `fd ${leak.fd}` : `${leak.length} bytes at 0x${leak.address.toString(16)}`) +
  (leak.path === undefined ? "" : ` (${quote(leak.path)})`) +
  ` from ${leak.syscall}`

const watch: Effect.Effect<Effect.Effect<void, Leaked>, never, Kernel | Scope.Scope> = Effect.gen(function* () {
  const ledger = new Ledger()
  yield* hook(yield* currentStation, ledger)
  return Effect.suspend(() => {
    const leaks = ledger.leaks()
    if (leaks.length === 0) return Effect.void
    return Effect.fail(new Leaked({ leaks, message: `Leaked ${leaks.map(describe).join(", ")}` }))
  })
})

/**
 * Runs an effect, and fails if anything that was opened or mapped meanwhile is still there at its end. So put
 * `Effect.scoped` inside. If the effect fails too, the cause holds both errors, the leak first.
 */
export const check = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E | Leaked, R | Kernel> =>
  Effect.scopedWith((scope) =>
    Effect.flatMap(Scope.provide(watch, scope), (verify) =>
      Effect.flatMap(Effect.exit(effect), (exit): Effect.Effect<A, E | Leaked> => {
        if (Exit.isSuccess(exit)) return Effect.as(verify, exit.value)
        return Effect.matchCauseEffect(verify, {
          onSuccess: () => exit,
          onFailure: (leaked) => Effect.failCause(Cause.combine(leaked, exit.cause))
        })
      })
    )
  )

/** `check` for as long as a layer lasts. A finalizer cannot fail, so here `Leaked` is a defect. */
export const layer: Layer.Layer<never, never, Kernel> = Layer.effectDiscard(
  Effect.flatMap(watch, (verify) => Effect.addFinalizer(() => Effect.orDie(verify)))
)
