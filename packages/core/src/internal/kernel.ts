import * as Context from "effect/Context"
import type * as Fiber from "effect/Fiber"
import type { Kernel } from "../Kernel.ts"
import type { Backend, Binding, Raw, Signature } from "./backend.ts"
import { failure } from "./errno.ts"
import type { Reactor } from "./reactor.ts"

export const TypeId = "~effect-linux/Kernel"

export const Tag: Context.Service<Kernel, Kernel> = Context.Service("effect-linux/Kernel")

/** What is behind the opaque `Kernel`. */
export interface KernelImpl extends Kernel, Backend {
  readonly reactor: Reactor
  /** Told of each new handle that owns its number. Only the test layers set it. */
  readonly onOwned?: (descriptor: { readonly number: number; readonly closed: boolean }) => void
}

export const kernelOf = (fiber: Fiber.Fiber<unknown, unknown>): KernelImpl =>
  Context.getUnsafe(fiber.context, Tag) as KernelImpl

const bindingOf = (kernel: Backend, signature: Signature): Binding => {
  if (signature.cache?.bind !== kernel.bind) signature.cache = { bind: kernel.bind, binding: kernel.bind(signature) }
  return signature.cache.binding
}

const EINTR = failure("EINTR")

// Linux frees a descriptor even when close fails, so a retry could close someone else's.
const again = (signature: Signature, result: number): boolean => result === EINTR && !signature.releases

/** Makes a call on this thread, with arguments that are already checked. A negative result is an errno. */
export const invoke = (kernel: Backend, signature: Signature, args: Array<Raw>): number => {
  const binding = bindingOf(kernel, signature)
  let result = binding.inline(args)
  while (again(signature, result)) result = binding.inline(args)
  return result
}

/** The same on a pool thread. Only `offload` may call it. */
export const invokeOnThread = (
  kernel: Backend,
  signature: Signature,
  args: Array<Raw>,
  done: (result: number) => void
): void =>
  bindingOf(kernel, signature).thread(args, (result) =>
    again(signature, result) ? invokeOnThread(kernel, signature, args, done) : done(result)
  )
