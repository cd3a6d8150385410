import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { PIDFD_NONBLOCK } from "../../../generated/process/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import * as Param from "./params.ts"

const noFlags = Arg.fixed("flags", 0)

const Native = {
  kill: syscall("kill", [Arg.int("pid"), Param.signal()]),
  open: syscall("pidfd_open", [Param.pid(), Arg.flags<"PIDFD">()], { result: returned }),
  getfd: syscall("pidfd_getfd", [Arg.fd("pidfd"), Arg.int("targetfd"), noFlags], { result: returned }),
  signal: syscall("pidfd_send_signal", [Arg.fd("pidfd"), Param.signal(), Arg.fixed("info", null), noFlags])
}

/**
 * Sends a signal to a process, or with a negative `pid` to a group. As in C, a `pid` of 0 is this process's group and -1
 * is every process. Signal 0 only checks. A pid can be reused; `pidfd_send_signal` is safe from that.
 *
 * @see https://man7.org/linux/man-pages/man2/kill.2.html
 */
export const kill = (pid: number, signal: Param.Signal): Effect.Effect<void, Errno, Kernel> =>
  call(Native.kill, pid, signal)

/**
 * Gives a descriptor that stands for a process, and is readable once that has ended.
 *
 * @see https://man7.org/linux/man-pages/man2/pidfd_open.2.html
 */
export const pidfd_open = (pid: number, flags?: Flags<"PIDFD">): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.open, [pid, flags], () => ({
    kind: "other",
    shared: true,
    nonblocking: (Check.flags("flags", flags) & PIDFD_NONBLOCK) !== 0
  }))

/**
 * Duplicates a descriptor of another process into this one. It takes the right to trace that process.
 *
 * @see https://man7.org/linux/man-pages/man2/pidfd_getfd.2.html
 */
export const pidfd_getfd = (pidfd: Fd, targetfd: number): Effect.Effect<Fd, Errno, Scope.Scope> =>
  acquire(Native.getfd, [pidfd, targetfd], () => ({ shared: true }))

/**
 * Sends a signal to the process of a pidfd. Once that has been reaped, it fails with `ESRCH`.
 *
 * @see https://man7.org/linux/man-pages/man2/pidfd_send_signal.2.html
 */
export const pidfd_send_signal = (pidfd: Fd, signal: Param.Signal): Effect.Effect<void, Errno> =>
  call(Native.signal, pidfd, signal)
