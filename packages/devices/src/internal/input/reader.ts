/**
 * Turns what a descriptor gives into reports. All that is in between is kept here, not in a stream, so that one stream
 * can stop anywhere and the next go on.
 */
import { type Errno, type Fd, type Layout, POLLIN, Sys } from "@effect-linux/core"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Semaphore from "effect/Semaphore"
import * as C from "../../generated/input/defs.ts"
import * as F from "../../generated/input/flags.ts"
import { type Event, eventOf, type Report } from "./event.ts"
import * as State from "./state.ts"

const EVENTS_PER_READ = 256
// Bounds on recovery, against a device that is faster than we are.
const MOST_READS = 256
const MOST_SNAPSHOTS = 4

/** Gives the next report, or `Done` once the device has gone. */
export type Reader = Effect.Effect<Report, Errno | Cause.Done>

export const makeReader = (fd: Fd): Effect.Effect<Reader, Errno> =>
  Effect.map(State.snapshot(fd), (initial) => {
    const buffer = new Uint8Array(EVENTS_PER_READ * C.input_event.size)
    const view = new DataView(buffer.buffer)
    const reports: Array<Report> = []
    let told = initial
    let events: Array<Event> = []
    let timeNs = 0n
    /** From a `SYN_DROPPED` until the state has been read. */
    let lost = false
    /** Whether the report that is under way lacks its start. */
    let torn = false

    const receive = (event: Layout.Type<typeof C.input_event>): void => {
      const { code, time, type } = event
      if (type !== F.EV_SYN || (code !== F.SYN_REPORT && code !== F.SYN_DROPPED)) {
        if (lost) torn = true
        else if (!torn) events.push(eventOf(event))
        return
      }
      timeNs = time.tv_sec * 1_000_000_000n + time.tv_usec * 1000n
      torn = code === F.SYN_DROPPED
      lost ||= torn
      if (!lost && events.length > 0) {
        for (const each of events) State.apply(told, each)
        reports.push({ timeNs, events, resync: false })
      }
      events = []
    }

    const read = Effect.flatMap(Sys.readBuf(fd, buffer), (length) => {
      for (let at = 0; at + C.input_event.size <= length; at += C.input_event.size) {
        receive(C.input_event.unsafeRead(view, at))
      }
      return length === 0 ? Cause.done() : Effect.void
    })

    const isReadable = Effect.map(Sys.poll([{ fd, events: POLLIN }], 0), (ready) => ready.length > 0)

    // What is still queued is older than the state that the kernel will tell, and may be about an unknown slot.
    const recover = Effect.gen(function* () {
      let real = told
      for (let tries = 0; tries < MOST_SNAPSHOTS && (tries === 0 || (yield* isReadable)); tries++) {
        for (let reads = 0; reads < MOST_READS && (yield* isReadable); reads++) yield* read
        real = yield* State.snapshot(fd)
      }
      for (const raw of State.difference(told, real)) reports.push({ timeNs, events: raw.map(eventOf), resync: true })
      told = real
      lost = false
    })

    const next: Reader = Effect.suspend(() =>
      reports.length > 0 ? Effect.succeed(reports.shift()!) : Effect.andThen(lost ? recover : read, next)
    )
    return Semaphore.makeUnsafe(1).withPermit(Effect.catchTag(next, "ENODEV", () => Cause.done()))
  })
