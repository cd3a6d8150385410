import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { LOCK_EX, LOCK_NB, LOCK_SH, LOCK_UN } from "../../../generated/locks/flags.ts"
import * as Arg from "../../Arg.ts"
import { callThen } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc } from "../../declare.ts"
import { type Description, descriptorOf } from "../../descriptor.ts"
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

/** How many scopes hold the lock of an open file, in each mode. */
const holders = new WeakMap<Description, { exclusive: number; shared: number }>()

// An open file has one lock, so scopes that overlap on it keep the strongest mode that any of them wants.
const nested = (lock: Lock): Lock => {
  const { description } = descriptorOf("fd", lock.fd)
  const counts = holders.get(description) ?? { exclusive: 0, shared: 0 }
  holders.set(description, counts)
  const mode = lock.exclusive ? "exclusive" : "shared"
  return {
    ...lock,
    take: (taken) =>
      Effect.suspend(() =>
        (counts.exclusive > 0 ? lockOf(lock.fd, LOCK_EX) : lock).take(() => {
          counts[mode]++
          taken()
        })
      ),
    unlock: Effect.suspend(() => {
      counts[mode]--
      if (counts.exclusive > 0) return Effect.void
      return counts.shared > 0 ? lockOf(lock.fd, LOCK_SH).take(() => freed("flock", lock.fd)) : lock.unlock
    })
  }
}

/** `flock` that unlocks when the scope closes. Scopes can nest on one descriptor; the last one unlocks. */
export const flockScoped = (fd: Fd, operation: Flags<"LOCK">): Effect.Effect<void, Errno, Scope.Scope> =>
  checked(about("flock", fd), () => {
    const mask = Check.flags("operation", operation)
    return holdLock(nested(lockOf(fd, mask)), (mask & LOCK_NB) === 0)
  })
