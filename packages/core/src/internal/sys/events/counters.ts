/**
 * The two kinds of descriptor that are read as a 64-bit count: eventfd and timerfd.
 */
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { itimerspec } from "../../../generated/events/defs.ts"
import { EFD_CLOEXEC, EFD_NONBLOCK, TFD_CLOEXEC, TFD_NONBLOCK } from "../../../generated/events/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc, returned } from "../../declare.ts"
import type { Descriptor } from "../../descriptor.ts"
import { failure } from "../../errno.ts"
import { about, checked } from "../../fail.ts"
import { batches, viewOf } from "../files/records.ts"
import { read } from "../read.ts"
import { fromTimespec, nanosOf, toTimespec } from "../system/timespec.ts"
import { write } from "../write.ts"
import { sourceTraits } from "./source.ts"

/** When a timer is to fire. */
export interface TimerSetting {
  /** The time until it first fires or, with `TFD_TIMER_ABSTIME`, its clock's reading then. Zero stops the timer. */
  readonly value: Duration.Input
  /** The time between later firings. Without one it fires once. */
  readonly interval?: Duration.Input | undefined
}

/** The time until a timer next fires, which is zero if it is stopped, and the time between firings. */
export interface TimerState {
  readonly value: Duration.Duration
  readonly interval: Duration.Duration
}

const spec = Arg.ref("new_value", itimerspec)
const settingIn = Arg.input<TimerSetting>("new_value", "pointer", (setting, frame) => {
  const first = toTimespec(nanosOf("value", setting?.value))
  return spec.lower({ it_value: first, it_interval: toTimespec(nanosOf("interval", setting.interval ?? 0)) }, frame)
})

const stateOut = Arg.out("old_value", itimerspec)
const result = (_: number, raw: Layout.Type<typeof itimerspec>): TimerState => ({
  value: Duration.nanos(fromTimespec(raw.it_value)),
  interval: Duration.nanos(fromTimespec(raw.it_interval))
})

const Native = {
  eventfd: libc("eventfd", [Arg.uint("initial"), Arg.flags<"EFD">("flags", EFD_CLOEXEC | EFD_NONBLOCK)], {
    result: returned
  }),
  create: libc(
    "timerfd_create",
    [Arg.constant<"CLOCK">("clock"), Arg.flags<"TFD">("flags", TFD_CLOEXEC | TFD_NONBLOCK)],
    { result: returned }
  ),
  settime: libc("timerfd_settime", [Arg.fd(), Arg.flags<"TFD_TIMER">(), settingIn, stateOut], { result }),
  gettime: libc("timerfd_gettime", [Arg.fd(), stateOut], { result })
}

const readCount = (name: string, fd: Fd): Effect.Effect<bigint, Errno> =>
  Effect.flatMap(read(fd, Layout.u64.size), (bytes) =>
    bytes.length === Layout.u64.size
      ? Effect.succeed(Layout.u64.unsafeRead(viewOf(bytes), 0))
      : Effect.fail((fd as Descriptor).error(name, failure("EINVAL"), "it did not give a count"))
  )

const counts = (next: Effect.Effect<bigint, Errno>): Stream.Stream<bigint, Errno> =>
  batches(Effect.map(next, (count) => [count]))

/**
 * Makes a counter that can be waited on.
 *
 * @see https://man7.org/linux/man-pages/man2/eventfd.2.html
 */
export const eventfd = (initial = 0, flags?: Flags<"EFD">): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.eventfd, [initial, flags], () => sourceTraits(flags, EFD_NONBLOCK))

/** Waits until a counter is not zero, and takes all of it or, with `EFD_SEMAPHORE`, one. */
export const eventfd_read = (fd: Fd): Effect.Effect<bigint, Errno> => readCount("eventfd_read", fd)

/** Adds to a counter, and waits while that would overflow it. */
export const eventfd_write = (fd: Fd, value: number | bigint = 1): Effect.Effect<void, Errno> =>
  checked(about("eventfd_write", fd), () => {
    const bytes = new Uint8Array(Layout.u64.size)
    Layout.u64.unsafeWrite(viewOf(bytes), 0, Check.wide("value", value, 0n, 2n ** 64n - 2n))
    return Effect.asVoid(write(fd, bytes))
  })

/** What each `eventfd_read` takes, without end. */
export const eventfdStream = (fd: Fd): Stream.Stream<bigint, Errno> => counts(eventfd_read(fd))

/**
 * Makes a timer on one of the kernel's clocks. It is stopped until `timerfd_settime`.
 *
 * @see https://man7.org/linux/man-pages/man2/timerfd_create.2.html
 */
export const timerfd_create = (
  clock: Flag<"CLOCK">,
  flags?: Flags<"TFD">
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.create, [clock, flags], () => sourceTraits(flags, TFD_NONBLOCK))

/**
 * Starts or stops a timer, and gives its previous state. `flags` is `[]` for a time from now.
 *
 * @see https://man7.org/linux/man-pages/man2/timerfd_settime.2.html
 */
export const timerfd_settime = (
  fd: Fd,
  flags: Flags<"TFD_TIMER">,
  setting: TimerSetting
): Effect.Effect<TimerState, Errno> => call(Native.settime, fd, flags, setting)

/**
 * Gives the state of a timer.
 *
 * @see https://man7.org/linux/man-pages/man2/timerfd_gettime.2.html
 */
export const timerfd_gettime = (fd: Fd): Effect.Effect<TimerState, Errno> => call(Native.gettime, fd)

/** Waits for a timer, and gives how often it has fired since it was last read or set. */
export const timerfd_read = (fd: Fd): Effect.Effect<bigint, Errno> => readCount("timerfd_read", fd)

/** What each `timerfd_read` gives, without end. A count above one says that the consumer fell behind. */
export const timerfdStream = (fd: Fd): Stream.Stream<bigint, Errno> => counts(timerfd_read(fd))
