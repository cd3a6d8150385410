/**
 * How socket calls wait. They are made so that they cannot block, and are made again when the socket is ready.
 */
import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import { POLLOUT } from "../../../generated/io/defs.ts"
import type { SocketAddress } from "../../../SocketAddress.ts"
import { type Descriptor, descriptorOf, EAGAIN } from "../../descriptor.ts"
import { make } from "../../errno.ts"
import { about, refused } from "../../fail.ts"
import { backOff, deadlineOf, inTime, pending, ready, unbroken } from "../../wait.ts"
import { contextOf } from "./sockaddr.ts"

/** A call that may have to wait. */
export interface Attempt<A> {
  readonly name: string
  readonly fd: Fd
  readonly events: number
  /** Whom it is for, to be named in errors. */
  readonly address?: SocketAddress | undefined
  /** Checks the arguments and makes the call. It gives a negative errno, or the result as an effect. */
  readonly run: (socket: Descriptor) => number | Effect.Effect<A, Errno>
  /** Tells whether the caller's flags allow a wait. */
  readonly patient: () => boolean
}

const errorAt = (name: string, socket: Descriptor, result: number, address?: SocketAddress): Errno =>
  make(-result, { ...about(name, socket), ...contextOf(address) })

/** Makes the call until it gives something other than `EAGAIN`, or may wait no longer. */
export const persist = <A>(attempt: Attempt<A>, tries = 0, deadline?: number): Effect.Effect<A, Errno> =>
  unbroken(() => {
    const { events, name } = attempt
    try {
      const socket = descriptorOf("fd", attempt.fd)
      const result = attempt.run(socket)
      if (typeof result !== "number") return result
      if (result !== EAGAIN || socket.description.nonblocking || !attempt.patient()) {
        return Effect.fail(errorAt(name, socket, result, attempt.address))
      }
      const until = deadline ?? deadlineOf(socket, events)
      // When it is the receiver's queue that is full, the sender counts as writable, and no event tells of a change.
      const blind = events === POLLOUT && pending(socket, events) > 0
      const wait = inTime(name, socket, blind ? backOff(tries) : ready(name, socket, events), until)
      return Effect.flatMap(wait, () => persist(attempt, tries + 1, until))
    } catch (thrown) {
      return Effect.fail(refused(thrown, about(name, attempt.fd)))
    }
  })
