import type { Flag } from "../../../Flags.ts"
import { SIGNAL_MAX } from "../../../generated/process/defs.ts"
import * as Arg from "../../Arg.ts"
import * as Check from "../../check.ts"

/** A signal such as `SIGTERM`, or 0 for none. */
export type Signal = Flag<"SIG"> | 0

export const signal = (name = "signal"): Arg.Param<Signal> => Arg.integer(name, 0, SIGNAL_MAX)

export const pid = (name = "pid"): Arg.Param<number> => Arg.integer(name, 0, 2 ** 31 - 1)

/** A user or group id. The one value past `MAX_ID` is C's -1. */
export const MAX_ID: number = 2 ** 32 - 2

export const id = (name: string): Arg.Param<number> => Arg.integer(name, 0, MAX_ID)

/** Checks an argument whose fields are about to be read. */
export const record = <A extends object>(name: string, value: A): A =>
  typeof value === "object" && value !== null && !Array.isArray(value) ? value : Check.refuse(name, "an object", value)

/** A parameter that takes one type and passes another. `convert` throws a `Refusal` for a bad value. */
export const converted = <From, To>(param: Arg.Param<To>, convert: (value: From) => To): Arg.Param<From> =>
  Arg.input(param.name, param.role, (value, frame) => param.lower(convert(value), frame))
