import { isUint8Array } from "node:util/types"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import { identity } from "effect/Function"
import type * as Scope from "effect/Scope"
import type { Context, Errno } from "../Errno.ts"
import type { Fd } from "../Fd.ts"
import * as Name from "../Name.ts"
import type { Declared, Needs } from "./declare.ts"
import { type Descriptor, EAGAIN, isDescriptor, own, type Traits } from "./descriptor.ts"
import { make } from "./errno.ts"
import { refused } from "./fail.ts"
import { Frame } from "./frame.ts"
import { invoke, type KernelImpl } from "./kernel.ts"
import { owning } from "./owner.ts"
import { offload, wantsThreads } from "./thread.ts"
import { pending, ready, unbroken } from "./wait.ts"

type Args = ReadonlyArray<unknown>
type Call<A> = Omit<Declared<Args, A>, "~args">
type Then<A, B> = (value: A, kernel: KernelImpl) => B

/** A name for an error or a description, or nothing if the argument is not one. */
export const nameOf = (value: unknown): string | undefined =>
  typeof value === "string" ? value : isUint8Array(value) ? Name.decode(value) : undefined

const contextOf = (call: Call<unknown>, args: Args): Context => {
  const paths: Array<string | undefined> = []
  let next = 0
  for (const param of call.params) {
    if (param.role === "path" && param.takes) paths.push(nameOf(args[next]))
    if (param.takes) next++
  }
  const fd = args.find(isDescriptor)
  return { syscall: call.signature.name, fd: fd?.number, path: paths[0] ?? fd?.description.path, dest: paths[1] }
}

const lower = (call: Call<unknown>, args: Args, frame: Frame): Frame => {
  const { params } = call
  for (let i = 0, next = 0; i < params.length; i++) {
    const param = params[i]!
    frame.args.push(param.lower((param.takes ? args[next++] : undefined) as never, frame))
  }
  return frame
}

const lift = <A>(call: Call<A>, frame: Frame, result: number): A => {
  if (call.result === undefined) return undefined as A
  const outs: Array<unknown> = []
  for (let i = 0; i < call.params.length; i++) {
    const param = call.params[i]!
    if (param.lift !== undefined) outs.push(param.lift(frame.args[i]!, result))
  }
  return call.result(result, ...outs)
}

const conclude = <A, B>(
  call: Call<A>,
  args: Args,
  then: Then<A, B>,
  frame: Frame,
  result: number
): Effect.Effect<B, Errno> => {
  if (result >= 0 || typeof result === "bigint") return Effect.succeed(then(lift(call, frame, result), frame.kernel))
  const fd = result === EAGAIN && call.wait !== 0 ? args.find(isDescriptor) : undefined
  if (fd === undefined || fd.description.nonblocking) return Effect.fail(make(-result, contextOf(call, args)))
  return Effect.flatMap(ready(call.signature.name, fd, call.wait), () => run(call, args, then))
}

// Without a flag of ours on the descriptor, asking first is the only way not to block.
const wouldBlock = (call: Call<unknown>, fd: Descriptor | undefined): boolean =>
  call.wait !== 0 && !call.neverBlocks && fd !== undefined && fd.description.shared && pending(fd, call.wait) === 0

/** Checks the arguments, and makes the call inline or gives the job for a thread. */
const attempt = <A, B, Later>(
  call: Call<A>,
  args: Args,
  then: Then<A, B>,
  fiber: Fiber.Fiber<unknown, unknown>,
  defer?: (frame: Frame) => Later
): Effect.Effect<B, Errno> | Later => {
  const fd = args.find(isDescriptor)
  try {
    const frame = lower(call, args, new Frame(fd?.kernel ?? fiber, defer !== undefined))
    if (wouldBlock(call, fd)) return conclude(call, args, then, frame, EAGAIN)
    if (defer !== undefined) return defer(frame)
    return conclude(call, args, then, frame, invoke(frame.kernel, call.signature, frame.args))
  } catch (thrown) {
    return Effect.fail(refused(thrown, contextOf(call, args)))
  }
}

const start = <A, B>(
  call: Call<A>,
  args: Args,
  then: Then<A, B>,
  fiber: Fiber.Fiber<unknown, unknown>
): Effect.Effect<B, Errno> =>
  call.way === "thread" || (call.way === "file" && wantsThreads(fiber))
    ? offload<B, Errno, never>(call.signature, () =>
        attempt(call, args, then, fiber, (frame) => ({
          kernel: frame.kernel,
          args: frame.args,
          held: frame.held,
          finish: (result: number) => conclude(call, args, then, frame, result)
        }))
      )
    : attempt<A, B, never>(call, args, then, fiber)

const run = <A, B>(call: Call<A>, args: Args, then: Then<A, B>): Effect.Effect<B, Errno> =>
  (call.wait === 0 ? Effect.withFiber : unbroken)((fiber) => start(call, args, then, fiber))

/** Makes a declared call: checks its arguments, picks its thread, retries `EINTR`, waits, and types its errno. */
export const call = <In extends Args, A>(
  declared: Declared<In, A>,
  ...args: NoInfer<In>
): Effect.Effect<A, Errno, Needs<In>> => run(declared, args, identity)

/** `call`, with `then` run in the same step as the call returns. That is where a new resource gets its owner. */
export const callThen = <In extends Args, A, B>(
  declared: Declared<In, A>,
  args: NoInfer<In>,
  then: Then<A, B>
): Effect.Effect<B, Errno, Needs<In>> => run(declared, args, then)

/** Makes a call that returns a new descriptor, which joins the caller's scope. `traits` runs after the checks. */
export const acquire = <In extends Args>(
  declared: Declared<In, number>,
  args: NoInfer<In>,
  traits: () => Traits
): Effect.Effect<Fd, Errno, Needs<In> | Scope.Scope> =>
  owning((owner) => run(declared, args, (number, kernel) => own(owner, kernel, number, traits())))
