/**
 * Commands that carry the size of the caller's buffer, such as `EVIOCGNAME(len)`.
 */
import { Errno, type Fd, type Target } from "@effect-linux/core"
import { about, Check } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import { identity } from "effect/Function"
import * as Command from "../Command.ts"
import * as Direction from "../Direction.ts"
import { _IOC_SIZESHIFT } from "../generated/ioctl/defs.ts"
import type { Loan } from "./loan.ts"
import { described, type Ioctl, type Options, type Returned, settingsOf } from "./model.ts"
import { byPointer, describe, type Plan, refusal, send, type Settings } from "./send.ts"

/** An ioctl whose number holds the size of its buffer. */
export type Sized<Args extends ReadonlyArray<unknown>, A> = Ioctl<Args, A, "buffer", undefined>

const declare = <In, A>(
  type: Command.Type,
  number: number,
  options: Options | undefined,
  body: (settings: Settings, fd: Fd, input: In) => Effect.Effect<A, Errno>
): Sized<[input?: In], A> => {
  const settings = settingsOf(Command.make(Direction.Read, type, number), options)
  const call = (fd: Fd, input?: In) =>
    Effect.suspend(() => {
      try {
        return body(settings, fd, input as In)
      } catch (thrown) {
        return refusal(settings, fd, thrown)
      }
    })
  return described(call, { command: settings.command, kind: "buffer", layout: undefined })
}

const sized = <A>(
  settings: Settings,
  size: number,
  lower: Plan<number, A>["lower"],
  lift: Plan<number, A>["lift"]
): Plan<number, A> => ({
  ...settings,
  command: settings.command + (Check.integer("size", size, 0, Command.maxSize) << _IOC_SIZESHIFT),
  signature: byPointer,
  lower,
  lift
})

const empty = (size: number, loan: Loan): Uint8Array => loan.argument(size).bytes

const answer = (returned: number, loan: Loan): Returned<Uint8Array> => ({
  returned,
  value: loan.cell!.bytes.slice(0, returned)
})

/**
 * Reads into your memory, and gives the return value, which for most drivers is a length. The driver works on a guarded
 * copy, so it sees what the memory held, and bytes that it does not write stay as they were.
 */
export const readBytes = (type: Command.Type, number: number, options?: Options): Sized<[into: Target], number> =>
  declare(type, number, options, (settings, fd, into: Target) => {
    const { length } = Check.bytes("into", into, true)
    const lower = (size: number, loan: Loan) =>
      loan.standIn("into", Check.bytes("into", into, true).subarray(0, size), true).bytes
    return send(sized(settings, length, lower, identity), fd, length)
  })

/** Reads `size` bytes into new memory. Those that the driver does not write are zero. */
export const readBuffer = (type: Command.Type, number: number, options?: Options): Sized<[size: number], Uint8Array> =>
  declare(type, number, options, (settings, fd, size: number) =>
    send(
      sized(settings, size, empty, (_, loan) => loan.cell!.bytes.slice()),
      fd,
      size
    )
  )

const grow = (settings: Settings, fd: Fd, size: number, stated: boolean): Effect.Effect<Uint8Array, Errno> => {
  const plan = sized(settings, size, empty, answer)
  return Effect.flatMap(send(plan, fd, size), ({ returned, value }) => {
    // A full buffer may have been cut short, unless the driver has shown that it reports the whole length.
    if (returned < size || (returned === size && stated)) return Effect.succeed(value)
    if (returned <= Command.maxSize && size < Command.maxSize) {
      return grow(settings, fd, returned > size ? returned : Math.min(size * 2, Command.maxSize), returned > size)
    }
    const detail = `${describe(plan)}: the answer does not fit the ${Command.maxSize} bytes that a command can state`
    return Effect.fail(Errno.make("EOVERFLOW", { ...about("ioctl", fd), detail }))
  })
}

/**
 * Reads an answer of unknown length from a driver that returns the length, whole or clamped to the buffer. It starts
 * with `size` bytes (256 by default) and grows; past `Command.maxSize` it fails with `EOVERFLOW`.
 */
export const readVariableBuffer = (
  type: Command.Type,
  number: number,
  options?: Options
): Sized<[size?: number], Uint8Array> =>
  declare(type, number, options, (settings, fd, size: number = 256) =>
    grow(settings, fd, Math.max(Check.integer("size", size, 0, Command.maxSize), 1), false)
  )
