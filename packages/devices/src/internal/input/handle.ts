import { Errno, Fd, type Flag, Layout, O_RDONLY, O_RDWR } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as C from "../../generated/input/defs.ts"
import * as F from "../../generated/input/flags.ts"
import * as Check from "../check.ts"
import * as Handle from "../handle.ts"
import { fdOf } from "../handle.ts"
import { type Report, writeReport } from "./event.ts"
import * as Query from "./query.ts"
import { makeReader, type Reader } from "./reader.ts"

/** An open input device. */
export interface Input extends Handle.Handle<"Input"> {}

const inputs: Handle.Class<"Input"> = {
  kinds: ["Input"],
  noun: "an input event device",
  node: "CharacterDevice",
  major: C.INPUT_MAJOR,
  probe: Ioctl.readCmd(C.EVIOCGVERSION, Layout.i32, { name: "EVIOCGVERSION" })
}

// Letting go waits for every CPU.
const setGrab = Ioctl.signalCmd(C.EVIOCGRAB, { name: "EVIOCGRAB", slow: true })

// Asking for the state of keys, LEDs or switches takes their events out of the queue, so `side` is asked.
const records = new WeakMap<Fd, { readonly reader: Reader; readonly side: Fd }>()

const askSide = <A>(input: Input, ask: (fd: Fd) => Effect.Effect<A, Errno>): Effect.Effect<A, Errno> =>
  Effect.suspend(() => {
    const fd = fdOf(input)
    return ask((Fd.isOpen(fd) ? records.get(fd)?.side : undefined) ?? fd)
  })

/** How to open an input device. */
export interface OpenOptions {
  /** `setLed` needs it. It is off by default. */
  readonly writable?: boolean | undefined
}

/** Opens an input device for as long as the scope lasts. Its events are queued from now on. */
export const open = <L extends Handle.Location>(location: L, options?: OpenOptions): Handle.Opened<Input, L> =>
  Effect.gen(function* () {
    const given = yield* Check.options("Input.open", "options", options, ["writable"])
    const writable = yield* Check.flag("Input.open", "writable", given.writable, false)
    const input = yield* Handle.open(inputs, location, writable ? O_RDWR : O_RDONLY)
    if (records.has(input.fd)) return input
    const reader = yield* makeReader(input.fd)
    records.set(input.fd, { reader, side: (yield* Handle.open(inputs, location, O_RDONLY)).fd })
    return input
  }).pipe(Handle.allOrNothing)

/** Its name and ids. */
export const info = (input: Input): Effect.Effect<Query.Info, Errno> => Query.info(fdOf(input))

/** What it can report. */
export const capabilities = (input: Input): Effect.Effect<Query.Capabilities, Errno> => Query.capabilities(fdOf(input))

/** The keys and buttons that are down. */
export const keys = (input: Input): Effect.Effect<ReadonlyArray<Flag<"KEY">>, Errno> => askSide(input, Query.keys)

/** The LEDs that are lit. */
export const leds = (input: Input): Effect.Effect<ReadonlyArray<Flag<"LED">>, Errno> => askSide(input, Query.leds)

/** The switches that are on. */
export const switches = (input: Input): Effect.Effect<ReadonlyArray<Flag<"SW">>, Errno> =>
  askSide(input, Query.switches)

// The kernel answers for an axis that is not there, and ignores such an LED.
const mustHave = (operation: string, input: Input, type: number, code: number, noun: string) =>
  Effect.flatMap(Query.supported(fdOf(input), type), (codes: ReadonlyArray<number>) =>
    codes.includes(code) ? Effect.void : Check.refuse(operation, "code", `${noun} that the device has`, code)
  )

/** The value and the range of an absolute axis. */
export const axis = (input: Input, code: Flag<"ABS">): Effect.Effect<Query.Axis, Errno> =>
  Effect.andThen(mustHave("Input.axis", input, F.EV_ABS, code, "an axis"), () => Query.axis(input.fd, code))

/** The value of an `ABS_MT_` axis in each multitouch slot. `ABS_MT_TRACKING_ID` is -1 where nothing touches. */
export const slots = (input: Input, code: Flag<"ABS">): Effect.Effect<ReadonlyArray<number>, Errno> =>
  Effect.gen(function* () {
    yield* mustHave("Input.slots", input, F.EV_ABS, code, "an axis")
    if (!Query.isPerSlot(code)) return yield* Check.refuse("Input.slots", "code", "an axis of a contact", code)
    return yield* Query.slots(input.fd, code, (yield* Query.axis(input.fd, F.ABS_MT_SLOT)).maximum)
  })

/** Keeps its events from everyone else, the desktop too, until the scope closes. A second grab fails with `EBUSY`. */
export const grab = (input: Input): Handle.Change => Handle.undoing(setGrab(fdOf(input), 1), () => setGrab(input.fd, 0))

const putLed = (input: Input, code: number, lit: boolean): Effect.Effect<void, Errno> =>
  writeReport(input.fd, [{ type: F.EV_LED, code, value: Number(lit) }])

// One for each LED, so that those which the user toggles meanwhile are left alone.
const ledChanges = new Map<number, ReturnType<typeof Handle.restoring<Input, boolean>>>()

/** Sets an LED until the scope closes. The kernel ignores this while someone else has a grab. */
export const setLed = (input: Input, code: Flag<"LED">, lit: boolean): Handle.Change =>
  Effect.gen(function* () {
    yield* Check.flag("Input.setLed", "lit", lit)
    yield* mustHave("Input.setLed", input, F.EV_LED, code, "an LED")
    const changing =
      ledChanges.get(code) ??
      Handle.restoring(
        (each: Input) => Effect.map(leds(each), (now) => now.includes(code)),
        (each, before) => putLed(each, code, before)
      )
    ledChanges.set(code, changing)
    yield* Effect.catchTag(changing(input, putLed(input, code, lit)), "EBADF", (error) =>
      Fd.isOpen(input.fd)
        ? Errno.make("EBADF", { syscall: "Input.setLed", detail: "the device was not opened as writable" })
        : error
    )
  })

/**
 * What happens on the device, up to its unplugging. If the kernel drops events because they are not read in time, a
 * report with `resync` makes up for them. Each report is given once: the next stream goes on where this one stops.
 */
export const toStream = (input: Input): Stream.Stream<Report, Errno> =>
  Stream.fromEffectRepeat(
    Effect.suspend(
      () => records.get(fdOf(input))?.reader ?? Check.refuse("Input.toStream", "input", "an open Input", input)
    )
  )
