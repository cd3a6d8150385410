import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../Errno.ts"
import type { Fd } from "../../Fd.ts"
import type { Flags } from "../../Flags.ts"
import { AT_FDCWD, O_TRUNC } from "../../generated/io/flags.ts"
import type { Kernel } from "../../Kernel.ts"
import type { Name } from "../../Name.ts"
import * as Arg from "../Arg.ts"
import { callThen, nameOf } from "../call.ts"
import * as Check from "../check.ts"
import { type Declared, returned, syscall } from "../declare.ts"
import { descriptorOf } from "../descriptor.ts"
import { about, checked } from "../fail.ts"
import { checkCut } from "../mapped.ts"
import { opening } from "../opening.ts"
import { fstatat } from "./stat.ts"
import type { Dir, Mode } from "./types.ts"

const openFlags = Arg.input<number>("flags", "integer", (flags, frame) => {
  if ((flags & O_TRUNC) !== 0) checkCut(frame, frame.args[0]!, frame.args[1]!, 0)
  return flags
})

const declare = (name: string): Declared<[Dir, Name, number, Mode], number> =>
  syscall(name, [Arg.dir(), Arg.path(), openFlags, Arg.mode()], { as: "openat", way: "file", result: returned })

const Native = { open: declare("open"), openat: declare("openat") }

/** Tells whether a path leads to a FIFO. */
export const isFifo = (dir: Dir, path: Name): Effect.Effect<boolean, never, Kernel> =>
  Effect.match(fstatat(dir, path), { onSuccess: ({ type }) => type === "FIFO", onFailure: () => false })

const openWith = (
  native: typeof Native.open,
  dir: Dir,
  path: Name,
  flags: Flags<"O"> | undefined,
  mode: Mode
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> => {
  const context = { syscall: native.signature.name, path: nameOf(path) }
  return checked(context, () =>
    opening({
      syscall: context.syscall,
      path: context.path,
      flags: Check.flags("flags", flags) | 0,
      open: (all, adopt) => callThen(native, [dir, path, all, mode], adopt),
      isFifo: () => isFifo(dir, path)
    })
  )
}

/**
 * Opens a file for as long as the scope lasts; read-only if no flags are given. `O_CLOEXEC` and `O_NOCTTY` are
 * implied. Opening a FIFO waits for its other end, interruptibly.
 *
 * @see https://man7.org/linux/man-pages/man2/open.2.html
 */
export const open = (
  path: Name,
  flags?: Flags<"O">,
  mode: Mode = 0o666
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> => openWith(Native.open, AT_FDCWD, path, flags, mode)

/**
 * `open` relative to a directory.
 *
 * @see https://man7.org/linux/man-pages/man2/openat.2.html
 */
export const openat = (
  dir: Dir,
  path: Name,
  flags?: Flags<"O">,
  mode: Mode = 0o666
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> => openWith(Native.openat, dir, path, flags, mode)

/**
 * Closes a descriptor before its scope does, with any error in the error channel. It is closed even then. Fibers that
 * wait on it fail with `EBADF`. For a borrowed descriptor only the handle ends.
 *
 * @see https://man7.org/linux/man-pages/man2/close.2.html
 */
export const close = (fd: Fd): Effect.Effect<void, Errno> =>
  Effect.uninterruptible(checked(about("close", fd), () => descriptorOf("fd", fd).release()))
