import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { FAN_CLOEXEC, FAN_NONBLOCK, POLLIN } from "../../../generated/events/flags.ts"
import { AT_FDCWD, O_CLOEXEC, O_NONBLOCK } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call, callThen } from "../../call.ts"
import { libc, returned, syscall } from "../../declare.ts"
import { type Description, type Descriptor, descriptorOf, own } from "../../descriptor.ts"
import { owning } from "../../owner.ts"
import { Refusal } from "../../refusal.ts"
import { batches } from "../files/records.ts"
import type { Dir } from "../types.ts"
import { eventsOf, type FanotifyEvent, Question, targetOf } from "./fanotifyEvent.ts"
import { sourceTraits } from "./source.ts"

const groups = new WeakSet<Description>()

// The numbers in what it gives get closed, so the bytes of any other file must never be taken for events.
const group = Arg.input<Fd>("fd", "fd", (value, frame) => {
  const descriptor = descriptorOf("fd", value)
  if (!groups.has(descriptor.description)) {
    if (targetOf(descriptor.kernel, descriptor.number) !== "anon_inode:[fanotify]")
      throw new Refusal("fd is not a fanotify group")
    groups.add(descriptor.description)
  }
  return frame.use(descriptor)
})

// Each event in it opens a file, and this much has room for 85 of them.
const BATCH = 2048

const Native = {
  init: libc(
    "fanotify_init",
    // Without O_NONBLOCK, an event about a FIFO or a leased file could block the read that opens it.
    [Arg.flags<"FAN_INIT">("flags", FAN_CLOEXEC | FAN_NONBLOCK), Arg.flags<"O">("eventFlags", O_CLOEXEC | O_NONBLOCK)],
    { result: returned }
  ),
  mark: syscall(
    "fanotify_mark",
    [Arg.fd(), Arg.flags<"FAN_MARK">(), Arg.flags<"FAN">("mask"), Arg.dir(), Arg.optional(Arg.path())],
    { way: "file" }
  ),
  read: libc("read", [group, Arg.target("buf"), Arg.length()], { returns: "long", wait: POLLIN, result: returned })
}

/**
 * Makes a group that hears what processes do to files, which its events bring along opened with `eventFlags`. Most
 * uses need `CAP_SYS_ADMIN`.
 *
 * @see https://man7.org/linux/man-pages/man2/fanotify_init.2.html
 */
export const fanotify_init = (
  flags?: Flags<"FAN_INIT">,
  eventFlags?: Flags<"O">
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  owning((owner) =>
    callThen(Native.init, [flags, eventFlags], (number, kernel) => {
      const fd = own(owner, kernel, number, sourceTraits(flags, FAN_NONBLOCK))
      groups.add((fd as Descriptor).description)
      return fd
    })
  )

/**
 * Adds or removes a mark on a file, a mount or a file system; on `dir` itself if there is no `path`. A file that is
 * marked for permission events must be used by this process only inside `Sys.threaded`: this thread cannot both wait
 * for the answer and give it.
 *
 * @see https://man7.org/linux/man-pages/man2/fanotify_mark.2.html
 */
export const fanotify_mark = (
  fd: Fd,
  flags: Flags<"FAN_MARK">,
  mask: Flags<"FAN">,
  dir: Dir = AT_FDCWD,
  path?: Name
): Effect.Effect<void, Errno> => call(Native.mark, fd, flags, mask, dir, path)

/**
 * Waits for events, and gives the next of them. Their descriptors belong to the scope.
 *
 * @see https://man7.org/linux/man-pages/man7/fanotify.7.html
 */
export const fanotify_read = (fd: Fd): Effect.Effect<ReadonlyArray<FanotifyEvent>, Errno, Scope.Scope> =>
  owning((owner) => {
    const bytes = new Uint8Array(BATCH)
    return callThen(Native.read, [fd, bytes], (size) => eventsOf(fd as Descriptor, owner, bytes.subarray(0, size)))
  })

const isUnanswered = (event: FanotifyEvent): boolean =>
  event._tag === "Permission" && event.fd instanceof Question && !event.fd.answered && !event.fd.closed

const descriptorsOf = (event: FanotifyEvent): Array<Fd> =>
  event._tag === "Overflow"
    ? []
    : [...(event._tag === "Permission" ? [event.fd] : Option.toArray(event.fd)), ...Option.toArray(event.pidfd)]

/**
 * The events of a group, without end. Their descriptors close when the consumer asks for the next chunk, or stops;
 * `dup` one to keep it. Those of a `Permission` last until it is answered, so answers can come in any order.
 */
export const fanotifyStream = (fd: Fd): Stream.Stream<FanotifyEvent, Errno> =>
  Stream.unwrap(
    Effect.map(Effect.scope, (scope) => {
      let open: ReadonlyArray<FanotifyEvent> = []
      const closeSpent = Effect.suspend(() => {
        const spent = open.filter((event) => !isUnanswered(event)).flatMap(descriptorsOf)
        open = open.filter(isUnanswered)
        return Effect.forEach(spent, (each) => Effect.suspend(() => (each as Descriptor).release()), { discard: true })
      })
      const next = Effect.map(Scope.provide(fanotify_read(fd), scope), (events) => {
        open = [...open, ...events]
        return events
      })
      return batches(Effect.andThen(Effect.uninterruptible(closeSpent), next))
    })
  )
