import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Kernel } from "../../../Kernel.ts"
import { call } from "../../call.ts"
import { libc, returned, syscall } from "../../declare.ts"
import * as Param from "./params.ts"

const Native = {
  getpid: syscall("getpid", [], { result: returned }),
  getppid: syscall("getppid", [], { result: returned }),
  gettid: syscall("gettid", [], { result: returned }),
  getpgid: syscall("getpgid", [Param.pid()], { result: returned }),
  setpgid: syscall("setpgid", [Param.pid(), Param.pid("pgid")]),
  getpgrp: libc("getpgrp", [], { result: returned }),
  getsid: syscall("getsid", [Param.pid()], { result: returned }),
  setsid: syscall("setsid", [], { result: returned })
}

/**
 * The id of this process.
 *
 * @see https://man7.org/linux/man-pages/man2/getpid.2.html
 */
export const getpid = (): Effect.Effect<number, Errno, Kernel> => call(Native.getpid)

/**
 * The id of the parent of this process.
 *
 * @see https://man7.org/linux/man-pages/man2/getppid.2.html
 */
export const getppid = (): Effect.Effect<number, Errno, Kernel> => call(Native.getppid)

/**
 * The id of the calling thread. Outside a worker it is that of the process.
 *
 * @see https://man7.org/linux/man-pages/man2/gettid.2.html
 */
export const gettid = (): Effect.Effect<number, Errno, Kernel> => call(Native.gettid)

/**
 * The process group of a process, by default this one.
 *
 * @see https://man7.org/linux/man-pages/man2/getpgid.2.html
 */
export const getpgid = (pid = 0): Effect.Effect<number, Errno, Kernel> => call(Native.getpgid, pid)

/**
 * Moves a process to a group. A `pid` of 0 is this process, and a `pgid` of 0 is a new group that it leads.
 *
 * @see https://man7.org/linux/man-pages/man2/setpgid.2.html
 */
export const setpgid = (pid: number, pgid: number): Effect.Effect<void, Errno, Kernel> =>
  call(Native.setpgid, pid, pgid)

/**
 * The process group of this process.
 *
 * @see https://man7.org/linux/man-pages/man2/getpgrp.2.html
 */
export const getpgrp = (): Effect.Effect<number, Errno, Kernel> => call(Native.getpgrp)

/**
 * The session of a process, by default this one.
 *
 * @see https://man7.org/linux/man-pages/man2/getsid.2.html
 */
export const getsid = (pid = 0): Effect.Effect<number, Errno, Kernel> => call(Native.getsid, pid)

/**
 * Starts a session, and gives its id. It fails with `EPERM` if this process leads a group.
 *
 * @see https://man7.org/linux/man-pages/man2/setsid.2.html
 */
export const setsid = (): Effect.Effect<number, Errno, Kernel> => call(Native.setsid)
