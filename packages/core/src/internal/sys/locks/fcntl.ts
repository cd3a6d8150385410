import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { O_ASYNC, O_NONBLOCK } from "../../../generated/io/flags.ts"
import * as F from "../../../generated/locks/flags.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import { fcntl as control, setInherited } from "../../description.ts"
import { type Descriptor, descriptorOf } from "../../descriptor.ts"
import { about, checked } from "../../fail.ts"
import { Refusal } from "../../refusal.ts"
import { duplicate } from "../dup.ts"
import { getLock, type LockConflict, type RangeLock, setLock } from "./ranges.ts"

const Native = {
  plain: syscall("fcntl", [Arg.fd(), Arg.int("cmd"), Arg.uint("arg")], { result: returned }),
  duplicate: syscall("fcntl", [Arg.fd(), Arg.fixed("cmd", F.F_DUPFD_CLOEXEC), Arg.integer("lowest", 0, 2 ** 31 - 1)], {
    result: returned
  })
}

const getStatus = (fd: Descriptor): number => {
  const flags = control(fd, F.F_GETFL)
  return flags >= 0 && fd.description.hidden ? flags & ~O_NONBLOCK : flags
}

const setStatus = (fd: Descriptor, wanted: number): number => {
  const { description } = fd
  const before = control(fd, F.F_GETFL)
  if (before < 0) return before
  if ((wanted & ~before & O_ASYNC) !== 0) {
    throw new Refusal("O_ASYNC would have the kernel send SIGIO, which ends the process; wait with poll instead")
  }
  const nonblocking = (wanted & O_NONBLOCK) !== 0
  const hidden = !nonblocking && (description.hidden || !description.shared)
  const result = control(fd, F.F_SETFL, hidden ? wanted | O_NONBLOCK : wanted)
  if (result < 0) return result
  description.nonblocking = nonblocking
  description.hidden = hidden
  // The kernel ignores most bits, so only it can tell what they now are.
  description.flags = Math.max(0, getStatus(fd))
  return 0
}

/** Takes the flags that `FIONBIO` has just left as if `F_SETFL` had asked for them. A negative result is an errno. */
export const adoptStatus = (fd: Descriptor): number => {
  const flags = control(fd, F.F_GETFL)
  return flags < 0 ? flags : setStatus(fd, flags)
}

const perform = (fd: Descriptor, command: number, argument: never): Effect.Effect<unknown, Errno, Scope.Scope> => {
  const finish = (result: number, value?: number): Effect.Effect<unknown, Errno> =>
    result < 0 ? Effect.fail(fd.error("fcntl", result)) : Effect.succeed(value)
  switch (command) {
    case F.F_DUPFD:
    case F.F_DUPFD_CLOEXEC:
      return duplicate(Native.duplicate, fd, argument ?? 0)
    case F.F_GETFD:
    case F.F_GETPIPE_SZ:
    case F.F_GET_SEALS:
      return call(Native.plain, fd, command, 0)
    case F.F_SETFD:
      return finish(setInherited(fd, (Check.flags("flags", argument) & F.FD_CLOEXEC) === 0))
    case F.F_GETFL: {
      const flags = getStatus(fd)
      return finish(flags, flags)
    }
    case F.F_SETFL:
      return finish(setStatus(fd, Check.flags("flags", argument)))
    case F.F_SETPIPE_SZ:
      return call(Native.plain, fd, command, Check.integer("size", argument, 0, 2 ** 31 - 1))
    case F.F_ADD_SEALS:
      return finish(control(fd, command, Check.flags("seals", argument)))
    case F.F_GETLK:
    case F.F_OFD_GETLK:
      return getLock(fd, command, argument)
    case F.F_SETLK:
    case F.F_SETLKW:
      return setLock(fd, F.F_SETLK, argument, command === F.F_SETLKW)
    case F.F_OFD_SETLK:
    case F.F_OFD_SETLKW:
      return setLock(fd, F.F_OFD_SETLK, argument, command === F.F_OFD_SETLKW)
    default:
      return Check.refuse("command", "one of the F_* commands that this package exports", command)
  }
}

/**
 * Controls a descriptor. The command decides the types of the argument and of the result.
 *
 * @see https://man7.org/linux/man-pages/man2/fcntl.2.html
 */
export const fcntl: {
  /** A duplicate with the lowest free number from `lowest` up. With either command it is close-on-exec. */
  (fd: Fd, command: Flag<"F", "F_DUPFD" | "F_DUPFD_CLOEXEC">, lowest?: number): Effect.Effect<Fd, Errno, Scope.Scope>
  /** Whether it is close-on-exec. */
  (fd: Fd, command: Flag<"F", "F_GETFD">): Effect.Effect<Flag<"FD">, Errno>
  /** The same as `Fd.setInheritable`, where `[]` is inheritable. */
  (fd: Fd, command: Flag<"F", "F_SETFD">, flags: Flags<"FD">): Effect.Effect<void, Errno>
  /** The access mode and the status flags, without an `O_NONBLOCK` that the library set for itself. */
  (fd: Fd, command: Flag<"F", "F_GETFL">): Effect.Effect<Flag<"O">, Errno>
  /** Sets the status flags. `O_NONBLOCK` chooses `EAGAIN` over waiting; `O_ASYNC` is refused. */
  (fd: Fd, command: Flag<"F", "F_SETFL">, flags: Flags<"O">): Effect.Effect<void, Errno>
  /** The capacity of a pipe in bytes. */
  (fd: Fd, command: Flag<"F", "F_GETPIPE_SZ">): Effect.Effect<number, Errno>
  /** Sets the capacity of a pipe, and gives what the kernel rounded it up to. */
  (fd: Fd, command: Flag<"F", "F_SETPIPE_SZ">, size: number): Effect.Effect<number, Errno>
  /** The seals of a memory file. */
  (fd: Fd, command: Flag<"F", "F_GET_SEALS">): Effect.Effect<Flag<"F_SEAL">, Errno>
  /** Seals a memory file, for good. */
  (fd: Fd, command: Flag<"F", "F_ADD_SEALS">, seals: Flags<"F_SEAL">): Effect.Effect<void, Errno>
  /** A lock that stands in the way of this one, if there is any. */
  (
    fd: Fd,
    command: Flag<"F", "F_GETLK" | "F_OFD_GETLK">,
    lock: RangeLock
  ): Effect.Effect<Option.Option<LockConflict>, Errno>
  /** Locks or unlocks a range. The `W` forms wait, interruptibly; the others fail with `EAGAIN`. */
  (
    fd: Fd,
    command: Flag<"F", "F_SETLK" | "F_SETLKW" | "F_OFD_SETLK" | "F_OFD_SETLKW">,
    lock: RangeLock
  ): Effect.Effect<void, Errno>
} = (fd: Fd, command: number, argument?: unknown) =>
  checked(about("fcntl", fd), () => perform(descriptorOf("fd", fd), command, argument as never)) as Effect.Effect<
    never,
    Errno
  >
