import * as Fs from "node:fs"
import * as Path from "node:path"
import { Effect, type Scope } from "effect"
import type { Bindings } from "effect-linux/gen"

const cache = Path.resolve(import.meta.dirname, "../../.cache")

/** Saves a module inside the checkout, where `effect-linux` resolves, and gives its path. */
export const save = (source: string): Effect.Effect<string, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => {
      Fs.mkdirSync(cache, { recursive: true })
      const path = Path.join(Fs.mkdtempSync(Path.join(cache, "bindings-")), "bindings.ts")
      Fs.writeFileSync(path, source)
      return path
    }),
    (path) => Effect.sync(() => Fs.rmSync(Path.dirname(path), { recursive: true }))
  )

/** Runs generated bindings, and gives their exports. */
export const load = ({ source }: Bindings.Bindings): Effect.Effect<Record<string, never>, never, Scope.Scope> =>
  Effect.flatMap(save(source), (path) => Effect.promise(() => import(path)))
