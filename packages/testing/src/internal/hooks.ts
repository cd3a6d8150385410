/**
 * Hooks into a kernel in place, so that they also reach the services and descriptors that already hold it.
 */
import { Kernel } from "@effect-linux/core"
import { intercepted, type KernelImpl, type Raw, type Signature, type Verdict } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

/** One attempt at a call. */
export interface Attempt {
  readonly signature: Signature
  readonly args: ReadonlyArray<Raw>
}

export type Owned = Parameters<NonNullable<KernelImpl["onOwned"]>>[0]

/** Whatever order they were installed in, a fault comes before a fake's answer, and a node takes what is left. */
const stages = ["observer", "fault", "ioctl", "node"] as const

export interface Hook {
  readonly stage: (typeof stages)[number]
  /** It must not throw: that would lose what a call has made. */
  readonly onCall: (attempt: Attempt) => Verdict | undefined
  readonly onOwned?: (descriptor: Owned) => void
}

export interface Station {
  /** The kernel without the hooks, for the fakes' own calls. */
  readonly bare: KernelImpl
  hooks: ReadonlyArray<Hook>
}

const dispatch = (hooks: ReadonlyArray<Hook>, attempt: Attempt): Verdict => {
  const verdicts: Array<Verdict> = []
  for (const hook of hooks) {
    verdicts.push(hook.onCall(attempt) ?? {})
    if (verdicts.at(-1)!.result !== undefined) break
  }
  return {
    result: verdicts.at(-1)?.result,
    limit: verdicts.find(({ limit }) => limit !== undefined)?.limit,
    after: (result) => verdicts.forEach(({ after }) => after?.(result))
  }
}

const stations = new WeakMap<Kernel, Station>()

const attach = (kernel: KernelImpl): Station => {
  const station: Station = { bare: { ...kernel }, hooks: [] }
  const { bind } = intercepted(station.bare, (signature, args) =>
    dispatch(station.hooks, { signature, args })
  ) as KernelImpl
  const onOwned = (descriptor: Owned): void => {
    station.bare.onOwned?.(descriptor)
    for (const hook of station.hooks) hook.onOwned?.(descriptor)
  }
  stations.set(Object.assign(kernel, { bind, onOwned }), station)
  return station
}

export const currentStation: Effect.Effect<Station, never, Kernel> = Effect.map(
  Kernel.Kernel,
  (kernel) => stations.get(kernel) ?? attach(kernel as KernelImpl)
)

/** Installs a hook until the scope closes. Within a stage the newest comes first. */
export const hook = (station: Station, added: Hook): Effect.Effect<void, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => {
      station.hooks = [added, ...station.hooks].sort((a, b) => stages.indexOf(a.stage) - stages.indexOf(b.stage))
    }),
    () => Effect.sync(() => void (station.hooks = station.hooks.filter((each) => each !== added)))
  )
