/**
 * The service that makes system calls. Calls that take an `Fd` use the kernel that made it; the others need this one.
 */
import type * as Context from "effect/Context"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as internal from "./internal/kernel.ts"
import { load } from "./internal/koffi/load.ts"
import { Reactor } from "./internal/reactor.ts"

/** Access to Linux. It is opaque: the layers of `effect-linux/testing` hook into one to inject faults. */
export interface Kernel {
  readonly "~effect-linux/Kernel": "~effect-linux/Kernel"
}

/** The key of the service. */
export const Kernel: Context.Service<Kernel, Kernel> = internal.Tag

/** This process cannot make system calls: its OS or CPU is not supported, or koffi's binary does not load. */
export class KernelUnavailable extends Data.TaggedError("KernelUnavailable")<{
  readonly reason: "UnsupportedPlatform" | "MissingBinary"
  readonly message: string
  readonly cause?: unknown
}> {}

// One for the process, so that all layers share the bindings and the epoll descriptor.
let loaded: internal.KernelImpl | undefined

const make: Effect.Effect<internal.KernelImpl, KernelUnavailable> = Effect.suspend(() => {
  const { arch, platform } = process
  if (platform !== "linux" || (arch !== "x64" && arch !== "arm64")) {
    const message = `effect-linux supports Linux on x64 and arm64, but this is ${platform} on ${arch}`
    return Effect.fail(new KernelUnavailable({ reason: "UnsupportedPlatform", message }))
  }
  return Effect.try({
    try: () => {
      if (loaded === undefined) {
        const backend = load()
        loaded = { [internal.TypeId]: internal.TypeId, ...backend, reactor: new Reactor(backend) }
      }
      // A copy for each layer, as the test layers change the one that they are given.
      return { ...loaded }
    },
    catch: (cause) =>
      new KernelUnavailable({
        reason: "MissingBinary",
        message:
          `effect-linux cannot load koffi. Install koffi and its binary with "npm install koffi ` +
          `@koromix/koffi-linux-${arch}", and leave koffi external when you bundle`,
        cause
      })
  })
})

/** The real kernel, through koffi. It holds one epoll descriptor, on which all fibers wait. */
export const layer: Layer.Layer<Kernel, KernelUnavailable> = Layer.effect(
  Kernel,
  Effect.acquireRelease(
    Effect.tap(make, (kernel) => Effect.sync(() => kernel.reactor.retain())),
    (kernel) => Effect.sync(() => kernel.reactor.release())
  )
)
