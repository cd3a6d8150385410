import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { timespec } from "../../../generated/io/defs.ts"
import { sched_param } from "../../../generated/process/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import { fromTimespec } from "../system/timespec.ts"
import { converted, pid, record } from "./params.ts"

/** The parameters of a scheduling policy. `priority` is 0 except under `SCHED_FIFO` and `SCHED_RR`. */
export interface SchedParam {
  readonly priority: number
}

// The most that Linux can be built for. The C library's cpu_set_t stops at 1,024.
const MAX_CPUS = 8192
const mask = Layout.bytes(MAX_CPUS / 8)
const maskSize = Arg.fixed("size", mask.size)

const toMask = (cpus: ReadonlyArray<number>): Uint8Array => {
  const bytes = new Uint8Array(mask.size)
  for (const item of Check.list("cpus", cpus, MAX_CPUS)) {
    const cpu = Check.integer("a CPU", item, 0, MAX_CPUS - 1)
    bytes[cpu >> 3]! |= 1 << (cpu & 7)
  }
  return bytes
}

const fromMask = (size: number, bytes: Uint8Array): ReadonlyArray<number> =>
  Array.from({ length: size * 8 }, (_, cpu) => cpu).filter((cpu) => (bytes[cpu >> 3]! >> (cpu & 7)) & 1)

const param = converted(Arg.ref("param", sched_param), (value: SchedParam) => ({
  sched_priority: Check.integer("param.priority", record("param", value).priority, 0, 2 ** 31 - 1)
}))
const policy = Arg.constant<"SCHED">("policy")

// Raw calls, because musl's functions for policies only give ENOSYS.
const Native = {
  getaffinity: syscall("sched_getaffinity", [pid(), maskSize, Arg.out("mask", mask)], { result: fromMask }),
  setaffinity: syscall("sched_setaffinity", [pid(), maskSize, converted(Arg.ref("mask", mask), toMask)]),
  getscheduler: syscall("sched_getscheduler", [pid()], { result: (value) => value as Flag<"SCHED"> }),
  setscheduler: syscall("sched_setscheduler", [pid(), Arg.flags<"SCHED">("policy"), param]),
  getparam: syscall("sched_getparam", [pid(), Arg.out("param", sched_param)], {
    result: (_, value): SchedParam => ({ priority: value.sched_priority })
  }),
  setparam: syscall("sched_setparam", [pid(), param]),
  max: syscall("sched_get_priority_max", [policy], { result: returned }),
  min: syscall("sched_get_priority_min", [policy], { result: returned }),
  interval: syscall("sched_rr_get_interval", [pid(), Arg.out("tp", timespec)], {
    result: (_, time) => fromTimespec(time)
  }),
  getcpu: syscall("getcpu", [Arg.out("cpu", Layout.u32), Arg.out("node", Layout.u32), Arg.fixed("cache", null)], {
    result: (_, cpu, node) => ({ cpu, node })
  })
}

/**
 * The CPUs that a thread may run on, by default the calling one.
 *
 * @see https://man7.org/linux/man-pages/man2/sched_getaffinity.2.html
 */
export const sched_getaffinity = (pid = 0): Effect.Effect<ReadonlyArray<number>, Errno, Kernel> =>
  call(Native.getaffinity, pid)

/**
 * Keeps one thread, the calling one if `pid` is 0, to these CPUs. Pool threads keep theirs.
 *
 * @see https://man7.org/linux/man-pages/man2/sched_setaffinity.2.html
 */
export const sched_setaffinity = (pid: number, cpus: ReadonlyArray<number>): Effect.Effect<void, Errno, Kernel> =>
  call(Native.setaffinity, pid, cpus)

/**
 * The policy of a thread, by default the calling one, with `SCHED_RESET_ON_FORK` added if that is set.
 *
 * @see https://man7.org/linux/man-pages/man2/sched_getscheduler.2.html
 */
export const sched_getscheduler = (pid = 0): Effect.Effect<Flag<"SCHED">, Errno, Kernel> =>
  call(Native.getscheduler, pid)

/**
 * Sets the policy of one thread, the calling one if `pid` is 0. Pool threads keep theirs.
 *
 * @see https://man7.org/linux/man-pages/man2/sched_setscheduler.2.html
 */
export const sched_setscheduler = (
  pid: number,
  policy: Flags<"SCHED">,
  param: SchedParam = { priority: 0 }
): Effect.Effect<void, Errno, Kernel> => call(Native.setscheduler, pid, policy, param)

/**
 * The real-time priority of a thread, by default the calling one.
 *
 * @see https://man7.org/linux/man-pages/man2/sched_getparam.2.html
 */
export const sched_getparam = (pid = 0): Effect.Effect<SchedParam, Errno, Kernel> => call(Native.getparam, pid)

/**
 * Sets the real-time priority of one thread, the calling one if `pid` is 0. Pool threads keep theirs.
 *
 * @see https://man7.org/linux/man-pages/man2/sched_setparam.2.html
 */
export const sched_setparam = (pid: number, param: SchedParam): Effect.Effect<void, Errno, Kernel> =>
  call(Native.setparam, pid, param)

/**
 * The highest priority that a policy takes.
 *
 * @see https://man7.org/linux/man-pages/man2/sched_get_priority_max.2.html
 */
export const sched_get_priority_max = (policy: Flag<"SCHED">): Effect.Effect<number, Errno, Kernel> =>
  call(Native.max, policy)

/** The lowest priority that a policy takes. */
export const sched_get_priority_min = (policy: Flag<"SCHED">): Effect.Effect<number, Errno, Kernel> =>
  call(Native.min, policy)

/**
 * The time slice of a thread, by default the calling one, in nanoseconds.
 *
 * @see https://man7.org/linux/man-pages/man2/sched_rr_get_interval.2.html
 */
export const sched_rr_get_interval = (pid = 0): Effect.Effect<bigint, Errno, Kernel> => call(Native.interval, pid)

/**
 * The CPU and the NUMA node that the calling thread is on.
 *
 * @see https://man7.org/linux/man-pages/man2/getcpu.2.html
 */
export const getcpu = (): Effect.Effect<{ readonly cpu: number; readonly node: number }, Errno, Kernel> =>
  call(Native.getcpu)
