import type { Errno, Flag, Flags } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as C from "../../generated/terminal/defs.ts"
import * as F from "../../generated/terminal/flags.ts"
import * as Check from "../check.ts"
import { type Change, fdOf } from "../handle.ts"
import { changing, getTermios, setTermios, type Terminal, type Termios } from "./handle.ts"

const places: Readonly<Record<ControlCharacter, number>> = {
  VINTR: C.VINTR,
  VQUIT: C.VQUIT,
  VERASE: C.VERASE,
  VKILL: C.VKILL,
  VEOF: C.VEOF,
  VTIME: C.VTIME,
  VMIN: C.VMIN,
  VSTART: C.VSTART,
  VSTOP: C.VSTOP,
  VSUSP: C.VSUSP,
  VEOL: C.VEOL,
  VEOL2: C.VEOL2,
  VREPRINT: C.VREPRINT,
  VDISCARD: C.VDISCARD,
  VWERASE: C.VWERASE,
  VLNEXT: C.VLNEXT
}

/** The name of an entry of `c_cc`. */
export type ControlCharacter =
  `V${"INTR" | "QUIT" | "ERASE" | "KILL" | "EOF" | "TIME" | "MIN" | "START" | "STOP" | "SUSP" | "EOL" | "EOL2" | "REPRINT" | "DISCARD" | "WERASE" | "LNEXT"}`

/**
 * C's `struct termios`. `serial` gives the speed.
 *
 * @see https://man7.org/linux/man-pages/man3/termios.3.html
 */
export interface Attributes {
  readonly iflag: Flag<"InputMode">
  readonly oflag: Flag<"OutputMode">
  readonly cflag: Flag<"ControlMode">
  readonly lflag: Flag<"LocalMode">
  /** The byte of each control character; zero turns one off. */
  readonly cc: Readonly<Record<ControlCharacter, number>>
}

/** A new mask, or the flags to take from the present one and then to add to it. */
export type FlagChange<Family extends string> =
  | Flags<Family>
  | { readonly clear?: Flags<Family> | undefined; readonly set?: Flags<Family> | undefined }

/** What to change in a terminal's attributes. The rest stays. `Attributes` is one too. */
export interface AttributeChanges {
  readonly iflag?: FlagChange<"InputMode"> | undefined
  readonly oflag?: FlagChange<"OutputMode"> | undefined
  readonly cflag?: FlagChange<"ControlMode"> | undefined
  readonly lflag?: FlagChange<"LocalMode"> | undefined
  readonly cc?: { readonly [Name in ControlCharacter]?: number | undefined } | undefined
}

/** The terminal's modes and control characters. */
export const attributes = (terminal: Terminal): Effect.Effect<Attributes, Errno> =>
  Effect.map(getTermios(fdOf(terminal)), (raw) => ({
    iflag: raw.c_iflag,
    oflag: raw.c_oflag,
    cflag: raw.c_cflag,
    lflag: raw.c_lflag,
    cc: Object.fromEntries(Object.entries(places).map(([name, at]) => [name, raw.c_cc[at]])) as Attributes["cc"]
  }))

const operation = "Terminal.setAttributes"

const maskOf = (name: string, flags: unknown): Effect.Effect<number, Errno> =>
  Effect.map(
    Effect.forEach(Array.isArray(flags) ? flags : [flags], (flag) =>
      Check.integer(operation, name, flag as number, 0, 2 ** 32 - 1)
    ),
    (all) => all.reduce((mask, flag) => mask | flag, 0)
  )

const changed = <Family extends string>(name: string, now: Flag<Family>, change: FlagChange<Family> = now) =>
  Effect.gen(function* () {
    if (typeof change !== "object" || Array.isArray(change))
      return ((yield* maskOf(name, change)) >>> 0) as Flag<Family>
    const { clear = [], set = [] } = yield* Check.options(
      operation,
      name,
      change as { clear?: unknown; set?: unknown },
      ["clear", "set"]
    )
    return (((now & ~(yield* maskOf(`${name}.clear`, clear))) | (yield* maskOf(`${name}.set`, set))) >>>
      0) as Flag<Family>
  })

const merged = (now: Termios, changes: AttributeChanges): Effect.Effect<Termios, Errno> =>
  Effect.gen(function* () {
    const { cc, cflag, iflag, lflag, oflag } = yield* Check.options(operation, "changes", changes, [
      "iflag",
      "oflag",
      "cflag",
      "lflag",
      "cc"
    ])
    const c_cc = now.c_cc.slice()
    for (const [name, byte] of Object.entries(
      yield* Check.options(operation, "cc", cc, Object.keys(places) as Array<ControlCharacter>)
    )) {
      if (byte !== undefined)
        c_cc[places[name as ControlCharacter]] = yield* Check.integer(operation, name, byte, 0, 255)
    }
    // The speed shares this word, and a speed of zero would hang up the line.
    const speed = C.CBAUD | C.CIBAUD
    const control = yield* changed("cflag", now.c_cflag, cflag)
    return {
      ...now,
      c_iflag: yield* changed("iflag", now.c_iflag, iflag),
      c_oflag: yield* changed("oflag", now.c_oflag, oflag),
      c_cflag: (((control & ~speed) | (now.c_cflag & speed)) >>> 0) as Flag<"ControlMode">,
      c_lflag: yield* changed("lflag", now.c_lflag, lflag),
      c_cc
    }
  })

/** Changes attributes at once, until the scope closes: `{ lflag: { clear: ECHO } }` hides a password. */
export const setAttributes = (terminal: Terminal, changes: AttributeChanges): Change =>
  changing(terminal, (now) => Effect.flatMap(merged(now, changes), (next) => setTermios(terminal.fd, next)))

/**
 * Passes every byte through as it comes, until the scope closes: no echo, no line editing, no signals from keys, and
 * no translation. Unlike `cfmakeraw`, it leaves the data bits, parity and flow control that `setSerial` chose.
 */
export const rawMode = (terminal: Terminal): Change =>
  changing(terminal, (now) => {
    // IXON is on in every new terminal, but only a choice of software flow control sets IXOFF.
    const flow = (now.c_iflag & F.IXOFF) === 0 ? [F.IXON] : []
    const raw = merged(now, {
      iflag: { clear: [F.IGNBRK, F.BRKINT, F.PARMRK, F.ISTRIP, F.INLCR, F.IGNCR, F.ICRNL, ...flow] },
      oflag: { clear: F.OPOST },
      lflag: { clear: [F.ECHO, F.ECHONL, F.ICANON, F.ISIG, F.IEXTEN] },
      cc: { VMIN: 1, VTIME: 0 }
    })
    return Effect.flatMap(raw, (next) => setTermios(terminal.fd, next))
  })
