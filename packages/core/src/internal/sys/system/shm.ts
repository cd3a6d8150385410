import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { O_NOFOLLOW } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import { nameOf } from "../../call.ts"
import * as Check from "../../check.ts"
import { amend } from "../../errno.ts"
import { checked } from "../../fail.ts"
import { unlink } from "../entries.ts"
import { open } from "../open.ts"
import type { Mode } from "../types.ts"
import { ipcName } from "./ipcName.ts"

// Both C libraries do just this, but before 2.34 glibc keeps the functions in a library of their own.
const onFile = <A, R>(
  syscall: string,
  name: Name,
  use: (path: string) => Effect.Effect<A, Errno, R>
): Effect.Effect<A, Errno, R> => {
  const context = { syscall, path: nameOf(name) }
  return checked(context, () => Effect.mapError(use(`/dev/shm/${ipcName(name)}`), (error) => amend(error, context)))
}

/**
 * Opens a shared memory object, named like `/name`. Size it with `ftruncate`. It lasts until `shm_unlink`.
 *
 * @see https://man7.org/linux/man-pages/man3/shm_open.3.html
 */
export const shm_open = (
  name: Name,
  flags?: Flags<"O">,
  mode: Mode = 0o600
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  onFile("shm_open", name, (path) => open(path, (Check.flags("flags", flags) | O_NOFOLLOW) as Flags<"O">, mode))

/**
 * Removes the name of a shared memory object.
 *
 * @see https://man7.org/linux/man-pages/man3/shm_unlink.3.html
 */
export const shm_unlink = (name: Name): Effect.Effect<void, Errno, Kernel> => onFile("shm_unlink", name, unlink)
