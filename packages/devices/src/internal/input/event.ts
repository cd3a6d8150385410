import { type Errno, type Fd, type Flag, Layout, Sys } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import * as C from "../../generated/input/defs.ts"
import * as F from "../../generated/input/flags.ts"

interface Codes {
  readonly EV_SYN: Flag<"SYN">
  readonly EV_KEY: Flag<"KEY">
  readonly EV_REL: Flag<"REL">
  readonly EV_ABS: Flag<"ABS">
  readonly EV_MSC: Flag<"MSC">
  readonly EV_SW: Flag<"SW">
  readonly EV_LED: Flag<"LED">
  readonly EV_SND: Flag<"SND">
  readonly EV_REP: Flag<"REP">
  readonly EV_FF: number
  readonly EV_PWR: number
  readonly EV_FF_STATUS: number
}

/** A type with one of its codes. */
export type Code = {
  readonly [T in keyof Codes]: { readonly type: Flag<"EV", T>; readonly code: Codes[T] }
}[keyof Codes]

/** One change. Its `_tag` is the name of its `type`. A key's `value` is 1 for a press, 0 for a release, 2 for a repeat. */
export type Event =
  | {
      readonly [T in keyof Codes]: {
        readonly _tag: T
        readonly type: Flag<"EV", T>
        readonly code: Codes[T]
        readonly value: number
      }
    }[keyof Codes]
  | { readonly _tag: "Unknown"; readonly type: Flag<"EV">; readonly code: number; readonly value: number }

/** The events that happened at one moment, without the `SYN_REPORT` that ends them. */
export interface Report {
  /** Since 1970. */
  readonly timeNs: bigint
  readonly events: ReadonlyArray<Event>
  /** Events were lost, and these lead from what you were told to the real state. */
  readonly resync: boolean
}

/** An event as the kernel has it. */
export interface Raw {
  readonly type: number
  readonly code: number
  readonly value: number
}

// Each has the number of a code with a newer or plainer name.
const aliases =
  /^(BTN_[ABXY]|SW_RADIO|KEY_(HANGUEL|SCREENLOCK|DIRECTION|DASHBOARD|WIMAX|ZOOM|SCREEN|BRIGHTNESS_(ZERO|TOGGLE)))$/

const tables = new Map<string, ReadonlyMap<number, string>>()

const namesIn = (family: string): ReadonlyMap<number, string> => {
  if (!tables.has(family)) {
    const belongs = (name: string) => name.replace(/^BTN_/, "KEY_").startsWith(`${family}_`) && !aliases.test(name)
    tables.set(family, new Map(Object.entries(F).flatMap(([name, code]) => (belongs(name) ? [[code, name]] : []))))
  }
  return tables.get(family)!
}

/** The C name of a code, such as `"KEY_A"` or `"BTN_LEFT"`, or else its number. It takes an `Event` too. */
export const codeName = (of: Code | Event): string => {
  const name = namesIn(namesIn("EV").get(of?.type)?.slice("EV_".length) ?? "").get(of?.code)
  return name ?? String(typeof of?.code === "number" ? of.code : Number.NaN)
}

export const eventOf = ({ code, type, value }: Raw): Event =>
  ({ _tag: namesIn("EV").get(type) ?? "Unknown", type, code, value }) as Event

/** Writes checked events as one report. */
export const writeReport = (fd: Fd, events: ReadonlyArray<Raw>): Effect.Effect<void, Errno> => {
  const all = [...events, { type: F.EV_SYN, code: F.SYN_REPORT, value: 0 }]
  return Sys.writeFull(fd, Result.getOrThrow(Layout.encode(Layout.array(C.input_event, all.length), all)))
}
