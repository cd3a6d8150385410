import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { EPOLL_CLOEXEC, POLLIN } from "../../../generated/events/flags.ts"
import { epoll_event } from "../../../generated/io/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc, returned } from "../../declare.ts"
import { descriptorOf } from "../../descriptor.ts"
import { about } from "../../fail.ts"
import { invoke } from "../../kernel.ts"
import * as Common from "../../signatures.ts"
import { batches, viewOf } from "../files/records.ts"
import { awaitFound } from "./waiting.ts"

/** The events to watch a descriptor for, and a number of your choice that comes back with them. */
export interface EpollInterest {
  readonly events: Flags<"EPOLL">
  readonly data: number | bigint
}

/** The events that a descriptor has, and the `data` that it was added with. */
export interface EpollEvent {
  readonly events: Flag<"EPOLL">
  readonly data: bigint
}

const MOST = 65536

const event = Arg.ref("event", epoll_event)
const interest = Arg.input<EpollInterest>("event", "pointer", (value, frame) => {
  const data = Check.wide("event.data", value?.data, 0n, 2n ** 64n - 1n)
  return event.lower({ events: Check.flags("event.events", value.events), data }, frame)
})

const Native = {
  create: libc("epoll_create1", [Arg.flags<"EPOLL_CREATE">("flags", EPOLL_CLOEXEC)], { result: returned }),
  control: libc("epoll_ctl", [Arg.fd("epfd"), Arg.constant<"EPOLL_CTL">("op"), Arg.fd(), Arg.optional(interest)])
}

/**
 * Makes a set of descriptors to wait on.
 *
 * @see https://man7.org/linux/man-pages/man2/epoll_create1.2.html
 */
export const epoll_create1 = (flags?: Flags<"EPOLL_CREATE">): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.create, [flags], () => ({ kind: "other", shared: false }))

/**
 * Adds a descriptor to a set, changes what it is watched for, or removes it.
 *
 * @see https://man7.org/linux/man-pages/man2/epoll_ctl.2.html
 */
export const epoll_ctl: {
  (epfd: Fd, op: Flag<"EPOLL_CTL", "EPOLL_CTL_DEL">, fd: Fd): Effect.Effect<void, Errno>
  (epfd: Fd, op: Flag<"EPOLL_CTL">, fd: Fd, event: EpollInterest): Effect.Effect<void, Errno>
} = (epfd: Fd, op: Flag<"EPOLL_CTL">, fd: Fd, wanted?: EpollInterest) => call(Native.control, epfd, op, fd, wanted)

// Events are decoded in the step that collects them, so one table serves every call.
let table = new Uint8Array(0)

/**
 * Waits for events and gives up to `maxEvents` of them, which may be 65,536 at most, or none once `timeout` has passed.
 *
 * @see https://man7.org/linux/man-pages/man2/epoll_wait.2.html
 */
export const epoll_wait = (
  epfd: Fd,
  maxEvents = 64,
  timeout?: Duration.Input
): Effect.Effect<ReadonlyArray<EpollEvent>, Errno> =>
  awaitFound(about("epoll_wait", epfd), timeout, () => {
    const descriptor = descriptorOf("epfd", epfd)
    const size = Check.integer("maxEvents", maxEvents, 1, MOST) * epoll_event.size
    if (table.length < size) table = new Uint8Array(size)
    const count = invoke(descriptor.kernel, Common.epoll_wait, [descriptor.number, table, maxEvents, 0])
    if (count < 0) return descriptor.error("epoll_wait", count)
    const view = viewOf(table)
    const found = Array.from(
      { length: count },
      (_, index) => epoll_event.unsafeRead(view, index * epoll_event.size) as EpollEvent
    )
    return { found, interests: [{ descriptor, events: POLLIN }] }
  })

/** The events of a set, without end. Without `EPOLLET`, an event repeats for as long as its cause lasts. */
export const epollStream = (epfd: Fd): Stream.Stream<EpollEvent, Errno> => batches(epoll_wait(epfd))
