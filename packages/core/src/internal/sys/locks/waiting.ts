/**
 * Waiting for a lock without a thread. Linux has no event for a lock that became free, so a waiter tries again after
 * a pause, or as soon as this process lets go of a lock on the same file.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import { stat } from "../../../generated/io/defs.ts"
import type { Description, Descriptor } from "../../descriptor.ts"
import { invoke } from "../../kernel.ts"
import { owning } from "../../owner.ts"
import { fstat } from "../../signatures.ts"
import { backOffMillis, unbroken } from "../../wait.ts"
import { viewOf } from "../files/records.ts"

/** Locks of one kind never stand in the way of the other. */
export type LockKind = "flock" | "range"

/** One lock on one descriptor. */
export interface Lock {
  readonly kind: LockKind
  readonly fd: Fd
  /** Whether taking it lets nobody else through. A shared lock may have replaced an exclusive one. */
  readonly exclusive: boolean
  /** Tries once without waiting, and runs `taken` in the step in which it succeeds. */
  readonly take: (taken: () => void) => Effect.Effect<void, Errno>
  readonly unlock: Effect.Effect<void, Errno>
}

const status = new Uint8Array(stat.size)

const files = new WeakMap<Description, string>()
const queues: Record<LockKind, Map<string, Set<() => void>>> = { flock: new Map(), range: new Map() }

const wake = (kind: LockKind, file: string): void => {
  for (const waiter of queues[kind].get(file) ?? []) {
    waiter()
    // These all want the whole file. One that gets a shared lock wakes the next.
    if (kind === "flock") return
  }
}

const fileOf = (descriptor: Descriptor): string => {
  const { description } = descriptor
  const known = files.get(description)
  if (known !== undefined) return known
  if (descriptor.closed || invoke(descriptor.kernel, fstat, [descriptor.number, status]) < 0) return ""
  const { st_dev, st_ino } = stat.unsafeRead(viewOf(status), 0)
  const file = `${st_dev}:${st_ino}`
  files.set(description, file)
  description.onClose = () => {
    wake("flock", file)
    wake("range", file)
  }
  return file
}

/** Tells this process's waiters that a lock on the file of `fd` was let go. */
export const freed = (kind: LockKind, fd: Fd): void => wake(kind, fileOf(fd as Descriptor))

const turn = (kind: LockKind, file: string, tries: number): Effect.Effect<void> =>
  Effect.callback((resume) => {
    const queue = queues[kind].get(file) ?? new Set()
    const leave = (): void => {
      clearTimeout(timer)
      if (queue.delete(waiter) && queue.size === 0) queues[kind].delete(file)
    }
    const waiter = (): void => {
      leave()
      // Without the yield, each waiter would run on the stack of the one that woke it.
      resume(Effect.yieldNow)
    }
    const timer = setTimeout(waiter, backOffMillis(tries))
    queues[kind].set(file, queue.add(waiter))
    return Effect.sync(leave)
  })

const taking = (lock: Lock, wait: boolean, taken: () => void): Effect.Effect<void, Errno> => {
  const descriptor = lock.fd as Descriptor
  const once = lock.take(() => {
    taken()
    const file = fileOf(descriptor)
    if (!lock.exclusive) wake(lock.kind, file)
  })
  const attempt = (tries: number): Effect.Effect<void, Errno> =>
    Effect.catch(
      unbroken(() => once),
      (error) =>
        wait && error._tag === "EAGAIN"
          ? Effect.flatMap(turn(lock.kind, fileOf(descriptor), tries), () => attempt(tries + 1))
          : Effect.fail(error)
    )
  return attempt(0)
}

// Closing lets go of the lock, and can come as late as while the unlocking waits for a thread.
const release = (lock: Lock): Effect.Effect<void, Errno> =>
  Effect.catchTag(lock.unlock, "EBADF", (error) => ((lock.fd as Descriptor).closed ? Effect.void : Effect.fail(error)))

/** Takes a lock. An attempt on a thread can succeed after an interruption, and is undone then. */
export const takeLock = (lock: Lock, wait: boolean): Effect.Effect<void, Errno> => {
  let held = false
  return Effect.onInterrupt(
    taking(lock, wait, () => void (held = true)),
    () => (held ? Effect.orDie(release(lock)) : Effect.void)
  )
}

/** Takes a lock for as long as the scope lasts. */
export const holdLock = (lock: Lock, wait: boolean): Effect.Effect<void, Errno, Scope.Scope> =>
  owning((owner) => taking(lock, wait, () => owner.add({ release: () => release(lock) })))
