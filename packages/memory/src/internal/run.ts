import * as Effect from "effect/Effect"
import { Errno, type Kernel } from "@effect-linux/core"
import { checked, kernelOf, type KernelImpl } from "@effect-linux/core/internal"

/** An operation that is over in one step, so that nothing can release its memory between the checks and the work. */
export const step = <A>(syscall: string, body: () => A): Effect.Effect<A, Errno> =>
  checked({ syscall }, () => Effect.succeed(body()))

/** Gives `body` the kernel of the caller's context. */
export const withKernel = <A, E, R>(
  body: (kernel: KernelImpl) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R | Kernel> => Effect.withFiber((fiber) => body(kernelOf(fiber)))

/** The outcome of a call, from its result. */
export const settled = (syscall: string, result: number): Effect.Effect<void, Errno> =>
  result < 0 ? Effect.fail(Errno.make(-result, { syscall })) : Effect.void
