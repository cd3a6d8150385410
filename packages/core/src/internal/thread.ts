import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Semaphore from "effect/Semaphore"
import type { Backend, Raw, Signature } from "./backend.ts"
import { invokeOnThread } from "./kernel.ts"
import { type Lease, leases } from "./lease.ts"
import { shared } from "./shared.ts"

const Threaded = Context.Reference<boolean>("effect-linux/Threaded", { defaultValue: () => false })

// Most programs have no such region, and need not look for one on every call.
const regions = shared("regions", () => ({ any: false }))

/** Sends the file calls of `self`, which are usually inline, to threads. */
export const onThreads = <A, E, R>(self: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> => {
  regions.any = true
  return Effect.provideService(self, Threaded, true)
}

export const wantsThreads = (fiber?: Fiber.Fiber<unknown, unknown>): boolean =>
  regions.any && (fiber ?? Fiber.getCurrent())?.getRef(Threaded) === true

/** A checked call. */
export interface Job<A, E, R> {
  readonly kernel: Backend
  readonly args: Array<Raw>
  /** The descriptors' leases and the memory that the call uses. None of it is released or collected meanwhile. */
  readonly held: ReadonlyArray<Lease | Uint8Array>
  /** Always runs, before any interruption does. The effect that it gives runs after the thread is given back. */
  readonly finish: (result: number) => Effect.Effect<A, E, R>
}

let permits: Semaphore.Semaphore | undefined

// Half of the pool, so that Node's own file and DNS calls go on, and far below the 256 calls that koffi can queue.
const makePermits = (): Semaphore.Semaphore =>
  Semaphore.makeUnsafe(Math.min(64, Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) >> 1)))

const start = <A, E, R>(
  signature: Signature,
  job: Job<A, E, R>,
  resume: (next: Effect.Effect<Effect.Effect<A, E, R>>) => void
): void => {
  const taken = job.held.flatMap((item) => (ArrayBuffer.isView(item) ? (leases.get(item.buffer) ?? []) : item))
  invokeOnThread(job.kernel, signature, job.args, (result) =>
    resume(
      Effect.sync(() => {
        for (const lease of taken) lease.drop()
        return job.finish(result)
      })
    )
  )
  for (const lease of taken) lease.take()
}

/**
 * Makes a bounded call on a pool thread. Waiting for a thread is interruptible; the call is not. `prepare` runs only
 * once the thread is ours, as arguments may have been closed meanwhile, and gives an effect if it refuses them.
 */
export const offload = <A, E, R>(
  signature: Signature,
  prepare: () => Job<A, E, R> | Effect.Effect<A, E, R>
): Effect.Effect<A, E, R> =>
  Effect.flatten(
    (permits ??= makePermits()).withPermit(
      Effect.uninterruptible(
        Effect.callback<Effect.Effect<A, E, R>>((resume) => {
          const job = prepare()
          if (Effect.isEffect(job)) return resume(Effect.succeed(job as Effect.Effect<A, E, R>))
          start(signature, job as Job<A, E, R>, resume)
        })
      )
    )
  )
