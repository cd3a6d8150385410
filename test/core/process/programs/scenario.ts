import assert from "node:assert/strict"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Kernel } from "effect-linux/core"

type Step = Effect.Effect<unknown, unknown, Kernel | Scope.Scope>

/** Checks that an effect fails with this errno. */
export const fails = <R>(tag: string, effect: Effect.Effect<unknown, { readonly _tag: string }, R>) =>
  Effect.match(effect, {
    onSuccess: () => assert.fail(`It succeeded instead of failing with ${tag}`),
    onFailure: (error) => assert.equal(error._tag, tag, String(error))
  })

/** Runs the scenario that the first argument names, and says so if it gets to its end. */
export const play = async (scenarios: Record<string, () => Generator<Step, void, never>>): Promise<void> => {
  await Effect.runPromise(Effect.gen(scenarios[process.argv[2]!]!).pipe(Effect.scoped, Effect.provide(Kernel.layer)))
  console.log("done")
}
