// A module and its handle share a name, so that both `Block.size(disk)` and `(disk: Block)` work.
import * as Block from "./Block.ts"
import * as Loop from "./Loop.ts"

/** An open block device. */
type Block = Block.Block
/** An open loop device. */
type Loop = Loop.Loop

export { Block }
export { Loop }
export { type Change, type Handle, type Location, type Opened, WrongDevice } from "./internal/handle.ts"
