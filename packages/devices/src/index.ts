// A module and its handle share a name, so that both `Block.size(disk)` and `(disk: Block)` work.
import * as Block from "./Block.ts"
import * as Drm from "./Drm.ts"
import * as I2c from "./I2c.ts"
import * as Input from "./Input.ts"
import * as Loop from "./Loop.ts"
import * as Terminal from "./Terminal.ts"
import * as Tun from "./Tun.ts"

/** An open block device. */
type Block = Block.Block
/** An open graphics card. */
type Drm = Drm.Drm
/** An open I2C or SMBus adapter. */
type I2c = I2c.I2c
/** An open input device. */
type Input = Input.Input
/** An open loop device. */
type Loop = Loop.Loop
/** An open terminal. */
type Terminal = Terminal.Terminal
/** An open tun or tap interface. */
type Tun = Tun.Tun

export { Block }
export { Drm }
export { I2c }
export { Input }
export { Loop }
export { Terminal }
export { Tun }
export * from "./generated/drm/flags.ts"
export * from "./generated/i2c/flags.ts"
export * from "./generated/input/flags.ts"
export * from "./generated/terminal/flags.ts"
export { type Change, type Handle, type Location, type Opened, WrongDevice } from "./internal/handle.ts"
