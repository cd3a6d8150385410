import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flag } from "../../../Flags.ts"
import { IOPRIO_CLASS_SHIFT, IOPRIO_NR_LEVELS, NZERO } from "../../../generated/process/defs.ts"
import { IOPRIO_CLASS_IDLE } from "../../../generated/process/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { syscall } from "../../declare.ts"
import { converted, id, record } from "./params.ts"

/** A class of I/O scheduling, and a level in it from 0, the highest, to 7. */
export interface IoPriority {
  readonly class: Flag<"IOPRIO_CLASS">
  readonly level: number
}

const ioPriority = converted(
  Arg.int("priority"),
  (priority: IoPriority) =>
    (Check.integer("priority.class", record("priority", priority).class, 0, IOPRIO_CLASS_IDLE) << IOPRIO_CLASS_SHIFT) |
    Check.integer("priority.level", priority.level, 0, IOPRIO_NR_LEVELS - 1)
)

const Native = {
  // The system call counts down from NZERO, so that no nice value looks like an error.
  getpriority: syscall("getpriority", [Arg.constant<"PRIO">("which"), id("who")], { result: (value) => NZERO - value }),
  setpriority: syscall("setpriority", [Arg.constant<"PRIO">("which"), id("who"), Arg.int("nice")]),
  ioprio_get: syscall("ioprio_get", [Arg.constant<"IOPRIO_WHO">("which"), id("who")], {
    result: (value): IoPriority => ({
      class: (value >> IOPRIO_CLASS_SHIFT) as Flag<"IOPRIO_CLASS">,
      level: value % IOPRIO_NR_LEVELS
    })
  }),
  ioprio_set: syscall("ioprio_set", [Arg.constant<"IOPRIO_WHO">("which"), id("who"), ioPriority])
}

/**
 * The nice value, from -20 to 19, of a thread, or the lowest of a group's or a user's. A `who` of 0 is the caller's.
 *
 * @see https://man7.org/linux/man-pages/man2/getpriority.2.html
 */
export const getpriority = (which: Flag<"PRIO">, who: number): Effect.Effect<number, Errno, Kernel> =>
  call(Native.getpriority, which, who)

/**
 * Sets a nice value. `PRIO_PROCESS` changes one thread only, the calling one if `who` is 0; pool threads keep theirs.
 *
 * @see https://man7.org/linux/man-pages/man2/setpriority.2.html
 */
export const setpriority = (which: Flag<"PRIO">, who: number, nice: number): Effect.Effect<void, Errno, Kernel> =>
  call(Native.setpriority, which, who, nice)

/**
 * The I/O priority of a thread, or the highest of a group's or a user's. A `who` of 0 is the caller's.
 *
 * @see https://man7.org/linux/man-pages/man2/ioprio_get.2.html
 */
export const ioprio_get = (which: Flag<"IOPRIO_WHO">, who: number): Effect.Effect<IoPriority, Errno, Kernel> =>
  call(Native.ioprio_get, which, who)

/**
 * Sets an I/O priority. `IOPRIO_WHO_PROCESS` changes one thread only, so not the pool threads that do slow disk I/O.
 *
 * @see https://man7.org/linux/man-pages/man2/ioprio_set.2.html
 */
export const ioprio_set = (
  which: Flag<"IOPRIO_WHO">,
  who: number,
  priority: IoPriority
): Effect.Effect<void, Errno, Kernel> => call(Native.ioprio_set, which, who, priority)
