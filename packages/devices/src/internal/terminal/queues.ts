import { type Errno, Fd, Layout, type Source } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Clock from "effect/Clock"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import * as C from "../../generated/terminal/defs.ts"
import * as Check from "../check.ts"
import { fdOf } from "../handle.ts"
import type { Terminal } from "./handle.ts"

const Native = {
  unsent: Ioctl.readCmd(C.TIOCOUTQ, Layout.i32, { name: "TIOCOUTQ" }),
  // With a value other than zero it sends no break, and only waits.
  drain: Ioctl.signalCmd(C.TCSBRK, { name: "TCSBRK", slow: true }),
  flush: Ioctl.signalCmd(C.TCFLSH, { name: "TCFLSH" })
}

/** What the terminal receives. The stream ends when the other side hangs up, which Linux reports as `EIO`. */
export const toStream = (terminal: Terminal): Stream.Stream<Uint8Array, Errno> =>
  Stream.catchTag(Fd.toStream(fdOf(terminal)), "EIO", () => Stream.empty)

/** Sends each chunk in full. */
export const toSink = (terminal: Terminal): Sink.Sink<void, Source | string, never, Errno> => Fd.toSink(fdOf(terminal))

/** Waits until all that was written has been sent. Flow control can make that last for ever, so it is interruptible. */
export const drain = (terminal: Terminal): Effect.Effect<void, Errno> =>
  Effect.gen(function* () {
    // Linux has no event for an empty queue. Only the wait for the hardware's few bytes is left to a thread.
    for (let millis = 1; (yield* Native.unsent(fdOf(terminal))) > 0; millis = Math.min(millis * 2, 16)) {
      yield* Clock.Clock.defaultValue().sleep(Duration.millis(millis))
    }
    yield* Native.drain(terminal.fd, 1)
  })

const queues = { input: C.TCIFLUSH, output: C.TCOFLUSH, both: C.TCIOFLUSH }

/** Throws away what was received but not read, what was written but not sent, or both. */
export const flush = (terminal: Terminal, queue: "input" | "output" | "both"): Effect.Effect<void, Errno> =>
  Effect.flatMap(Check.oneOf("Terminal.flush", "queue", queue, ["input", "output", "both"]), () =>
    Native.flush(fdOf(terminal), queues[queue])
  )
