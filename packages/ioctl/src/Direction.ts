/**
 * Which way the argument of an ioctl travels, as seen from the program.
 */
import { _IOC_NONE, _IOC_READ, _IOC_WRITE } from "./generated/ioctl/defs.ts"

/** The direction bits of a command. */
export type Direction = number & { readonly "~effect-linux/Direction": true }

/** No memory is passed, as in `_IO`. */
export const None: Direction = _IOC_NONE as Direction

/** The driver takes data, as in `_IOW`. */
export const Write: Direction = _IOC_WRITE as Direction

/** The driver gives data, as in `_IOR`. */
export const Read: Direction = _IOC_READ as Direction

/** The driver takes data and gives data back in the same memory, as in `_IOWR`. */
export const WriteRead: Direction = (_IOC_WRITE | _IOC_READ) as Direction
