import type { Effect } from "effect"
import { type Fd, P_PID, P_PIDFD, PR_GET_NAME, PR_SET_DUMPABLE, PR_SET_NAME, RLIMIT_CPU, Sys } from "effect-linux/core"

declare const pidfd: Fd

export const name: Effect.Effect<string, unknown, unknown> = Sys.prctl(PR_GET_NAME)
export const needsNoService: Effect.Effect<Sys.ChildStatus, unknown> = Sys.waitid(P_PIDFD, pidfd)

// @ts-expect-error The option needs a name.
Sys.prctl(PR_SET_NAME)
// @ts-expect-error The option takes a boolean.
Sys.prctl(PR_SET_DUMPABLE, "yes")
// @ts-expect-error P_PID takes a number.
Sys.waitid(P_PID, pidfd)
// @ts-expect-error A limit is not a signal.
Sys.pidfd_send_signal(pidfd, RLIMIT_CPU)
