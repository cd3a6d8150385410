import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Kernel } from "../../../Kernel.ts"
import { call } from "../../call.ts"
import { syscall } from "../../declare.ts"

const nothing = syscall("getpid", [], { way: "thread" })

/**
 * Makes sure that Node's pool has started before a call changes the calling thread. Started later, its threads would
 * inherit the change; and in a new pid namespace they could not start, for which Node aborts.
 */
export const afterPool = <A, R>(change: Effect.Effect<A, Errno, R>): Effect.Effect<A, Errno, Kernel | R> =>
  Effect.andThen(Effect.ignore(call(nothing)), change)
