import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { pollfd } from "../../../generated/io/defs.ts"
import * as Check from "../../check.ts"
import { descriptorOf } from "../../descriptor.ts"
import { make } from "../../errno.ts"
import { invoke } from "../../kernel.ts"
import { Refusal } from "../../refusal.ts"
import * as Common from "../../signatures.ts"
import { viewOf } from "../files/records.ts"
import { awaitFound } from "./waiting.ts"

/** A descriptor, and the events to wait for on it. `POLLERR` and `POLLHUP` need no asking. */
export interface PollFd {
  readonly fd: Fd
  readonly events: Flags<"POLL">
}

/** A descriptor that is ready, with the events that it has. */
export interface PollReady {
  readonly fd: Fd
  readonly revents: Flag<"POLL">
}

const MOST = 2 ** 20

/**
 * Waits until some of the descriptors are ready and gives those, in order, or none once `timeout` has passed. If one is
 * closed meanwhile, it fails with `EBADF`.
 *
 * @see https://man7.org/linux/man-pages/man2/poll.2.html
 */
export const poll = (
  fds: ReadonlyArray<PollFd>,
  timeout?: Duration.Input
): Effect.Effect<ReadonlyArray<PollReady>, Errno> =>
  awaitFound({ syscall: "poll" }, timeout, () => {
    const interests = Array.from(Check.list("fds", fds, MOST) as typeof fds, (entry, index) => ({
      descriptor: descriptorOf(`fds[${index}].fd`, entry?.fd),
      events: Check.integer(`fds[${index}].events`, Check.flags(`fds[${index}].events`, entry.events), 0, 2 ** 15 - 1)
    }))
    if (interests.length === 0) {
      if (timeout === undefined) throw new Refusal("with no descriptor and no timeout, it could never return")
      return { found: [], interests }
    }
    const table = new Uint8Array(interests.length * pollfd.size)
    const view = viewOf(table)
    interests.forEach(({ descriptor, events }, index) => {
      pollfd.unsafeWrite(view, index * pollfd.size, { fd: descriptor.number, events })
    })
    const result = invoke(interests[0]!.descriptor.kernel, Common.poll, [table, interests.length, 0])
    if (result < 0) return make(-result, { syscall: "poll" })
    const found = interests
      .map(({ descriptor }, index) => ({
        fd: descriptor,
        revents: pollfd.unsafeRead(view, index * pollfd.size).revents as Flag<"POLL">
      }))
      .filter(({ revents }) => revents !== 0)
    return { found, interests }
  })
