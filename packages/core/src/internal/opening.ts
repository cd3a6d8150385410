/**
 * What `open` and its relatives share. They always ask the kernel not to block, and then wait where it would have.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../Errno.ts"
import type { Fd } from "../Fd.ts"
import {
  O_ACCMODE,
  O_CLOEXEC,
  O_DIRECTORY,
  O_NOCTTY,
  O_NONBLOCK,
  O_PATH,
  O_RDONLY,
  O_WRONLY
} from "../generated/io/flags.ts"
import { classify } from "./description.ts"
import { type Descriptor, own } from "./descriptor.ts"
import { awaitWriter } from "./fifo.ts"
import type { KernelImpl } from "./kernel.ts"
import { owning } from "./owner.ts"
import { eagerly, isDone, type Running } from "./step.ts"
import { backOff } from "./wait.ts"

/** One way to open a file. */
export interface Opening<R> {
  readonly syscall: string
  readonly path: string | undefined
  /** The caller's flags, checked. */
  readonly flags: number
  /** Says that `EAGAIN` is an answer that the caller asked for, which waiting would not change. */
  readonly failsWhenBusy?: boolean
  /** Makes the call with these flags, and passes `adopt` to `callThen`. */
  readonly open: (flags: number, adopt: (number: number, kernel: KernelImpl) => Fd) => Effect.Effect<Fd, Errno, R>
  /** Asked after `ENXIO`, which a FIFO without a reader shares with missing devices and sockets. */
  readonly isFifo: () => Effect.Effect<boolean, never, R>
}

// Without O_NOCTTY, a session leader that opened a terminal would be killed when that hangs up.
const forKernel = (flags: number): number =>
  (flags & O_PATH) === 0 ? flags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY : flags | O_CLOEXEC

/** What remains to be done, if anything, before the caller gets the descriptor. */
const afterOpen = ({ flags, syscall }: Opening<unknown>, fd: Fd): Effect.Effect<Fd, Errno> | undefined => {
  const descriptor = fd as Descriptor
  if ((flags & (O_PATH | O_DIRECTORY)) !== 0 || descriptor.closed) return undefined
  // The kind of file decides whether to wait now, and how to close it later.
  const result = classify(descriptor)
  if (result < 0) return Effect.fail(descriptor.error(syscall, result))
  const waits = descriptor.description.kind === "pipe" && (flags & (O_ACCMODE | O_NONBLOCK)) === O_RDONLY
  return waits ? awaitWriter(syscall, fd) : undefined
}

const shouldWait = <R>(how: Opening<R>, error: Errno): Effect.Effect<boolean, never, R> => {
  if ((how.flags & O_NONBLOCK) !== 0) return Effect.succeed(false)
  if (error._tag === "ENXIO" && (how.flags & O_ACCMODE) === O_WRONLY) return how.isFifo()
  // Someone holds a lease on the file, and has been asked to give it up.
  return Effect.succeed(error._tag === "EAGAIN" && how.failsWhenBusy !== true)
}

const attempt = <R>(
  how: Opening<R>,
  opened: Effect.Effect<Fd, Errno, R>,
  tries: number,
  fiber: Running
): Effect.Effect<Fd, Errno, R> => {
  const outcome = eagerly(opened, fiber)
  if (isDone(outcome)) return afterOpen(how, outcome.value) ?? outcome
  return Effect.matchEffect(outcome, {
    onSuccess: (fd) => afterOpen(how, fd) ?? Effect.succeed(fd),
    onFailure: (error) =>
      Effect.flatMap(shouldWait(how, error), (wait) =>
        wait ? Effect.flatMap(backOff(tries), () => attempt(how, opened, tries + 1, fiber)) : Effect.fail(error)
      )
  })
}

export const opening = <R>(how: Opening<R>): Effect.Effect<Fd, Errno, R | Scope.Scope> =>
  owning((owner, fiber) => {
    const { flags, path } = how
    const nonblocking = (flags & O_NONBLOCK) !== 0
    const opened = how.open(forKernel(flags), (number, kernel) =>
      own(owner, kernel, number, { nonblocking, shared: (flags & O_PATH) !== 0, flags, path })
    )
    return attempt(how, opened, 0, fiber)
  })
