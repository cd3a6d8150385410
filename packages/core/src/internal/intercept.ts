import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { Kernel } from "../Kernel.ts"
import type { Binding, Raw, Signature } from "./backend.ts"
import { type KernelImpl, Tag } from "./kernel.ts"
import { slice } from "./transfer/operations.ts"

/** What an interceptor wants done with one call. */
export interface Verdict {
  /** The result to give without making the call; negative for an errno. A call that `releases` is made all the same. */
  readonly result?: number | undefined
  /** Cuts the call's buffers to this many bytes, for a short transfer. */
  readonly limit?: number | undefined
  /** Gets the result. For a call on a thread it runs outside the fiber. */
  readonly after?: ((result: number) => void) | undefined
}

/** Sees each attempt at a call, just before it is made. */
export type Interceptor = (signature: Signature, args: ReadonlyArray<Raw>, threaded: boolean) => Verdict | undefined

const shorten = (signature: Signature, args: Array<Raw>, limit: number | undefined): Array<Raw> =>
  limit === undefined
    ? args
    : args.map((arg, index) => {
        if (signature.params[index]?.role === "length") return Math.min(Number(arg), limit)
        return Array.isArray(arg) ? slice(arg, 0, limit) : arg
      })

const wrap = (signature: Signature, binding: Binding, interceptor: Interceptor): Binding => {
  const skips = (verdict: Verdict): boolean => verdict.result !== undefined && !signature.releases
  const settle = (verdict: Verdict, real: number): number => {
    const result = verdict.result ?? real
    verdict.after?.(result)
    return result
  }
  return {
    inline: (args) => {
      const verdict = interceptor(signature, args, false)
      if (verdict === undefined) return binding.inline(args)
      return settle(verdict, skips(verdict) ? 0 : binding.inline(shorten(signature, args, verdict.limit)))
    },
    thread: (args, done) => {
      const verdict = interceptor(signature, args, true)
      if (verdict === undefined) return binding.thread(args, done)
      if (skips(verdict)) return queueMicrotask(() => done(settle(verdict, 0)))
      binding.thread(shorten(signature, args, verdict.limit), (real) => done(settle(verdict, real)))
    }
  }
}

/** A kernel whose calls all pass `interceptor`. Faults, fakes and tracing stand on this; without it they cost nothing. */
export const intercepted = (kernel: Kernel, interceptor: Interceptor): Kernel => {
  const inner = kernel as KernelImpl
  const outer: KernelImpl = { ...inner, bind: (signature) => wrap(signature, inner.bind(signature), interceptor) }
  return outer
}

/** `intercepted` as a layer over another kernel. */
export const layerIntercepted = (interceptor: Interceptor): Layer.Layer<Kernel, never, Kernel> =>
  Layer.effect(
    Tag,
    Effect.map(Tag, (kernel) => intercepted(kernel, interceptor))
  )
