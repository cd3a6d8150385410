import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { POLLIN, POLLOUT, timespec } from "../../../generated/io/defs.ts"
import { O_CLOEXEC, O_NONBLOCK } from "../../../generated/io/flags.ts"
import { mq_attr, MQ_PRIO_MAX } from "../../../generated/system/defs.ts"
import { CLOCK_REALTIME, TIMER_ABSTIME } from "../../../generated/time/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import { encode, type Name } from "../../../Name.ts"
import type { Source } from "../../../Region.ts"
import { filled, scratch } from "../../allocate.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call, nameOf } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import { type Descriptor, descriptorOf, EAGAIN } from "../../descriptor.ts"
import { amend, failure } from "../../errno.ts"
import { about, checked } from "../../fail.ts"
import { invoke, Tag } from "../../kernel.ts"
import { signature } from "../../signature.ts"
import { ready, unbroken } from "../../wait.ts"
import { converted, record } from "../process/params.ts"
import type { Mode } from "../types.ts"
import { ipcName } from "./ipcName.ts"
import { clock_nanosleep } from "./sleep.ts"

/** How many messages a queue holds, and how many bytes each may have. */
export interface MqLimits {
  readonly maxmsg: number
  readonly msgsize: number
}

/** The limits of a queue, and how many messages are in it. */
export interface MqAttr extends MqLimits {
  readonly curmsgs: number
}

/** A message from a queue. */
export interface MqMessage {
  readonly data: Uint8Array
  readonly priority: number
}

// The kernel takes the name without its slash. qemu-user reads the slash from the byte before, where C leaves it.
const name = Arg.input<Name>("name", "path", (value, frame) => {
  const bytes = Check.cString("name", encode(`/${ipcName(value)}`)) as Uint8Array
  return frame.hold(bytes.subarray(1))
})

const limits = converted(Arg.ref("limits", mq_attr), (value: MqLimits) => ({
  mq_maxmsg: Check.integer("limits.maxmsg", record("limits", value).maxmsg, 1, 2 ** 31 - 1),
  mq_msgsize: Check.integer("limits.msgsize", value.msgsize, 1, 2 ** 31 - 1)
}))

const transfer = (name: string, priority: "integer" | "pointer") =>
  signature(name, "syscall", { mqdes: "fd", message: "pointer", size: "integer", priority, timeout: "pointer" })

// Raw calls, because before 2.34 glibc keeps the functions in a library of their own.
const Native = {
  open: syscall("mq_open", [name, Arg.flags<"O">("flags", O_CLOEXEC | O_NONBLOCK), Arg.mode(), Arg.optional(limits)], {
    result: returned
  }),
  unlink: syscall("mq_unlink", [name]),
  getattr: syscall("mq_getattr", [Arg.fd("queue"), Arg.fixed("new", null), Arg.out("attr", mq_attr)], {
    as: "mq_getsetattr",
    result: (_, attr): MqAttr => ({
      maxmsg: Number(attr.mq_maxmsg),
      msgsize: Number(attr.mq_msgsize),
      curmsgs: Number(attr.mq_curmsgs)
    })
  }),
  send: transfer("mq_timedsend", "integer"),
  receive: transfer("mq_timedreceive", "pointer")
}

// With a timeout that has long passed, a call cannot block whatever the descriptor's flags are.
const LONG_AGO = new Uint8Array(timespec.size)

/** Repeats `attempt`, which gives a negative errno if it fails. Only the waits race the deadline, so nothing is lost. */
const waiting = <A extends object | void>(
  syscall: string,
  fd: Fd,
  events: number,
  deadlineNs: bigint | undefined,
  attempt: (queue: Descriptor) => A | number
): Effect.Effect<A, Errno> => {
  const next = (late: boolean): Effect.Effect<A, Errno> =>
    unbroken(() =>
      checked(about(syscall, fd), () => {
        const queue = descriptorOf("queue", fd)
        const deadline = deadlineNs === undefined ? undefined : BigInt(Check.offset("deadlineNs", deadlineNs))
        const result = attempt(queue)
        if (typeof result !== "number") return Effect.succeed(result)
        if (result !== EAGAIN && result !== failure("ETIMEDOUT")) return Effect.fail(queue.error(syscall, result))
        if (queue.description.nonblocking) return Effect.fail(queue.error(syscall, EAGAIN))
        if (late) return Effect.fail(queue.error(syscall, failure("ETIMEDOUT")))
        const woken = Effect.as(ready(syscall, queue, events), false)
        if (deadline === undefined) return Effect.flatMap(woken, next)
        const expired = clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, deadline).pipe(
          Effect.as(true),
          Effect.provideService(Tag, queue.kernel)
        )
        return Effect.flatMap(Effect.raceFirst(woken, expired), next)
      })
    )
  return next(false)
}

/**
 * Opens a message queue, named like `/name`. With `O_CREAT`, `limits` replaces the system's defaults. The queue lasts
 * until `mq_unlink`.
 *
 * @see https://man7.org/linux/man-pages/man3/mq_open.3.html
 */
export const mq_open = (
  name: Name,
  flags?: Flags<"O">,
  mode: Mode = 0o600,
  limits?: MqLimits
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.open, [name, flags, mode, limits], () => ({
    kind: "other",
    shared: false,
    nonblocking: (Check.flags("flags", flags) & O_NONBLOCK) !== 0,
    path: nameOf(name)
  }))

/**
 * Removes the name of a message queue.
 *
 * @see https://man7.org/linux/man-pages/man3/mq_unlink.3.html
 */
export const mq_unlink = (name: Name): Effect.Effect<void, Errno, Kernel> => call(Native.unlink, name)

/**
 * The limits of a queue, and how many messages are in it.
 *
 * @see https://man7.org/linux/man-pages/man3/mq_getattr.3.html
 */
export const mq_getattr = (queue: Fd): Effect.Effect<MqAttr, Errno> => call(Native.getattr, queue)

/**
 * Sends a message, waiting until there is room. Once `CLOCK_REALTIME` passes `deadlineNs`, it fails with `ETIMEDOUT`.
 *
 * @see https://man7.org/linux/man-pages/man3/mq_timedsend.3.html
 */
export const mq_timedsend = (
  queue: Fd,
  data: Source | string,
  priority = 0,
  deadlineNs?: bigint
): Effect.Effect<void, Errno> =>
  waiting<void>("mq_timedsend", queue, POLLOUT, deadlineNs, ({ kernel, number }) => {
    const bytes = Check.data("data", data)
    const rank = Check.integer("priority", priority, 0, MQ_PRIO_MAX - 1)
    return invoke(kernel, Native.send, [number, bytes, bytes.length, rank, LONG_AGO]) || undefined
  })

/**
 * Takes the oldest message of the highest priority, waiting until there is one. Once `CLOCK_REALTIME` passes
 * `deadlineNs`, it fails with `ETIMEDOUT`.
 *
 * @see https://man7.org/linux/man-pages/man3/mq_timedreceive.3.html
 */
export const mq_timedreceive = (queue: Fd, deadlineNs?: bigint): Effect.Effect<MqMessage, Errno> =>
  Effect.flatMap(
    Effect.mapError(mq_getattr(queue), (error) => amend(error, { syscall: "mq_timedreceive" })),
    ({ msgsize }) =>
      waiting<MqMessage>("mq_timedreceive", queue, POLLIN, deadlineNs, ({ kernel, number }) => {
        const bytes = scratch("the message", msgsize)
        const priority = new Uint32Array(new ArrayBuffer(4))
        const count = invoke(kernel, Native.receive, [
          number,
          bytes,
          msgsize,
          new Uint8Array(priority.buffer),
          LONG_AGO
        ])
        return count < 0 ? count : { data: filled(bytes, count), priority: priority[0]! }
      })
  )

/**
 * `mq_timedsend` without a deadline.
 *
 * @see https://man7.org/linux/man-pages/man3/mq_send.3.html
 */
export const mq_send = (queue: Fd, data: Source | string, priority?: number): Effect.Effect<void, Errno> =>
  mq_timedsend(queue, data, priority)

/**
 * `mq_timedreceive` without a deadline.
 *
 * @see https://man7.org/linux/man-pages/man3/mq_receive.3.html
 */
export const mq_receive = (queue: Fd): Effect.Effect<MqMessage, Errno> => mq_timedreceive(queue)
