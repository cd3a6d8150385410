import * as Effect from "effect/Effect"
import type { Errno } from "../Errno.ts"
import { pollfd, POLLOUT } from "../generated/io/defs.ts"
import type { Descriptor } from "./descriptor.ts"
import { failure } from "./errno.ts"
import { invoke } from "./kernel.ts"
import type { Waiter } from "./reactor.ts"
import { poll } from "./signatures.ts"

const entry = new Uint8Array(16)
const entryView = new DataView(entry.buffer)

/** The events that a descriptor has now, or a negative errno. `POLL*` and `EPOLL*` bits have the same values. */
export const pending = (descriptor: Descriptor, events: number): number => {
  pollfd.unsafeWrite(entryView, 0, { fd: descriptor.number, events })
  const result = invoke(descriptor.kernel, poll, [entry, 1, 0])
  return result <= 0 ? result : pollfd.unsafeRead(entryView, 0).revents
}

/** Sleeps on a real timer. The `Clock` service would not do: a `TestClock` does not move the kernel. */
export const pause = (millis: number): Effect.Effect<void> =>
  Effect.callback((resume) => {
    const timer = setTimeout(() => resume(Effect.void), millis)
    return Effect.sync(() => clearTimeout(timer))
  })

export const backOffMillis = (tries: number): number => Math.min(32, 2 ** (tries / 2))

/** The pause before another try at something that Linux offers no way to watch. */
export const backOff = (tries: number): Effect.Effect<void> => pause(backOffMillis(tries))

/**
 * Waits until a descriptor may have one of `events`, or is closed. Call this function in the same step in which the
 * descriptor was found not ready, and try again afterwards: a wake is only a hint.
 */
export const ready = (syscall: string, descriptor: Descriptor, events: number): Effect.Effect<void, Errno> => {
  const { reactor } = descriptor.kernel
  const since = reactor.clock
  return Effect.callback((resume) => {
    if (descriptor.closed) return resume(Effect.void)
    const waiter: Waiter = { descriptor, events, wake: () => resume(Effect.void) }
    const result = reactor.add(waiter, since)
    if (result >= 0) return Effect.sync(() => void reactor.remove(waiter))
    // A driver can answer EAGAIN and yet not support polling.
    if (result === failure("EPERM")) return resume(pause(8))
    return resume(Effect.fail(descriptor.error(syscall, result, "cannot wait for it with epoll")))
  })
}

/** When a wait that begins now must end, by `performance.now()`. Only a socket with a timeout has a limit. */
export const deadlineOf = ({ description: { timeouts } }: Descriptor, events: number): number =>
  timeouts === undefined ? Infinity : performance.now() + (events === POLLOUT ? timeouts.send : timeouts.receive)

/** Past this many milliseconds, `setTimeout` fires at once. */
export const LONGEST_TIMER: number = 2 ** 31 - 1

/** Ends `wait` at `deadline` with the `EAGAIN` that Linux gives when a socket's timeout has passed. */
export const inTime = (
  syscall: string,
  descriptor: Descriptor,
  wait: Effect.Effect<void, Errno>,
  deadline: number
): Effect.Effect<void, Errno> => {
  const left = deadline === Infinity ? deadline : deadline - performance.now()
  if (left > LONGEST_TIMER) return wait
  const late = Effect.fail(descriptor.error(syscall, failure("EAGAIN"), "the socket's timeout has passed"))
  return left <= 0 ? late : Effect.raceFirst(wait, Effect.andThen(pause(Math.ceil(left)), late))
}

/** Repeats `attempt`, with growing pauses, for as long as it fails because something is `busy`. It holds no thread. */
export const whileBusy = <A, R>(
  attempt: Effect.Effect<A, Errno, R>,
  busy: (error: Errno) => boolean,
  tries = 0
): Effect.Effect<A, Errno, R> =>
  Effect.catch(attempt, (error) =>
    busy(error) ? Effect.flatMap(backOff(tries), () => whileBusy(attempt, busy, tries + 1)) : Effect.fail(error)
  )

export { unbroken } from "./step.ts"
