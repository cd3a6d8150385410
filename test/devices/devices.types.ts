import type { Effect, Scope } from "effect"
import type { Errno, Fd, Kernel } from "effect-linux/core"
import { Block, ECHO, IXON, Loop, Terminal, Tun, type WrongDevice } from "effect-linux/devices"
import type { Device, Udev } from "effect-linux/udev"

declare const terminal: Terminal
declare const block: Block
declare const loop: Loop
declare const fd: Fd
declare const device: Device

export const byPath: Effect.Effect<Block, Errno | WrongDevice, Kernel | Scope.Scope> = Block.open("/dev/sda")
export const byDevice: Effect.Effect<Block, Errno | WrongDevice, Kernel | Udev | Scope.Scope> = Block.open(device)
export const loopIsBlock: Effect.Effect<bigint, Errno> = Block.size(loop)

// @ts-expect-error A terminal is no block device.
Block.size(terminal)
// @ts-expect-error Not every block device is a loop device.
Loop.status(block)
// @ts-expect-error A descriptor has not been checked.
Terminal.rawMode(fd)
// @ts-expect-error Nor has an object that holds one.
Tun.mtu({ fd, name: "tun0", type: "tun" })
// @ts-expect-error A flag of another field.
Terminal.setAttributes(terminal, { lflag: { clear: [ECHO, IXON] } })
// @ts-expect-error No such parity.
Terminal.setSerial(terminal, { parity: "EVEN" })
// @ts-expect-error A change needs a scope to undo it.
export const unscoped: Effect.Effect<void, Errno> = Terminal.rawMode(terminal)
// @ts-expect-error A Device is opened through Udev.
export const noUdev: Effect.Effect<Block, Errno | WrongDevice, Kernel | Scope.Scope> = Block.open(device)
