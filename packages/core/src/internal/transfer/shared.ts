/**
 * Reads and writes that do not block on a description whose flags are not ours to rely on.
 */
import { PIPE_BUF, TCGETS } from "../../generated/io/defs.ts"
import { O_ACCMODE, O_CLOEXEC, O_NOCTTY, O_NONBLOCK, O_PATH, O_RDONLY, O_WRONLY } from "../../generated/io/flags.ts"
import { type Descriptor, EAGAIN } from "../descriptor.ts"
import { failure } from "../errno.ts"
import { invoke } from "../kernel.ts"
import { signature } from "../signature.ts"
import { close, open } from "../signatures.ts"
import { pending } from "../wait.ts"
import { overflows } from "./eventfd.ts"
import * as Op from "./operations.ts"

const ioctl = signature("ioctl", "syscall", { fd: "fd", request: "integer", arg: "pointer" })
const termios = new Uint8Array(256)

/** A terminal driver that reports itself writable has room for this much. */
export const TTY_CHUNK = 1024

/** What `RWF_NOWAIT` gets from a file, a kernel or an emulator that does not know it. */
export const lacksNowait = (result: number): boolean => result === failure("EOPNOTSUPP") || result === failure("ENOSYS")

/** A new, non-blocking descriptor for writing to the same file, for the caller to close; or a negative errno. */
export const reopen = (fd: Descriptor): number =>
  invoke(fd.kernel, open, [`/proc/self/fd/${fd.number}`, O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC])

// A blocking write to a pty waits until all of it fits, however little it is, and poll does not tell how much room
// there is. So it goes through a non-blocking description of our own.
const writeReopened = (op: Op.Operation, fd: Descriptor, buffers: Op.Buffers): number | undefined => {
  const own = reopen(fd)
  if (own < 0) return undefined
  const result = invoke(fd.kernel, op.plain, Op.plainArgs(op, own, buffers, undefined))
  invoke(fd.kernel, close, [own])
  return result
}

/** How much a writable descriptor takes without blocking. Other devices may take packets, which cannot be cut. */
const roomOf = (fd: Descriptor): number => {
  if (fd.description.kind === "pipe") return PIPE_BUF
  return invoke(fd.kernel, ioctl, [fd.number, TCGETS, termios]) === 0 ? TTY_CHUNK : Infinity
}

/** Whether the kernel will refuse the call outright, in which case the descriptor might never become ready. */
const isRefused = (op: Op.Operation, fd: Descriptor): boolean => {
  const { flags = 0, kind } = fd.description
  if ((flags & O_PATH) !== 0 || (flags & O_ACCMODE) === (op.write ? O_RDONLY : O_WRONLY)) return true
  return op.positioned && (kind === "pipe" || kind === "socket" || roomOf(fd) === TTY_CHUNK)
}

/** Gives the count, `EAGAIN` or another negative errno, or nothing if the descriptor is ready for a plain call. */
export const transferShared = (
  op: Op.Operation,
  fd: Descriptor,
  buffers: Op.Buffers,
  at: Op.Position
): number | undefined => {
  const { description } = fd
  if (isRefused(op, fd) || (!op.write && Op.sizeOf(buffers) === 0)) return undefined
  if (description.kind === "socket") return Op.asMessage(op, fd, buffers)
  if (description.nowait && (description.kind === "pipe" || (description.kind === "other" && !op.write))) {
    const result = Op.withoutWaiting(op, fd, buffers, at)
    if (!lacksNowait(result)) return result
    description.nowait = false
  }
  const reopened = op.write && description.kind === "pty" ? writeReopened(op, fd, buffers) : undefined
  if (reopened !== undefined) return reopened
  const events = pending(fd, op.events)
  if (events <= 0) return events || EAGAIN
  if (op.write && description.kind === "other" && overflows(fd, buffers)) return EAGAIN
  const room = op.write && Op.sizeOf(buffers) > TTY_CHUNK ? roomOf(fd) : Infinity
  return room === Infinity ? undefined : Op.plainly(op, fd, Op.slice(buffers, 0, room), at)
}
