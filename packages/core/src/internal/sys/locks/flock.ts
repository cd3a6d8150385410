import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { LOCK_EX, LOCK_NB, LOCK_SH, LOCK_UN } from "../../../generated/locks/flags.ts"
import * as Arg from "../../Arg.ts"
import { callThen } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc } from "../../declare.ts"
import { about, checked } from "../../fail.ts"
import { freed, holdLock, type Lock, takeLock } from "./waiting.ts"

const Native = { flock: libc("flock", [Arg.fd(), Arg.int("operation")], { way: "file" }) }

const unlock = (fd: Fd): Effect.Effect<void, Errno> => callThen(Native.flock, [fd, LOCK_UN], () => freed("flock", fd))

const lockOf = (fd: Fd, operation: number): Lock => {
  const type = operation & ~LOCK_NB
  if (type !== LOCK_SH && type !== LOCK_EX) Check.refuse("the lock", "LOCK_SH or LOCK_EX", type)
  return {
    kind: "flock",
    fd,
    exclusive: type === LOCK_EX,
    take: (taken) => callThen(Native.flock, [fd, type | LOCK_NB], taken),
    unlock: unlock(fd)
  }
}

/**
 * Locks or unlocks a whole file. It waits, interruptibly, unless `LOCK_NB` asks for `EAGAIN`. The lock belongs to the
 * open file, so fibers that are to exclude each other must each open it.
 *
 * @see https://man7.org/linux/man-pages/man2/flock.2.html
 */
export const flock = (fd: Fd, operation: Flags<"LOCK">): Effect.Effect<void, Errno> =>
  checked(about("flock", fd), () => {
    const mask = Check.flags("operation", operation)
    return (mask & ~LOCK_NB) === LOCK_UN ? unlock(fd) : takeLock(lockOf(fd, mask), (mask & LOCK_NB) === 0)
  })

/** `flock` that unlocks when the scope closes. */
export const flockScoped = (fd: Fd, operation: Flags<"LOCK">): Effect.Effect<void, Errno, Scope.Scope> =>
  checked(about("flock", fd), () => {
    const mask = Check.flags("operation", operation)
    return holdLock(lockOf(fd, mask), (mask & LOCK_NB) === 0)
  })
