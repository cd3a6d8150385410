import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flag } from "../../../Flags.ts"
import * as C from "../../../generated/process/defs.ts"
import { RUSAGE_SELF } from "../../../generated/process/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type * as Layout from "../../../Layout.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { syscall } from "../../declare.ts"
import * as Param from "./params.ts"

/** A soft limit and a hard one. `RLIM_INFINITY` means none. */
export interface Rlimit<Value = bigint> {
  readonly cur: Value
  readonly max: Value
}

/** What a process has used. It has the fields that Linux fills in. */
export interface Rusage {
  readonly utimeNs: bigint
  readonly stimeNs: bigint
  /** The peak of resident memory, in KiB. */
  readonly maxrss: number
  readonly minflt: number
  readonly majflt: number
  readonly inblock: number
  readonly oublock: number
  readonly nvcsw: number
  readonly nivcsw: number
}

/** The CPU time of a process and of its reaped children, in ticks of `sysconf(_SC_CLK_TCK)`. */
export interface Times {
  /** The ticks since some point in the past. */
  readonly elapsed: number
  readonly utime: number
  readonly stime: number
  readonly cutime: number
  readonly cstime: number
}

const resource = Arg.constant<"RLIMIT">("resource")
const self = Arg.fixed("pid", 0)
const oldLimit = Arg.out("old", C.rlimit)
const newLimit = Param.converted(Arg.ref("limit", C.rlimit), (limit: Rlimit<number | bigint>) => ({
  rlim_cur: Check.wide("limit.cur", Param.record("limit", limit).cur, 0n, C.RLIM_INFINITY),
  rlim_max: Check.wide("limit.max", limit.max, 0n, C.RLIM_INFINITY)
}))
const limiting = {
  as: "prlimit64",
  result: (_: number, old: Layout.Type<typeof C.rlimit>): Rlimit => ({ cur: old.rlim_cur, max: old.rlim_max })
}

const nanos = (time: Layout.Type<typeof C.timeval>): bigint => (time.tv_sec * 1_000_000n + time.tv_usec) * 1000n

const Native = {
  getrlimit: syscall("getrlimit", [self, resource, Arg.fixed("limit", null), oldLimit], limiting),
  setrlimit: syscall("setrlimit", [self, resource, newLimit, Arg.fixed("old", null)], { as: "prlimit64" }),
  prlimit: syscall("prlimit", [Param.pid(), resource, Arg.optional(newLimit), oldLimit], limiting),
  getrusage: syscall("getrusage", [Arg.constant<"RUSAGE">("who"), Arg.out("usage", C.rusage)], {
    result: (_, usage): Rusage => ({
      utimeNs: nanos(usage.ru_utime),
      stimeNs: nanos(usage.ru_stime),
      maxrss: Number(usage.ru_maxrss),
      minflt: Number(usage.ru_minflt),
      majflt: Number(usage.ru_majflt),
      inblock: Number(usage.ru_inblock),
      oublock: Number(usage.ru_oublock),
      nvcsw: Number(usage.ru_nvcsw),
      nivcsw: Number(usage.ru_nivcsw)
    })
  }),
  times: syscall("times", [Arg.out("buf", C.tms)], {
    result: (elapsed, used): Times => ({
      elapsed,
      utime: Number(used.tms_utime),
      stime: Number(used.tms_stime),
      cutime: Number(used.tms_cutime),
      cstime: Number(used.tms_cstime)
    })
  })
}

/**
 * A limit of this process.
 *
 * @see https://man7.org/linux/man-pages/man2/getrlimit.2.html
 */
export const getrlimit = (resource: Flag<"RLIMIT">): Effect.Effect<Rlimit, Errno, Kernel> =>
  call(Native.getrlimit, resource)

/**
 * Sets a limit of this process.
 *
 * @see https://man7.org/linux/man-pages/man2/setrlimit.2.html
 */
export const setrlimit = (
  resource: Flag<"RLIMIT">,
  limit: Rlimit<number | bigint>
): Effect.Effect<void, Errno, Kernel> => call(Native.setrlimit, resource, limit)

/**
 * Gives a limit of any process as it was, and sets it if `limit` is given.
 *
 * @see https://man7.org/linux/man-pages/man2/prlimit.2.html
 */
export const prlimit = (
  pid: number,
  resource: Flag<"RLIMIT">,
  limit?: Rlimit<number | bigint>
): Effect.Effect<Rlimit, Errno, Kernel> => call(Native.prlimit, pid, resource, limit)

/**
 * What this process (the default), its reaped children or the calling thread has used.
 *
 * @see https://man7.org/linux/man-pages/man2/getrusage.2.html
 */
export const getrusage = (who: Flag<"RUSAGE"> = RUSAGE_SELF): Effect.Effect<Rusage, Errno, Kernel> =>
  call(Native.getrusage, who)

/**
 * The CPU time of this process and of its reaped children.
 *
 * @see https://man7.org/linux/man-pages/man2/times.2.html
 */
export const times = (): Effect.Effect<Times, Errno, Kernel> => call(Native.times)
