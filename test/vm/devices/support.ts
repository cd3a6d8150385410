import assert from "node:assert/strict"
import * as Fs from "node:fs"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { Kernel } from "effect-linux/core"
import { Udev } from "effect-linux/udev"

type Needs = Kernel | Udev | Scope.Scope

/** The body of a test, from a generator of effects. */
export const live = (body: () => Generator<Effect.Effect<unknown, unknown, Needs>, void, never>) => (): Promise<void> =>
  Effect.runPromise(
    Effect.gen(body).pipe(Effect.scoped, Effect.provide(Layer.provideMerge(Udev.layer, Kernel.layer)))
  ) as Promise<void>

/** Expects an effect to fail with a tag, and with a message that matches. */
export const fails = <R>(
  effect: Effect.Effect<unknown, { readonly _tag: string; readonly message: string }, R>,
  tag: string,
  message = /./
): Effect.Effect<void, unknown, R> =>
  Effect.map(Effect.flip(effect), (error) => {
    assert.equal(error._tag, tag, error.message)
    assert.match(error.message, message)
  })

/** The paths that a process has open and that start with `prefix`. */
export const opened = (prefix: string, pid: number | string = "self"): Array<string> =>
  Fs.readdirSync(`/proc/${pid}/fd`)
    .flatMap((fd) => {
      try {
        return Fs.readlinkSync(`/proc/${pid}/fd/${fd}`)
      } catch {
        return []
      }
    })
    .filter((path) => path.startsWith(prefix))

/** The text of a file in sysfs. */
export const attribute = (path: string): string => Fs.readFileSync(path, "utf8").trim()
