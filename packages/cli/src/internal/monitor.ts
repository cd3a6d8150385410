import { Fd, type Kernel, Sys } from "@effect-linux/core"
import { Udev } from "@effect-linux/udev"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { note, paint, print, type Style, toJson } from "./output.ts"
import { filterOf, type Filters, pairLines, plainOf, summaryOf, withUdev } from "./udev.ts"

interface Flags {
  readonly filters: Filters
  readonly source: "kernel" | "udev" | undefined
  readonly properties: boolean
  readonly json: boolean
}

const styles: Readonly<Record<string, Style>> = { add: "green", remove: "red" }

const linesOf = ({ json, properties }: Flags, { action, device }: Udev.Event): ReadonlyArray<string> => {
  const now = new Date()
  const seqnum = Option.getOrNull(Option.map(device.seqnum, Number))
  if (json) return [toJson({ time: now, action, seqnum, ...plainOf(device) })]
  const time = paint("dim", `${now.toTimeString().slice(0, 8)}.${String(now.getMilliseconds()).padStart(3, "0")}`)
  const line = `${time} ${paint(styles[action] ?? "yellow", action.padEnd(7))} ${paint("plain", device.devpath)}`
  return [line + summaryOf(device), ...(properties ? pairLines(device.properties) : [])]
}

/** Without this, `monitor | head -1` would stay until the event after the first. */
const readerLeaves: Effect.Effect<void, never, Kernel> = Effect.gen(function* () {
  const fd = yield* Fd.stdout
  if ((yield* Sys.fstat(fd)).type !== "FIFO") return yield* Effect.never
  yield* Sys.poll([{ fd, events: [] }])
}).pipe(Effect.catch(() => Effect.never))

export const monitor = (flags: Flags): Effect.Effect<void, Error> =>
  Effect.gen(function* () {
    const source = flags.source ?? ((yield* Udev.isDaemonRunning) ? "udev" : "kernel")
    const events = yield* Udev.subscribe(yield* filterOf(flags.filters), { source })
    if (process.stderr.isTTY) {
      yield* note(`Waiting for events from ${source === "udev" ? "udevd" : "the kernel"}. Press Ctrl-C to stop`)
    }
    const printing = Stream.runForEach(events, (event) =>
      event._tag === "Event"
        ? print(linesOf(flags, event))
        : note("Events were lost: they came faster than they were read")
    )
    yield* Effect.raceFirst(printing, readerLeaves)
  }).pipe(Effect.scoped, withUdev)
