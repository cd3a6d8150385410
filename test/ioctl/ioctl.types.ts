import type { Effect, Scope } from "effect"
import { type Errno, type Fd, Layout, type Region } from "effect-linux/core"
import { Command, Direction, Ioctl } from "effect-linux/ioctl"

declare const fd: Fd
declare const immutable: Region<false>
const Size = Layout.struct({ rows: Layout.u16, columns: Layout.u16 })
const Lists = Layout.struct({ ids: Layout.pointer, count: Layout.u32 })
const Request = Layout.struct({ label: Layout.cString(8), fd: Layout.i32 })
const lists = Ioctl.writeRead(1, 1, Lists)

export const size: Effect.Effect<bigint, Errno> = Ioctl.read(0x12, 114, Layout.u64)(fd)
export const kept: Effect.Effect<{ returned: number; value: { rows: number } }, Errno> = Ioctl.readCmdRet(1, Size)(fd)
export const count: Effect.Effect<number, Errno> = Ioctl.writeRet("T", 1, Size)(fd, { rows: 1 })
export const made: Effect.Effect<Fd, Errno, Scope.Scope> = Ioctl.returnsFd(Ioctl.signalRet(1, 1))(fd, 2)
export const inField: Effect.Effect<{ label: string; fd: Fd }, Errno, Scope.Scope> = Ioctl.returnsFd(
  Ioctl.writeRead(1, 1, Request),
  "fd"
)(fd, {})
export const filled: Effect.Effect<{ ids: Array<bigint>; count: number }, Errno> = Ioctl.countThenFill(
  Ioctl.writeRead(1, 1, Lists),
  {
    ids: { count: "count", element: Layout.u64 }
  }
)(fd)
export const info: Ioctl.Info<"read", typeof Size> = Ioctl.readCmd(1, Size)
export const general: Ioctl<[], bigint> = Ioctl.readCmd(1, Layout.u64)

// @ts-expect-error A bare number is no direction.
Command.make(2, 1, 1, 1)
// @ts-expect-error The direction comes first.
Command.make("T", Direction.Read, 1, 1)
// @ts-expect-error A number is no Fd.
Ioctl.read(1, 1, Size)(3)
// @ts-expect-error A read takes no value.
Ioctl.read(1, 1, Size)(fd, { rows: 1 })
// @ts-expect-error A write needs one.
Ioctl.write(1, 1, Size)(fd)
// @ts-expect-error No such field.
Ioctl.write(1, 1, Size)(fd, { row: 1 })
// @ts-expect-error A 64-bit result is a bigint.
export const narrow: Effect.Effect<number, Errno> = Ioctl.read(1, 1, Layout.u64)(fd)
// @ts-expect-error A signal passes no memory.
Ioctl.signal(1, 1)(fd, new Uint8Array(1))
// @ts-expect-error The driver writes to it.
Ioctl.readBytes(1, 1)(fd, immutable)
// @ts-expect-error The same behind a pointer.
lists(fd, { ids: immutable })
// @ts-expect-error It takes an Fd, not a number.
Ioctl.writeValue(1, 1, Ioctl.fd)(fd, 4)
// @ts-expect-error A returned descriptor needs a scope.
export const unscoped: Effect.Effect<Fd, Errno> = Ioctl.returnsFd(Ioctl.signalRet(1, 1))(fd)
// @ts-expect-error It drops the return value.
Ioctl.returnsFd(Ioctl.signal(1, 1))
// @ts-expect-error That field is no integer.
Ioctl.returnsFd(Ioctl.writeRead(1, 1, Request), "label")
// @ts-expect-error No such pointer.
Ioctl.countThenFill(lists, { idz: { count: "count", element: Layout.u8 } })
// @ts-expect-error No such count.
Ioctl.countThenFill(lists, { ids: { count: "total", element: Layout.u8 } })
