import * as Effect from "effect/Effect"
import type { Context, Errno } from "../Errno.ts"
import { isDescriptor } from "./descriptor.ts"
import { failure, make } from "./errno.ts"
import { Refusal } from "./refusal.ts"
import { eagerly, type Running, Step } from "./step.ts"

/** The context of a call on what may or may not be an `Fd`. */
export const about = (syscall: string, fd?: unknown): Context =>
  isDescriptor(fd) ? { syscall, fd: fd.number, path: fd.description.path } : { syscall }

/** The error for what an argument check threw. Anything else is thrown on, and becomes a defect. */
export const refused = (thrown: unknown, context: Context): Errno => {
  if (!(thrown instanceof Refusal)) throw thrown
  return make(-failure(thrown.code), { ...context, detail: thrown.detail })
}

class Checked<A, E, R> extends Step<A, E | Errno, R> {
  declare private readonly context: Context
  declare private readonly body: () => Effect.Effect<A, E, R>

  constructor(context: Context, body: () => Effect.Effect<A, E, R>) {
    super()
    this.context = context
    this.body = body
  }

  run(fiber: Running): Effect.Effect<A, E | Errno, R> {
    try {
      return eagerly(this.body(), fiber)
    } catch (thrown) {
      return Effect.fail(refused(thrown, this.context))
    }
  }
}

/** For a wrapper that has to check something itself: a `Refusal` that `body` throws becomes the call's error. */
export const checked = <A, E, R>(
  context: Context,
  body: () => Effect.Effect<A, E, R>
): Effect.Effect<A, E | Errno, R> => new Checked(context, body)

/** The same for a pure function, which throws the error. */
export const orThrow = <A>(syscall: string, body: () => A): A => {
  try {
    return body()
  } catch (thrown) {
    throw refused(thrown, { syscall })
  }
}
