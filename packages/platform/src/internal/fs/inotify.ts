/**
 * One inotify descriptor for all watchers, as Linux gives a user only 128 of them by default.
 */
import {
  Errno,
  type Flag,
  IN_ATTRIB,
  IN_CREATE,
  IN_DELETE,
  IN_DELETE_SELF,
  IN_MODIFY,
  IN_MOVE,
  IN_MOVE_SELF,
  type Kernel,
  Sys
} from "@effect-linux/core"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import type * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"

export type Event = Extract<Sys.InotifyEvent, { readonly _tag: "Event" }>

type Inbox = Queue.Queue<Event, Errno>

/** One watcher's share of the descriptor. */
export interface Subscription {
  readonly events: Queue.Dequeue<Event, Errno>
  readonly add: (path: string, flags?: ReadonlyArray<Flag<"IN">>) => Effect.Effect<number, Errno>
  readonly remove: (wd: number) => Effect.Effect<void>
}

export interface Inotify {
  readonly subscribe: Effect.Effect<Subscription, never, Scope.Scope>
}

export const make: Effect.Effect<Inotify, Errno, Kernel | Scope.Scope> = Effect.gen(function* () {
  const fd = yield* Sys.inotify_init1()
  const mask = [IN_ATTRIB, IN_CREATE, IN_DELETE, IN_DELETE_SELF, IN_MODIFY, IN_MOVE, IN_MOVE_SELF]
  // Watchers of one file get the same number, so nobody may end a watch while another is joining it.
  const lock = Semaphore.makeUnsafe(1)
  const inboxes = new Map<number, Set<Inbox>>()
  let broken: Errno | undefined

  const failAll = (error: Errno): void => {
    for (const group of inboxes.values()) for (const inbox of group) Queue.failCauseUnsafe(inbox, Cause.fail(error))
  }

  const deliver = (event: Sys.InotifyEvent): void => {
    if (event._tag === "Overflow") {
      return failAll(Errno.make("EOVERFLOW", { syscall: "read", detail: "inotify's queue was full and lost events" }))
    }
    for (const inbox of inboxes.get(event.wd) ?? []) Queue.offerUnsafe(inbox, event)
  }

  yield* Sys.inotify_read(fd).pipe(
    Effect.map((events) => events.forEach(deliver)),
    Effect.forever,
    Effect.catch((error) => Effect.sync(() => failAll((broken = error)))),
    Effect.forkScoped
  )

  const subscribe = Effect.gen(function* () {
    const events: Inbox = yield* Queue.unbounded<Event, Errno>()
    const mine = new Set<number>()
    const locked = <A, E>(body: () => Effect.Effect<A, E>): Effect.Effect<A, E> =>
      lock.withPermit(Effect.uninterruptible(Effect.suspend(body)))

    const add: Subscription["add"] = (path, flags = []) =>
      locked(() =>
        Effect.map(
          broken === undefined ? Sys.inotify_add_watch(fd, path, [...mask, ...flags]) : Effect.fail(broken),
          (wd) => {
            mine.add(wd)
            inboxes.set(wd, (inboxes.get(wd) ?? new Set<Inbox>()).add(events))
            return wd
          }
        )
      )

    const remove: Subscription["remove"] = (wd) =>
      locked(() => {
        if (!mine.delete(wd)) return Effect.void
        const group = inboxes.get(wd)!
        group.delete(events)
        if (group.size > 0) return Effect.void
        inboxes.delete(wd)
        // The kernel has already ended the watch of a file that is gone.
        return Effect.ignore(Sys.inotify_rm_watch(fd, wd))
      })

    yield* Effect.addFinalizer(() => Effect.forEach([...mine], remove, { discard: true }))
    return { events, add, remove }
  })

  return { subscribe }
})
