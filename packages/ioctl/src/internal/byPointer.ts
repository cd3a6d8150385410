import { Layout } from "@effect-linux/core"
import { constVoid, identity } from "effect/Function"
import * as Command from "../Command.ts"
import * as Direction from "../Direction.ts"
import type { Loan } from "./loan.ts"
import { fromPlan, type Ioctl, type Options, type Returned, settingsOf, sizeOf } from "./model.ts"
import { byPointer } from "./send.ts"

/** An ioctl that fills in an `L`. */
export type Read<L extends Layout.Any, A = Layout.Type<L>> = Ioctl<[], A, "read", L>

/** An ioctl that is given an `L`. */
export type Write<L extends Layout.Any, A = void> = Ioctl<[value: Layout.Input<L>], A, "write", L>

/** An ioctl that is given an `L` and changes it. */
export type WriteRead<L extends Layout.Any, A = Layout.Type<L>> = Ioctl<[value: Layout.Input<L>], A, "writeRead", L>

const declare = <K extends "read" | "write" | "writeRead", L extends Layout.Any, A>(
  kind: K,
  command: number,
  layout: L,
  options: Options | undefined,
  lift: (returned: number, loan: Loan) => A
): Ioctl<[value?: unknown], A, K, L> => {
  const size = sizeOf(layout)
  const empty = (_: unknown, loan: Loan) => loan.argument(size).bytes
  const filled = (value: unknown, loan: Loan) => {
    const { bytes, view } = loan.argument(Layout.sizeOf(layout, value as never))
    layout.unsafeWrite(view, 0, value as never, loan)
    return bytes
  }
  const lower = kind === "read" ? empty : filled
  return fromPlan(kind, layout, { ...settingsOf(command, options), signature: byPointer, lower, lift })
}

const decoded =
  <L extends Layout.Any>(layout: L) =>
  (_: number, loan: Loan): Layout.Type<L> =>
    layout.unsafeRead(loan.cell!.view, 0) as Layout.Type<L>

const both =
  <L extends Layout.Any>(layout: L) =>
  (returned: number, loan: Loan): Returned<Layout.Type<L>> => ({ returned, value: decoded(layout)(returned, loan) })

/** `read` for any command number. */
export const readCmd = <L extends Layout.Any>(command: Command.Command, layout: L, options?: Options): Read<L> =>
  declare("read", command, layout, options, decoded(layout))

/** `read` for any command number, giving the return value too. */
export const readCmdRet = <L extends Layout.Any>(
  command: Command.Command,
  layout: L,
  options?: Options
): Read<L, Returned<Layout.Type<L>>> => declare("read", command, layout, options, both(layout))

/** An `_IOR` command: the driver fills in the argument. */
export const read = <L extends Layout.Any>(type: Command.Type, number: number, layout: L, options?: Options): Read<L> =>
  readCmd(Command.make(Direction.Read, type, number, sizeOf(layout)), layout, options)

/** `read`, giving the return value too. */
export const readRet = <L extends Layout.Any>(
  type: Command.Type,
  number: number,
  layout: L,
  options?: Options
): Read<L, Returned<Layout.Type<L>>> =>
  readCmdRet(Command.make(Direction.Read, type, number, sizeOf(layout)), layout, options)

/** `write` for any command number. */
export const writeCmd = <L extends Layout.Any>(command: Command.Command, layout: L, options?: Options): Write<L> =>
  declare("write", command, layout, options, constVoid)

/** `write` for any command number, giving the return value. */
export const writeCmdRet = <L extends Layout.Any>(
  command: Command.Command,
  layout: L,
  options?: Options
): Write<L, number> => declare("write", command, layout, options, identity<number>)

/** An `_IOW` command: the driver reads the argument. */
export const write = <L extends Layout.Any>(
  type: Command.Type,
  number: number,
  layout: L,
  options?: Options
): Write<L> => writeCmd(Command.make(Direction.Write, type, number, sizeOf(layout)), layout, options)

/** `write`, giving the return value. */
export const writeRet = <L extends Layout.Any>(
  type: Command.Type,
  number: number,
  layout: L,
  options?: Options
): Write<L, number> => writeCmdRet(Command.make(Direction.Write, type, number, sizeOf(layout)), layout, options)

/** `writeRead` for any command number. */
export const writeReadCmd = <L extends Layout.Any>(
  command: Command.Command,
  layout: L,
  options?: Options
): WriteRead<L> => declare("writeRead", command, layout, options, decoded(layout))

/** `writeRead` for any command number, giving the return value too. */
export const writeReadCmdRet = <L extends Layout.Any>(
  command: Command.Command,
  layout: L,
  options?: Options
): WriteRead<L, Returned<Layout.Type<L>>> => declare("writeRead", command, layout, options, both(layout))

/** An `_IOWR` command: the driver reads the argument, and leaves its answer there. */
export const writeRead = <L extends Layout.Any>(
  type: Command.Type,
  number: number,
  layout: L,
  options?: Options
): WriteRead<L> => writeReadCmd(Command.make(Direction.WriteRead, type, number, sizeOf(layout)), layout, options)

/** `writeRead`, giving the return value too. */
export const writeReadRet = <L extends Layout.Any>(
  type: Command.Type,
  number: number,
  layout: L,
  options?: Options
): WriteRead<L, Returned<Layout.Type<L>>> =>
  writeReadCmdRet(Command.make(Direction.WriteRead, type, number, sizeOf(layout)), layout, options)
