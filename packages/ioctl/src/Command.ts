/**
 * The numbers of ioctls. These functions are pure, so they throw their `EINVAL`.
 */
import { Check, orThrow } from "@effect-linux/core/internal"
import * as Direction from "./Direction.ts"
import {
  _IOC_DIRMASK,
  _IOC_DIRSHIFT,
  _IOC_NRMASK,
  _IOC_NRSHIFT,
  _IOC_SIZEMASK,
  _IOC_SIZESHIFT,
  _IOC_TYPEMASK,
  _IOC_TYPESHIFT
} from "./generated/ioctl/defs.ts"

/** The number of an ioctl: an unsigned 32-bit integer. */
export type Command = number

/** The driver's letter or number: `"T"` and `0x54` are the same. */
export type Type = number | string

/** The fields of a command. */
export interface Parts {
  readonly direction: Direction.Direction
  readonly type: number
  readonly number: number
  readonly size: number
}

/** The largest size that a command can state. */
export const maxSize: number = _IOC_SIZEMASK

const typeOf = (type: Type): number => {
  if (typeof type !== "string") return Check.integer("type", type, 0, _IOC_TYPEMASK)
  return type.length === 1 && type.charCodeAt(0) <= _IOC_TYPEMASK
    ? type.charCodeAt(0)
    : Check.refuse("type", "one character that fits a byte", type)
}

/** C's `_IOC(direction, type, number, size)`. A field that is out of range is refused by name. */
export const make = (direction: Direction.Direction, type: Type, number: number, size = 0): Command =>
  orThrow(
    "ioctl",
    () =>
      ((Check.integer("direction", direction, 0, _IOC_DIRMASK) << _IOC_DIRSHIFT) |
        (typeOf(type) << _IOC_TYPESHIFT) |
        (Check.integer("number", number, 0, _IOC_NRMASK) << _IOC_NRSHIFT) |
        (Check.integer("size", size, 0, _IOC_SIZEMASK) << _IOC_SIZESHIFT)) >>>
      0
  )

/** Takes a command apart. A negative one is taken as C's `int`. */
export const decode = (command: Command): Parts => {
  orThrow("ioctl", () => Check.integer("command", command, -(2 ** 31), 2 ** 32 - 1))
  return {
    direction: ((command >>> _IOC_DIRSHIFT) & _IOC_DIRMASK) as Direction.Direction,
    type: (command >>> _IOC_TYPESHIFT) & _IOC_TYPEMASK,
    number: (command >>> _IOC_NRSHIFT) & _IOC_NRMASK,
    size: (command >>> _IOC_SIZESHIFT) & _IOC_SIZEMASK
  }
}

/** A command as C would spell it, such as `_IOR(0x12, 114, 8)` or `_IO('T', 19)`. */
export const format = (command: Command): string => {
  const { direction, number, size, type } = decode(command)
  const letter = String.fromCharCode(type)
  const fields = `${/[A-Za-z]/.test(letter) ? `'${letter}'` : `0x${type.toString(16)}`}, ${number}`
  if (direction === Direction.None) return size === 0 ? `_IO(${fields})` : `_IOC(_IOC_NONE, ${fields}, ${size})`
  return `_IO${direction & Direction.Write ? "W" : ""}${direction & Direction.Read ? "R" : ""}(${fields}, ${size})`
}
