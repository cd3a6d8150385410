import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import { POLLIN } from "../../../generated/io/defs.ts"
import { SIGNAL_MAX } from "../../../generated/process/defs.ts"
import { P_PID, P_PIDFD, SIGCONT, SIGKILL, WEXITED, WNOWAIT } from "../../../generated/process/flags.ts"
import * as Check from "../../check.ts"
import { type Descriptor, EAGAIN } from "../../descriptor.ts"
import { failure, make } from "../../errno.ts"
import { checked } from "../../fail.ts"
import { invoke, type KernelImpl } from "../../kernel.ts"
import type { Resource } from "../../owner.ts"
import { signature } from "../../signature.ts"
import { backOff, pause, ready } from "../../wait.ts"
import { type ChildExit, collect } from "./status.ts"

const kill = signature("kill", "syscall", { pid: "integer", signal: "integer" })
const send = signature("pidfd_send_signal", "syscall", {
  pidfd: "fd",
  signal: "integer",
  info: "pointer",
  flags: "integer"
})

/** How a scope ends a child. */
export interface Ending {
  readonly signal: number
  readonly graceMillis: number
  /** Whether the child leads a process group, which is ended with it. */
  readonly leader: boolean
}

/** A child that was started. Without a pidfd it goes by its pid, which cannot be reused until it is reaped. */
export class Spawned implements Resource {
  pidfd: Descriptor | undefined = undefined
  private readonly kernel: KernelImpl
  private readonly pid: number
  private readonly ending: Ending
  /** How it ended, or `ECHILD` if someone else reaped it. */
  private outcome: ChildExit | number | undefined = undefined

  constructor(kernel: KernelImpl, pid: number, ending: Ending) {
    this.kernel = kernel
    this.pid = pid
    this.ending = ending
  }

  wait(tries = 0): Effect.Effect<ChildExit, Errno> {
    return Effect.suspend(() => {
      const found = this.reap()
      if (typeof found !== "number") return Effect.succeed(found)
      if (found !== EAGAIN) return this.fail("waitid", found)
      const watch = this.pidfd?.closed === false ? ready("waitid", this.pidfd, POLLIN) : undefined
      // A child must be reaped even where epoll is not to be had.
      const hint = watch === undefined ? backOff(tries) : Effect.catch(watch, () => backOff(tries))
      return Effect.flatMap(hint, () => this.wait(tries + 1))
    })
  }

  kill(signal: number): Effect.Effect<void, Errno> {
    return checked({ syscall: "kill" }, () => {
      Check.integer("signal", signal, 0, SIGNAL_MAX)
      const result = this.look(WNOWAIT) === EAGAIN ? this.signal(signal) : 0
      return result < 0 ? this.fail("kill", result) : Effect.void
    })
  }

  release(): Effect.Effect<void, Errno> {
    const { graceMillis, leader, signal } = this.ending
    const seen = this.look(WNOWAIT)
    const running = typeof seen === "number" && seen !== failure("ECHILD")
    // Until the leader is reaped, its number cannot come to mean another group.
    const group = leader && this.outcome === undefined && seen !== failure("ECHILD")
    // A stopped process acts on the first signal only once it goes on.
    for (const each of [signal, SIGCONT]) {
      if ((!group || this.signalGroup(each) < 0) && running) this.signal(each)
    }
    const reaped = Effect.catchTag(Effect.asVoid(this.wait()), "ECHILD", () => Effect.void)
    if (!group && !running) return reaped
    const ended = group ? Effect.andThen(Effect.ignore(reaped), this.groupGone(0)) : reaped
    const overdue = Effect.map(pause(graceMillis), () => group && this.signalGroup(SIGKILL))
    // If even SIGKILL is refused, waiting would have no end, so the error is reported instead.
    return Effect.raceFirst(ended, overdue).pipe(
      Effect.ignore,
      Effect.andThen(this.kill(SIGKILL)),
      Effect.andThen(reaped)
    )
  }

  // The group keeps its number for as long as it has a member, and is not signalled again once it is seen without one.
  private groupGone(tries: number): Effect.Effect<void> {
    return Effect.suspend(() =>
      this.signalGroup(0) < 0 ? Effect.void : Effect.flatMap(backOff(tries), () => this.groupGone(tries + 1))
    )
  }

  private look(options: number): ChildExit | number {
    if (this.outcome !== undefined) return this.outcome
    const [idtype, id] = this.pidfd?.closed === false ? [P_PIDFD, this.pidfd.number] : [P_PID, this.pid]
    return collect(this.kernel, idtype, id, WEXITED | options) as ChildExit | number
  }

  private reap(): ChildExit | number {
    if (this.outcome !== undefined) return this.outcome
    const found = this.look(0)
    if (typeof found !== "number" || found === failure("ECHILD")) this.outcome = found
    return found
  }

  private signal(signal: number): number {
    return this.pidfd?.closed === false
      ? invoke(this.kernel, send, [this.pidfd.number, signal, null, 0])
      : invoke(this.kernel, kill, [this.pid, signal])
  }

  private signalGroup(signal: number): number {
    return invoke(this.kernel, kill, [-this.pid, signal])
  }

  private fail(syscall: string, result: number): Effect.Effect<never, Errno> {
    return Effect.fail(make(-result, { syscall, detail: `child ${this.pid}` }))
  }
}
