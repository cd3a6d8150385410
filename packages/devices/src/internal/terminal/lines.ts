import { type Errno, Layout } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as C from "../../generated/terminal/defs.ts"
import * as Check from "../check.ts"
import { type Change, fdOf, restoring } from "../handle.ts"
import type { Terminal } from "./handle.ts"

const Native = {
  getLines: Ioctl.readCmd(C.TIOCMGET, Layout.i32, { name: "TIOCMGET", slow: true }),
  raise: Ioctl.writeCmd(C.TIOCMBIS, Layout.i32, { name: "TIOCMBIS", slow: true }),
  lower: Ioctl.writeCmd(C.TIOCMBIC, Layout.i32, { name: "TIOCMBIC", slow: true }),
  isExclusive: Ioctl.readCmd(C.TIOCGEXCL, Layout.i32, { name: "TIOCGEXCL" }),
  exclude: Ioctl.signalCmd(C.TIOCEXCL, { name: "TIOCEXCL" }),
  admit: Ioctl.signalCmd(C.TIOCNXCL, { name: "TIOCNXCL" })
}

/** Which modem lines are asserted. `dtr` and `rts` are outputs. */
export interface ModemLines {
  readonly dtr: boolean
  readonly rts: boolean
  readonly cts: boolean
  readonly dsr: boolean
  /** Carrier detect. */
  readonly dcd: boolean
  /** Ring indicator. */
  readonly ri: boolean
}

/** The outputs to set. One that is left out stays. */
export interface ModemOutputs {
  readonly dtr?: boolean | undefined
  readonly rts?: boolean | undefined
}

/** The modem lines. A terminal that has none, such as a pty, fails with `ENOTTY`. */
export const modemLines = (terminal: Terminal): Effect.Effect<ModemLines, Errno> =>
  Effect.map(Native.getLines(fdOf(terminal)), (bits) => ({
    dtr: (bits & C.TIOCM_DTR) !== 0,
    rts: (bits & C.TIOCM_RTS) !== 0,
    cts: (bits & C.TIOCM_CTS) !== 0,
    dsr: (bits & C.TIOCM_DSR) !== 0,
    dcd: (bits & C.TIOCM_CAR) !== 0,
    ri: (bits & C.TIOCM_RNG) !== 0
  }))

const putLines = (terminal: Terminal, { dtr, rts }: ModemOutputs): Effect.Effect<void, Errno> => {
  const put = (level: boolean, ioctl: typeof Native.raise) => {
    const bits = (dtr === level ? C.TIOCM_DTR : 0) | (rts === level ? C.TIOCM_RTS : 0)
    return bits === 0 ? Effect.void : ioctl(terminal.fd, bits)
  }
  return Effect.andThen(put(true, Native.raise), put(false, Native.lower))
}

const changeLines = restoring(modemLines, putLines)

/** Sets DTR, RTS or both until the scope closes. */
export const setModemLines = (terminal: Terminal, lines: ModemOutputs): Change =>
  Effect.gen(function* () {
    const { dtr, rts } = yield* Check.options("Terminal.setModemLines", "lines", lines, ["dtr", "rts"])
    yield* Check.flag("Terminal.setModemLines", "dtr", dtr, false)
    yield* Check.flag("Terminal.setModemLines", "rts", rts, false)
    yield* changeLines(
      terminal,
      Effect.suspend(() => putLines(terminal, { dtr, rts }))
    )
  })

const changeExclusive = restoring(
  (terminal: Terminal) => Native.isExclusive(fdOf(terminal)),
  (terminal, was) => (was === 0 ? Native.admit(terminal.fd) : Effect.void)
)

/** Makes other opens fail with `EBUSY` until the scope closes. It stops neither root nor those who have it open. */
export const exclusive = (terminal: Terminal): Change => changeExclusive(terminal, Native.exclude(fdOf(terminal)))
