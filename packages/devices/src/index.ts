// A module and its handle share a name, so that both `Block.size(disk)` and `(disk: Block)` work.
import * as Block from "./Block.ts"
import * as Loop from "./Loop.ts"
import * as Terminal from "./Terminal.ts"
import * as Tun from "./Tun.ts"

/** An open block device. */
type Block = Block.Block
/** An open loop device. */
type Loop = Loop.Loop
/** An open terminal. */
type Terminal = Terminal.Terminal
/** An open tun or tap interface. */
type Tun = Tun.Tun

export { Block }
export { Loop }
export { Terminal }
export { Tun }
export * from "./generated/terminal/flags.ts"
export { type Change, type Handle, type Location, type Opened, WrongDevice } from "./internal/handle.ts"
