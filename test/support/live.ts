import * as Fs from "node:fs"
import { Effect, type Scope } from "effect"
import { Kernel } from "effect-linux/core"
import { expect, test } from "vitest"

/** What each open descriptor of this process leads to, by number. */
export const descriptors = (): Record<string, string> =>
  Object.fromEntries(
    Fs.readdirSync("/proc/self/fd").flatMap((number) => {
      try {
        return [[number, Fs.readlinkSync(`/proc/self/fd/${number}`)]]
      } catch {
        // The one that listed the folder.
        return []
      }
    })
  )

type Step = Effect.Effect<unknown, unknown, Kernel | Scope.Scope>

/** A test in a scope, on the real kernel and the real clock. It also fails if it leaves a descriptor open. */
export const live = (name: string, body: () => Generator<Step, unknown, never>, timeout?: number): void =>
  test(
    name,
    async ({ signal }) => {
      const before = descriptors()
      await Effect.runPromise(
        Effect.gen(body).pipe(Effect.scoped, Effect.provide(Kernel.layer)) as Effect.Effect<unknown>,
        { signal }
      )
      // Node closes the pipes of its own children a little later.
      await expect
        .poll(() => Object.entries(descriptors()).filter(([number]) => !(number in before)), { timeout: 5000 })
        .toEqual([])
    },
    timeout
  )
