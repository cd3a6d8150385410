/**
 * Makes an ioctl: checks, picks its thread, waits, and names the command in its errors.
 */
import type { Errno, Fd } from "@effect-linux/core"
import {
  about,
  adoptStatus,
  afterYield,
  amend,
  type Descriptor,
  descriptorOf,
  EAGAIN,
  hasHeadroom,
  invoke,
  type Job,
  offload,
  pending,
  quote,
  type Raw,
  ready,
  Refusal,
  refused,
  type Running,
  type Signature,
  signature,
  Step
} from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as Command from "../Command.ts"
import { FIOASYNC, FIONBIO } from "../generated/ioctl/defs.ts"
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

class Sending<In, A> extends Step<A, Errno, never> {
  declare private readonly plan: Plan<In, A>
  declare private readonly fd: Descriptor
  declare private readonly input: In

  constructor(plan: Plan<In, A>, fd: Fd, input: In) {
    super()
    this.plan = plan
    this.fd = fd as Descriptor
    this.input = input
  }

  run(fiber: Running): Effect.Effect<A, Errno> {
    const { slow, wait } = this.plan
    if (slow) return offload(this.plan.signature, () => this.attempt())
    if (wait === 0 || hasHeadroom(fiber)) return this.attempt() as Effect.Effect<A, Errno>
    return afterYield(() => this.attempt() as Effect.Effect<A, Errno>)
  }

  /** Makes the call inline, or gives the job for a thread. */
  private attempt(): Effect.Effect<A, Errno> | Job<A, Errno, never> {
    const { fd, plan } = this
    let loan: Loan | undefined
    let result: number
    try {
      const { kernel } = descriptorOf("fd", fd)
      if (plan.command === FIOASYNC) throw new Refusal("SIGIO would end the process; wait with poll instead")
      loan = new Loan(kernel)
      const args = [fd.number, plan.command, plan.lower(this.input, loan)]
      // Encoding runs the caller's getters, which can close it.
      if (fd.closed) descriptorOf("fd", fd)
      // Without a flag of ours on the descriptor, asking first is the only way not to block.
      if (plan.wait !== 0 && fd.description.shared && pending(fd, plan.wait) === 0) result = EAGAIN
      else if (plan.slow) return this.job(loan, args)
      else result = invoke(kernel, plan.signature, args)
      if (plan.command === FIONBIO && result === 0) result = adoptStatus(fd)
    } catch (thrown) {
      loan?.end(false)
      return refusal(plan, fd, thrown)
    }
    return this.conclude(loan, result)
  }

  private job(loan: Loan, args: Array<Raw>): Job<A, Errno, never> {
    return { kernel: loan.kernel, args, held: [this.fd.lease], finish: (result) => this.conclude(loan, result) }
  }

  private conclude(loan: Loan, result: number): Effect.Effect<A, Errno> {
    try {
      return result < 0 ? this.failed(Number(result)) : Effect.succeed(this.plan.lift(Number(result), loan))
    } catch (thrown) {
      return refusal(this.plan, this.fd, thrown)
    } finally {
      loan.end(true)
    }
  }

  private failed(result: number): Effect.Effect<A, Errno> {
    const { fd, plan } = this
    return result === EAGAIN && plan.wait !== 0 && !fd.description.nonblocking
      ? Effect.andThen(ready("ioctl", fd, plan.wait), this)
      : Effect.fail(fd.error("ioctl", result, describe(plan)))
  }
}

export const send = <In, A>(plan: Plan<In, A>, fd: Fd, input: In): Effect.Effect<A, Errno> =>
  new Sending(plan, fd, input)
