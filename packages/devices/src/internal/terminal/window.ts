import type { Errno } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as C from "../../generated/terminal/defs.ts"
import * as Check from "../check.ts"
import { type Change, fdOf, restoring } from "../handle.ts"
import type { Terminal } from "./handle.ts"

const Native = {
  get: Ioctl.readCmd(C.TIOCGWINSZ, C.winsize, { name: "TIOCGWINSZ" }),
  set: Ioctl.writeCmd(C.TIOCSWINSZ, C.winsize, { name: "TIOCSWINSZ" })
}

/** The size of a window, in characters and in pixels. Zero means unknown. */
export interface WindowSize {
  readonly rows: number
  readonly columns: number
  readonly xPixels: number
  readonly yPixels: number
}

/** A window size to set. Pixels that are left out become unknown. */
export interface NewWindowSize extends Pick<WindowSize, "rows" | "columns"> {
  readonly xPixels?: number | undefined
  readonly yPixels?: number | undefined
}

/** The size of the terminal's window. */
export const windowSize = (terminal: Terminal): Effect.Effect<WindowSize, Errno> =>
  Effect.map(Native.get(fdOf(terminal)), (raw) => ({
    rows: raw.ws_row,
    columns: raw.ws_col,
    xPixels: raw.ws_xpixel,
    yPixels: raw.ws_ypixel
  }))

const put = (terminal: Terminal, size: NewWindowSize): Effect.Effect<void, Errno> =>
  Effect.gen(function* () {
    const field = (name: keyof WindowSize, absent?: number) =>
      Check.integer("Terminal.setWindowSize", name, size?.[name] ?? absent!, 0, 65535)
    yield* Native.set(terminal.fd, {
      ws_row: yield* field("rows"),
      ws_col: yield* field("columns"),
      ws_xpixel: yield* field("xPixels", 0),
      ws_ypixel: yield* field("yPixels", 0)
    })
  })

const change = restoring(windowSize, put)

/** Sets the window size until the scope closes. The terminal's foreground programs get `SIGWINCH`. */
export const setWindowSize = (terminal: Terminal, size: NewWindowSize): Change => change(terminal, put(terminal, size))
