import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { inotify_event } from "../../../generated/events/defs.ts"
import { IN_CLOEXEC, IN_NONBLOCK, IN_Q_OVERFLOW } from "../../../generated/events/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call } from "../../call.ts"
import { libc, returned } from "../../declare.ts"
import { batches, nameAt, viewOf } from "../files/records.ts"
import { read } from "../read.ts"
import { sourceTraits } from "./source.ts"

/** What happened to a watched file, or an `Overflow`: the queue was full, and events were lost. */
export type InotifyEvent =
  | {
      readonly _tag: "Event"
      /** What `inotify_add_watch` gave. */
      readonly wd: number
      readonly mask: Flag<"IN">
      /** The same in the two halves of a rename, and 0 in other events. */
      readonly cookie: number
      /** The entry of a watched directory, unless the event is about the watched file itself. */
      readonly name: Option.Option<string>
    }
  | { readonly _tag: "Overflow" }

const Native = {
  init: libc("inotify_init1", [Arg.flags<"IN_INIT">("flags", IN_CLOEXEC | IN_NONBLOCK)], { result: returned }),
  add: libc("inotify_add_watch", [Arg.fd(), Arg.path(), Arg.flags<"IN">("mask")], { way: "file", result: returned }),
  remove: libc("inotify_rm_watch", [Arg.fd(), Arg.int("wd")])
}

/**
 * Makes a queue for events about files.
 *
 * @see https://man7.org/linux/man-pages/man2/inotify_init1.2.html
 */
export const inotify_init1 = (flags?: Flags<"IN_INIT">): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.init, [flags], () => sourceTraits(flags, IN_NONBLOCK))

/**
 * Watches a file, or a directory and its entries, and gives the number that its events carry. The watch ends with `fd`.
 *
 * @see https://man7.org/linux/man-pages/man2/inotify_add_watch.2.html
 */
export const inotify_add_watch = (fd: Fd, path: Name, mask: Flags<"IN">): Effect.Effect<number, Errno> =>
  call(Native.add, fd, path, mask)

/**
 * Ends a watch. Its last event is `IN_IGNORED`.
 *
 * @see https://man7.org/linux/man-pages/man2/inotify_rm_watch.2.html
 */
export const inotify_rm_watch = (fd: Fd, wd: number): Effect.Effect<void, Errno> => call(Native.remove, fd, wd)

const decode = (bytes: Uint8Array): Array<InotifyEvent> => {
  const view = viewOf(bytes)
  const events: Array<InotifyEvent> = []
  for (let at = 0; at + inotify_event.size <= bytes.length;) {
    const { cookie, len, mask, wd } = inotify_event.unsafeRead(view, at)
    const start = at + inotify_event.size
    at = start + len
    const name = len === 0 ? Option.none() : Option.some(nameAt(bytes, start, at))
    events.push(
      (mask & IN_Q_OVERFLOW) === 0
        ? { _tag: "Event", wd, mask: mask as Flag<"IN">, cookie, name }
        : { _tag: "Overflow" }
    )
  }
  return events
}

/**
 * Waits for events, and gives the next of them.
 *
 * @see https://man7.org/linux/man-pages/man7/inotify.7.html
 */
export const inotify_read = (fd: Fd): Effect.Effect<ReadonlyArray<InotifyEvent>, Errno> =>
  Effect.map(read(fd, 16384), decode)

/** The events of an inotify descriptor, without end. The descriptor stays open. */
export const inotifyStream = (fd: Fd): Stream.Stream<InotifyEvent, Errno> => batches(inotify_read(fd))
