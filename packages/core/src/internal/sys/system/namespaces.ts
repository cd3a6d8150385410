import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { CLONE_FILES } from "../../../generated/system/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { syscall } from "../../declare.ts"
import { Refusal } from "../../refusal.ts"
import { converted } from "../process/params.ts"
import { afterPool } from "../process/pool.ts"

const unshareFlags = converted(Arg.flags<"CLONE">(), (flags: Flags<"CLONE">) => {
  if ((Check.flags("flags", flags) & CLONE_FILES) === 0) return flags
  throw new Refusal("CLONE_FILES would give a descriptor another meaning on pool threads")
})

const Native = {
  unshare: syscall("unshare", [unshareFlags]),
  setns: syscall("setns", [Arg.fd(), Arg.flags<"CLONE">("types")]),
  chroot: syscall("chroot", [Arg.path()]),
  pivot_root: syscall("pivot_root", [Arg.path("newRoot"), Arg.path("putOld")])
}

/**
 * Moves the calling thread only, and the children that it starts later, to new namespaces. Calls that run on pool
 * threads, ours and Node's, stay in the old ones. `CLONE_NEWUSER` always fails with `EINVAL`, as Node has several threads.
 *
 * @see https://man7.org/linux/man-pages/man2/unshare.2.html
 */
export const unshare = (flags: Flags<"CLONE">): Effect.Effect<void, Errno, Kernel> =>
  afterPool(call(Native.unshare, flags))

/**
 * Moves the calling thread only to the namespace of a file in `/proc/PID/ns`, or to those of a pidfd that `types` names.
 * Pool threads stay. A mount namespace needs `unshare(CLONE_FS)` first; user and time namespaces cannot be joined.
 *
 * @see https://man7.org/linux/man-pages/man2/setns.2.html
 */
export const setns = (fd: Fd, types?: Flags<"CLONE">): Effect.Effect<void, Errno, Kernel> =>
  afterPool(call(Native.setns, fd, types))

/**
 * Changes the root directory, but not the working one. It does so for every thread, unless the calling one has unshared
 * `CLONE_FS` or `CLONE_NEWNS`.
 *
 * @see https://man7.org/linux/man-pages/man2/chroot.2.html
 */
export const chroot = (path: Name): Effect.Effect<void, Errno, Kernel> => call(Native.chroot, path)

/**
 * Makes `newRoot` the root mount of the calling thread's mount namespace, and moves the old one to `putOld`.
 *
 * @see https://man7.org/linux/man-pages/man2/pivot_root.2.html
 */
export const pivot_root = (newRoot: Name, putOld: Name): Effect.Effect<void, Errno, Kernel> =>
  call(Native.pivot_root, newRoot, putOld)
