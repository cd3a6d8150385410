import type { Layout } from "@effect-linux/core"
import { Check, orThrow } from "@effect-linux/core/internal"
import { constVoid, identity } from "effect/Function"
import * as Command from "../Command.ts"
import * as Direction from "../Direction.ts"
import type { Loan } from "./loan.ts"
import { fromPlan, type Ioctl, settingsOf, sizeOf, type ValueOptions } from "./model.ts"
import { byValue, type Plan } from "./send.ts"
import { encoded, harmless, integer } from "./value.ts"

/** An ioctl that takes an integer or nothing. */
export type Signal<A> = Ioctl<[value?: number | bigint], A, "signal", undefined>

/** An ioctl whose argument is the value itself. */
export type WriteValue<L extends Layout.Any> = Ioctl<[value: Layout.Input<L>], void, "writeValue", L>

const plan = <In, A>(
  command: number,
  options: ValueOptions | undefined,
  toInteger: (input: In, loan: Loan) => number | bigint,
  lift: (returned: number) => A
): Plan<In, A> => ({
  ...settingsOf(command, options, "unsafeValue"),
  signature: byValue,
  lower: options?.unsafeValue === true ? toInteger : (input, loan) => harmless(loan.kernel, toInteger(input, loan)),
  lift
})

/** `signal` for any command number. */
export const signalCmd = (command: Command.Command, options?: ValueOptions): Signal<void> =>
  fromPlan("signal", undefined, plan(command, options, integer, constVoid))

/** `signal` for any command number, giving the return value. */
export const signalCmdRet = (command: Command.Command, options?: ValueOptions): Signal<number> =>
  fromPlan("signal", undefined, plan(command, options, integer, identity<number>))

/** An `_IO` command: it passes no memory, only an integer, which is zero if it is left out. */
export const signal = (type: Command.Type, number: number, options?: ValueOptions): Signal<void> =>
  signalCmd(Command.make(Direction.None, type, number), options)

/** `signal`, giving the return value. */
export const signalRet = (type: Command.Type, number: number, options?: ValueOptions): Signal<number> =>
  signalCmdRet(Command.make(Direction.None, type, number), options)

/** `writeValue` for any command number. */
export const writeValueCmd = <L extends Layout.Any>(
  command: Command.Command,
  layout: L,
  options?: ValueOptions
): WriteValue<L> => {
  orThrow("ioctl", () => Check.integer("the size of a value", sizeOf(layout), 1, 8))
  const toInteger = (value: Layout.Input<L>, loan: Loan) => encoded(layout, value as never, loan)
  return fromPlan("writeValue", layout, plan(command, options, toInteger, constVoid))
}

/** An `_IOW` command that takes the value itself, not a pointer to it. The layout gives the size in the number. */
export const writeValue = <L extends Layout.Any>(
  type: Command.Type,
  number: number,
  layout: L,
  options?: ValueOptions
): WriteValue<L> => writeValueCmd(Command.make(Direction.Write, type, number, sizeOf(layout)), layout, options)
