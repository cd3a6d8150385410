import { Effect } from "effect"
import type { Kernel } from "effect-linux/core"
import { type Interceptor, layerIntercepted } from "@effect-linux/core/internal"

/** Runs an effect on a kernel whose calls pass `interceptor`. Descriptors made inside keep that kernel. */
export const intercepting = <A, E, R>(
  interceptor: Interceptor,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E, R | Kernel> => Effect.provide(effect, layerIntercepted(interceptor))
