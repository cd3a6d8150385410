/**
 * Finding out about an open file description, and handing one over.
 */
import {
  F_GETFL,
  F_SETFD,
  F_SETFL,
  FD_CLOEXEC,
  MEM_MAJOR,
  stat,
  TTYAUX_MAJOR,
  UNIX98_PTY_SLAVE_MAJOR
} from "../generated/io/defs.ts"
import { O_NONBLOCK, S_IFBLK, S_IFCHR, S_IFDIR, S_IFIFO, S_IFMT, S_IFREG, S_IFSOCK } from "../generated/io/flags.ts"
import { offsetOf } from "../Layout.ts"
import { Cell } from "./cell.ts"
import type { Descriptor, Kind } from "./descriptor.ts"
import { invoke } from "./kernel.ts"
import { shared } from "./shared.ts"
import * as Common from "./signatures.ts"
import { major } from "./sys/devnum.ts"

/** For the commands that take an integer or nothing. */
export const fcntl = (descriptor: Descriptor, command: number, argument = 0): number =>
  invoke(descriptor.kernel, Common.fcntl, [descriptor.number, command, argument])

const status = new Cell(stat.size)

const MODE = offsetOf(stat, "st_mode")
const RDEV = offsetOf(stat, "st_rdev")

const driverOfStatus = (): number => major(status.view.getBigUint64(RDEV, true))

// Most opens pass through here, so it reads two fields and does not decode the struct.
const kindOfStatus = (): Kind => {
  switch (status.view.getUint32(MODE, true) & S_IFMT) {
    case S_IFREG:
    case S_IFDIR:
    case S_IFBLK:
      return "file"
    case S_IFIFO:
      return "pipe"
    case S_IFSOCK:
      return "socket"
    case S_IFCHR: {
      const driver = driverOfStatus()
      return driver === MEM_MAJOR ? "memory" : driver === UNIX98_PTY_SLAVE_MAJOR ? "pty" : "other"
    }
    default:
      return "other"
  }
}

// The one major number that is left out here has /dev/ptmx, and other names for terminals that are open anyway.
const drains = (kind: Kind): boolean => {
  const type = status.view.getUint32(MODE, true) & S_IFMT
  return type === S_IFBLK || (type === S_IFCHR && kind === "other" && driverOfStatus() !== TTYAUX_MAJOR)
}

/** Fills in the `kind` and `flags` of a description. A negative result is an errno. */
export const classify = (descriptor: Descriptor): number => {
  const { description } = descriptor
  if (description.flags === undefined) {
    const flags = fcntl(descriptor, F_GETFL)
    if (flags < 0) return flags
    description.flags = flags
  }
  if (description.kind === undefined) {
    const result = invoke(descriptor.kernel, Common.fstat, [descriptor.number, status])
    if (result < 0) return result
    description.kind = kindOfStatus()
    description.drains = drains(description.kind)
  }
  return 0
}

/**
 * Gets a description ready for another process: takes off an `O_NONBLOCK` that was only for our sake, since most
 * programs fail on `EAGAIN`, and stops relying on its flags. A negative result is an errno.
 */
export const share = (descriptor: Descriptor): number => {
  const { description } = descriptor
  description.shared = true
  if (!description.hidden) return 0
  const flags = fcntl(descriptor, F_GETFL)
  const result = flags < 0 || (flags & O_NONBLOCK) === 0 ? flags : fcntl(descriptor, F_SETFL, flags & ~O_NONBLOCK)
  if (result < 0) return result
  description.hidden = false
  return 0
}

/** The numbers that users have made inheritable, as opposed to those that other code has left so. */
export const inheritable: Set<number> = shared("inheritable", () => new Set())

/** Lets children inherit a descriptor, or stops that. A negative result is an errno. */
export const setInherited = (descriptor: Descriptor, inherited: boolean): number => {
  const result = (inherited ? share(descriptor) : 0) || fcntl(descriptor, F_SETFD, inherited ? 0 : FD_CLOEXEC)
  if (result >= 0) inheritable[inherited ? "add" : "delete"](descriptor.number)
  return result
}
