import { type Errno, type Layout, O_RDWR } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as C from "../../generated/terminal/defs.ts"
import * as Handle from "../handle.ts"

/** An open terminal. */
export interface Terminal extends Handle.Handle<"Terminal"> {}

export type Termios = Layout.Type<typeof C.termios2>

export const getTermios: Ioctl.Read<typeof C.termios2> = Ioctl.readCmd(C.TCGETS2, C.termios2, { name: "TCGETS2" })

// A USB adapter is told over the bus, which takes milliseconds.
export const setTermios: Ioctl.Write<typeof C.termios2> = Ioctl.writeCmd(C.TCSETS2, C.termios2, {
  name: "TCSETS2",
  slow: true
})

export const terminals: Handle.Class<"Terminal"> = {
  kinds: ["Terminal"],
  noun: "a terminal",
  node: "CharacterDevice",
  subsystem: "tty",
  probe: getTermios
}

/**
 * Opens a terminal for reading and writing, for as long as the scope lasts. It does not wait for a carrier, and it does
 * not become the controlling terminal. For the program's own, pass `Fd.stdin`'s descriptor or `"/dev/tty"`.
 */
export const open = <L extends Handle.Location>(location: L): Handle.Opened<Terminal, L> =>
  Handle.open(terminals, location, O_RDWR)

const restoring = Handle.restoring(
  (terminal: Terminal) => getTermios(Handle.fdOf(terminal)),
  (terminal, saved) => setTermios(terminal.fd, saved)
)

/** Changes the termios until the scope closes. */
export const changing = <A>(terminal: Terminal, change: (now: Termios) => Effect.Effect<A, Errno>): Handle.Change<A> =>
  restoring(terminal, Effect.flatMap(getTermios(Handle.fdOf(terminal)), change))
