import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { AT_FDCWD } from "../../../generated/io/flags.ts"
import { FSMOUNT_CLOEXEC, FSOPEN_CLOEXEC } from "../../../generated/system/defs.ts"
import * as F from "../../../generated/system/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Name from "../../../Name.ts"
import type { Source } from "../../../Region.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call, nameOf } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import { isDescriptor } from "../../descriptor.ts"
import { amend, quote } from "../../errno.ts"
import { about, checked } from "../../fail.ts"
import { invoke } from "../../kernel.ts"
import { signature } from "../../signature.ts"
import type { Dir } from "../types.ts"

const head = [Arg.fd(), Arg.constant<"FSCONFIG">("command")] as const
const key = Arg.text("key")
const noValue = Arg.fixed("value", null)
const noAux = Arg.fixed("aux", 0)
const file = { way: "file" } as const

const Native = {
  fsopen: syscall("fsopen", [Arg.path("type"), Arg.fixed("flags", FSOPEN_CLOEXEC)], { result: returned }),
  fspick: syscall("fspick", [Arg.dir(), Arg.path(), Arg.flags<"FSPICK">("flags", F.FSPICK_CLOEXEC)], {
    ...file,
    result: returned
  }),
  fsmount: syscall("fsmount", [Arg.fd(), Arg.fixed("flags", FSMOUNT_CLOEXEC), Arg.flags<"MOUNT_ATTR">("attributes")], {
    result: returned
  }),
  flag: syscall("fsconfig", [...head, key, noValue, noAux]),
  string: syscall("fsconfig", [...head, key, Arg.text("value"), noAux], file),
  binary: syscall("fsconfig", [...head, key, Arg.source("value"), Arg.length()]),
  path: syscall("fsconfig", [...head, key, Arg.path("value"), Arg.dir()], file),
  fd: syscall("fsconfig", [...head, key, noValue, Arg.fd("value")]),
  command: syscall("fsconfig", [...head, Arg.fixed("key", null), noValue, noAux], file),
  read: signature("read", "libc", { fd: "fd", buf: "pointer", count: "length" }, { returns: "long" })
}

const contexts = new WeakSet<Fd>()

const asContext = <R>(opening: Effect.Effect<Fd, Errno, R>): Effect.Effect<Fd, Errno, R> =>
  Effect.map(opening, (fd) => (contexts.add(fd), fd))

/** Adds the reason that a file system has left on its context. Any other descriptor must not be read. */
const explained = <A, R>(fd: Fd, self: Effect.Effect<A, Errno, R>): Effect.Effect<A, Errno, R> =>
  Effect.mapError(self, (error) => {
    if (error.detail !== undefined || !isDescriptor(fd) || fd.closed || !contexts.has(fd)) return error
    const bytes = new Uint8Array(4096)
    let reason: string | undefined
    for (let count; (count = invoke(fd.kernel, Native.read, [fd.number, bytes, bytes.length])) > 0;) {
      reason = /^e (.*)/.exec(Name.decode(bytes.subarray(0, count)))?.[1] ?? reason
    }
    return reason === undefined ? error : amend(error, { detail: quote(reason) })
  })

/**
 * Starts to make a file system of a type. Set it up with `fsconfig`, and make a mount of it with `fsmount`.
 *
 * @see https://man7.org/linux/man-pages/man2/fsopen.2.html
 */
export const fsopen = (type: Name.Name): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  asContext(acquire(Native.fsopen, [type], () => ({ kind: "other", shared: true, path: nameOf(type) })))

/**
 * Opens the file system that is mounted at a path, to change it with `fsconfig`.
 *
 * @see https://man7.org/linux/man-pages/man2/fspick.2.html
 */
export const fspick = (
  dir: Dir,
  path: Name.Name,
  flags?: Flags<"FSPICK">
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  asContext(acquire(Native.fspick, [dir, path, flags], () => ({ kind: "other", shared: true, path: nameOf(path) })))

type Command<Suffix extends string> = Flag<"FSCONFIG", `FSCONFIG_${Suffix}`>

/**
 * Sets a parameter of a file system, or creates or reconfigures it. An error's `detail` has the file system's own reason.
 *
 * @see https://man7.org/linux/man-pages/man2/fsconfig.2.html
 */
export const fsconfig: {
  (fd: Fd, command: Command<"CMD_CREATE" | "CMD_RECONFIGURE">): Effect.Effect<void, Errno>
  (fd: Fd, command: Command<"SET_FLAG">, key: Name.Name): Effect.Effect<void, Errno>
  (fd: Fd, command: Command<"SET_STRING">, key: Name.Name, value: Name.Name): Effect.Effect<void, Errno>
  (fd: Fd, command: Command<"SET_BINARY">, key: Name.Name, value: Source): Effect.Effect<void, Errno>
  (fd: Fd, command: Command<"SET_FD">, key: Name.Name, value: Fd): Effect.Effect<void, Errno>
  (
    fd: Fd,
    command: Command<"SET_PATH" | "SET_PATH_EMPTY">,
    key: Name.Name,
    path: Name.Name,
    dir?: Dir
  ): Effect.Effect<void, Errno>
} = (fd: Fd, command: Flag<"FSCONFIG">, key?: Name.Name, value?: unknown, dir: Dir = AT_FDCWD) =>
  explained(
    fd,
    checked(about("fsconfig", fd), () => {
      switch (command) {
        case F.FSCONFIG_CMD_CREATE:
        case F.FSCONFIG_CMD_RECONFIGURE:
          return call(Native.command, fd, command)
        case F.FSCONFIG_SET_FLAG:
          return call(Native.flag, fd, command, key!)
        case F.FSCONFIG_SET_STRING:
          return call(Native.string, fd, command, key!, value as Name.Name)
        case F.FSCONFIG_SET_BINARY:
          return call(Native.binary, fd, command, key!, value as Source)
        case F.FSCONFIG_SET_FD:
          return call(Native.fd, fd, command, key!, value as Fd)
        case F.FSCONFIG_SET_PATH:
        case F.FSCONFIG_SET_PATH_EMPTY:
          return call(Native.path, fd, command, key!, value as Name.Name, dir)
        default:
          return Check.refuse("command", "one of the FSCONFIG_* commands", command)
      }
    })
  )

/**
 * Makes a detached mount of a file system that `fsconfig` has created. It serves as a directory, and goes with the scope
 * unless `move_mount` attaches it. C's one flag, close-on-exec, is implied.
 *
 * @see https://man7.org/linux/man-pages/man2/fsmount.2.html
 */
export const fsmount = (fd: Fd, attributes?: Flags<"MOUNT_ATTR">): Effect.Effect<Fd, Errno, Scope.Scope> =>
  explained(
    fd,
    acquire(Native.fsmount, [fd, attributes], () => ({ shared: true }))
  )
