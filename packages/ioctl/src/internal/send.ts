/**
 * Makes an ioctl: checks, picks its thread, waits, and names the command in its errors.
 */
import type { Errno, Fd } from "@effect-linux/core"
import {
  about,
  amend,
  type Descriptor,
  descriptorOf,
  EAGAIN,
  invoke,
  type Job,
  offload,
  pending,
  quote,
  type Raw,
  ready,
  refused,
  type Signature,
  signature,
  unbroken
} from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as Command from "../Command.ts"
import { Loan } from "./loan.ts"

/** What a combinator's options come to. */
export interface Settings {
  readonly command: number
  readonly name: string | undefined
  readonly slow: boolean
  /** The `POLL*` events to wait for after `EAGAIN`, or zero. */
  readonly wait: number
}

/** An ioctl that takes an `In` and gives an `A`. */
export interface Plan<In, A> extends Settings {
  readonly signature: Signature
  /** Makes the argument, or throws a `Refusal`. It runs again for each attempt. */
  readonly lower: (input: In, loan: Loan) => Raw
  /** Runs in the same step as the call returns. */
  readonly lift: (returned: number, loan: Loan) => A
}

// Raw calls, because the C library cuts the result to an int.
export const byPointer: Signature = signature("ioctl", "syscall", { fd: "fd", request: "integer", arg: "pointer" })
export const byValue: Signature = signature("ioctl", "syscall", { fd: "fd", request: "integer", arg: "integer" })

/** The command, as errors show it. */
export const describe = ({ command, name }: Pick<Settings, "command" | "name">): string => {
  const number = `0x${command.toString(16)} = ${Command.format(command)}`
  return name === undefined ? number : `${/^[\w(), ]+$/.test(name) ? name : quote(name)} (${number})`
}

/** The failure for what a check threw. */
export const refusal = (settings: Settings, fd: unknown, thrown: unknown): Effect.Effect<never, Errno> => {
  const error = refused(thrown, about("ioctl", fd))
  return Effect.fail(amend(error, { detail: `${describe(settings)}: ${error.detail}` }))
}

const failed = <In, A>(plan: Plan<In, A>, fd: Descriptor, input: In, result: number): Effect.Effect<A, Errno> =>
  result === EAGAIN && plan.wait !== 0 && !fd.description.nonblocking
    ? Effect.flatMap(ready("ioctl", fd, plan.wait), () => send(plan, fd, input))
    : Effect.fail(fd.error("ioctl", result, describe(plan)))

const conclude = <In, A>(
  plan: Plan<In, A>,
  fd: Descriptor,
  input: In,
  loan: Loan,
  result: number
): Effect.Effect<A, Errno> => {
  try {
    return result < 0 ? failed(plan, fd, input, Number(result)) : Effect.succeed(plan.lift(Number(result), loan))
  } catch (thrown) {
    return refusal(plan, fd, thrown)
  } finally {
    loan.end(true)
  }
}

/** Makes the call inline, or gives the job for a thread. */
const attempt = <In, A>(plan: Plan<In, A>, fd: Fd, input: In): Effect.Effect<A, Errno> | Job<A, Errno, never> => {
  let loan: Loan | undefined
  let descriptor: Descriptor
  let result: number
  try {
    descriptor = descriptorOf("fd", fd)
    // Without a flag of ours on the descriptor, asking first is the only way not to block.
    if (plan.wait !== 0 && descriptor.description.shared && pending(descriptor, plan.wait) === 0) {
      return failed(plan, descriptor, input, EAGAIN)
    }
    loan = new Loan(descriptor.kernel)
    const args = [descriptor.number, plan.command, plan.lower(input, loan)]
    // Encoding runs the caller's getters, which can close it.
    if (descriptor.closed) descriptorOf("fd", fd)
    if (plan.slow) return job(plan, descriptor, input, loan, args)
    result = invoke(descriptor.kernel, plan.signature, args)
  } catch (thrown) {
    loan?.end(false)
    return refusal(plan, fd, thrown)
  }
  return conclude(plan, descriptor, input, loan, result)
}

const job = <In, A>(
  plan: Plan<In, A>,
  fd: Descriptor,
  input: In,
  loan: Loan,
  args: Array<Raw>
): Job<A, Errno, never> => ({
  kernel: fd.kernel,
  args,
  held: [fd.lease],
  finish: (result) => conclude(plan, fd, input, loan, result)
})

export const send = <In, A>(plan: Plan<In, A>, fd: Fd, input: In): Effect.Effect<A, Errno> => {
  const start = () => attempt(plan, fd, input) as Effect.Effect<A, Errno>
  if (plan.slow) return offload(plan.signature, start)
  return plan.wait === 0 ? Effect.suspend(start) : unbroken(start)
}
