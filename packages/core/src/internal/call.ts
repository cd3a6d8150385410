import { isUint8Array } from "node:util/types"
import * as Effect from "effect/Effect"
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
import { afterYield, hasHeadroom, type Running, Step } from "./step.ts"
import { type Job, offload, wantsThreads } from "./thread.ts"
import { pending, ready } from "./wait.ts"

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

const descriptorIn = (call: Call<unknown>, args: Args): Descriptor | undefined => {
  for (const index of call.descriptors) {
    const value = args[index]
    if (typeof value === "object" && isDescriptor(value)) return value
  }
  return undefined
}

const lower = ({ params }: Call<unknown>, args: Args, frame: Frame): Frame => {
  for (let i = 0, next = 0; i < params.length; i++) {
    const param = params[i]!
    frame.args.push(param.lower((param.takes ? args[next++] : undefined) as never, frame))
  }
  return frame
}

const lift = <A>({ outs, params, result }: Call<A>, frame: Frame, returned: number): A => {
  if (result === undefined) return undefined as A
  if (outs.length === 0) return result(returned)
  if (outs.length === 1) return result(returned, params[outs[0]!]!.lift!(frame.args[outs[0]!]!, returned))
  return result(returned, ...outs.map((index) => params[index]!.lift!(frame.args[index]!, returned)))
}

// Without a flag of ours on the descriptor, asking first is the only way not to block.
const wouldBlock = (call: Call<unknown>, fd: Descriptor | undefined): boolean =>
  call.wait !== 0 && !call.neverBlocks && fd !== undefined && fd.description.shared && pending(fd, call.wait) === 0

class Invocation<A, B> extends Step<B, Errno, never> {
  declare private readonly call: Call<A>
  declare private readonly args: Args
  declare private readonly onReturn: Then<A, B> | undefined

  constructor(call: Call<A>, args: Args, onReturn: Then<A, B> | undefined) {
    super()
    this.call = call
    this.args = args
    this.onReturn = onReturn
  }

  run(fiber: Running): Effect.Effect<B, Errno> {
    const { signature, wait, way } = this.call
    if (way === "thread" || (way === "file" && wantsThreads(fiber))) {
      return offload<B, Errno, never>(signature, () => this.attempt(fiber, true))
    }
    return wait === 0 || hasHeadroom(fiber) ? this.attempt(fiber, false) : afterYield(() => this.attempt(fiber, false))
  }

  /** Checks the arguments, and makes the call inline or gives the job for a thread. */
  private attempt(fiber: Running, threaded: false): Effect.Effect<B, Errno>
  private attempt(fiber: Running, threaded: true): Effect.Effect<B, Errno> | Job<B, Errno, never>
  private attempt(fiber: Running, threaded: boolean): Effect.Effect<B, Errno> | Job<B, Errno, never> {
    const { args, call } = this
    const fd = descriptorIn(call, args)
    try {
      const frame = lower(call, args, new Frame(fd?.kernel ?? fiber, threaded))
      if (wouldBlock(call, fd)) return this.conclude(frame, EAGAIN)
      const { kernel } = frame
      if (!threaded) return this.conclude(frame, invoke(kernel, call.signature, frame.args))
      return { kernel, args: frame.args, held: frame.held, finish: (result) => this.conclude(frame, result) }
    } catch (thrown) {
      return Effect.fail(refused(thrown, contextOf(call, args)))
    }
  }

  private conclude(frame: Frame, result: number): Effect.Effect<B, Errno> {
    const { args, call, onReturn } = this
    if (result >= 0 || typeof result === "bigint") {
      const value = lift(call, frame, result)
      return Effect.succeed(onReturn === undefined ? (value as unknown as B) : onReturn(value, frame.kernel))
    }
    const fd = result === EAGAIN && call.wait !== 0 ? descriptorIn(call, args) : undefined
    if (fd === undefined || fd.description.nonblocking) return Effect.fail(make(-result, contextOf(call, args)))
    return Effect.andThen(ready(call.signature.name, fd, call.wait), this)
  }
}

/** Makes a declared call: checks its arguments, picks its thread, retries `EINTR`, waits, and types its errno. */
export const call = <In extends Args, A>(
  declared: Declared<In, A>,
  ...args: NoInfer<In>
): Effect.Effect<A, Errno, Needs<In>> => new Invocation<A, A>(declared, args, undefined)

/** `call`, with `then` run in the same step as the call returns. That is where a new resource gets its owner. */
export const callThen = <In extends Args, A, B>(
  declared: Declared<In, A>,
  args: NoInfer<In>,
  then: Then<A, B>
): Effect.Effect<B, Errno, Needs<In>> => new Invocation(declared, args, then)

/** Makes a call that returns a new descriptor, which joins the caller's scope. `traits` runs after the checks. */
export const acquire = <In extends Args>(
  declared: Declared<In, number>,
  args: NoInfer<In>,
  traits: () => Traits
): Effect.Effect<Fd, Errno, Needs<In> | Scope.Scope> =>
  owning((owner) => new Invocation(declared, args, (number, kernel) => own(owner, kernel, number, traits())))
