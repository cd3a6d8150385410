import type * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag } from "../../../Flags.ts"
import { SEEK_SET } from "../../../generated/io/flags.ts"
import { flock } from "../../../generated/locks/defs.ts"
import { F_OFD_SETLK, F_RDLCK, F_UNLCK, F_WRLCK } from "../../../generated/locks/flags.ts"
import type * as Layout from "../../../Layout.ts"
import * as Arg from "../../Arg.ts"
import { call, callThen } from "../../call.ts"
import * as Check from "../../check.ts"
import { syscall } from "../../declare.ts"
import { about, checked } from "../../fail.ts"
import type { Offset } from "../types.ts"
import { freed, holdLock, type Lock, takeLock } from "./waiting.ts"

/** A lock on a range of bytes, which is the whole file by default. */
export interface RangeLock {
  readonly type: Flag<"F_LCK">
  /** What `start` counts from; the start of the file by default. */
  readonly whence?: Flag<"SEEK"> | undefined
  readonly start?: Offset | undefined
  /** 0, the default, reaches past the end of the file however it grows. */
  readonly len?: Offset | undefined
}

/** A lock that stands in the way of another. */
export interface LockConflict {
  readonly type: Flag<"F_LCK">
  readonly start: bigint
  readonly len: bigint
  /** Its holder, unless it is an open file's lock, which no process owns. */
  readonly pid: Option.Option<number>
}

type Raw = Layout.Input<typeof flock>

const conflictOf = (_: number, raw: Layout.Type<typeof flock>): Option.Option<LockConflict> =>
  raw.l_type === F_UNLCK
    ? Option.none()
    : Option.some({
        type: raw.l_type as Flag<"F_LCK">,
        start: raw.l_start,
        len: raw.l_len,
        pid: raw.l_pid > 0 ? Option.some(raw.l_pid) : Option.none()
      })

const Native = {
  set: syscall("fcntl", [Arg.fd(), Arg.int("cmd"), Arg.ref("lock", flock)], { way: "file" }),
  get: syscall("fcntl", [Arg.fd(), Arg.int("cmd"), Arg.inout("lock", flock)], { way: "file", result: conflictOf })
}

const signed = (name: string, value: unknown): Offset => Check.wide(name, value ?? 0, -(2n ** 63n), 2n ** 63n - 1n)

const rawOf = (lock: RangeLock): Raw => {
  const type = lock?.type
  if (type !== F_RDLCK && type !== F_WRLCK && type !== F_UNLCK) {
    Check.refuse("lock.type", "F_RDLCK, F_WRLCK or F_UNLCK", type)
  }
  return {
    l_type: type,
    l_whence: Check.integer("lock.whence", lock.whence ?? SEEK_SET, 0, 2 ** 15 - 1),
    l_start: signed("lock.start", lock.start),
    l_len: signed("lock.len", lock.len)
  }
}

const lockOf = (fd: Fd, command: number, raw: Raw): Lock => ({
  kind: "range",
  fd,
  exclusive: raw.l_type === F_WRLCK,
  take: (taken) => callThen(Native.set, [fd, command, raw], taken),
  unlock: callThen(Native.set, [fd, command, { ...raw, l_type: F_UNLCK }], () => freed("range", fd))
})

/** `F_GETLK` or `F_OFD_GETLK`. It throws a `Refusal` for a bad lock. */
export const getLock = (fd: Fd, command: number, lock: RangeLock): Effect.Effect<Option.Option<LockConflict>, Errno> =>
  call(Native.get, fd, command, rawOf(lock))

/** `F_SETLK` or `F_OFD_SETLK`, which `wait` turns into their `W` forms. It throws a `Refusal` for a bad lock. */
export const setLock = (fd: Fd, command: number, lock: RangeLock, wait: boolean): Effect.Effect<void, Errno> => {
  const made = lockOf(fd, command, rawOf(lock))
  return lock.type === F_UNLCK ? made.unlock : takeLock(made, wait)
}

/**
 * Holds an open file's (OFD) lock on a range until the scope closes. It waits, interruptibly, unless `wait: false` asks
 * for `EAGAIN`.
 *
 * @see https://man7.org/linux/man-pages/man2/fcntl.2.html
 */
export const lockRangeScoped = (
  fd: Fd,
  lock: Omit<RangeLock, "whence">,
  options?: { readonly wait?: boolean | undefined }
): Effect.Effect<void, Errno, Scope.Scope> =>
  checked(about("fcntl", fd), () => {
    const raw = rawOf(lock)
    if (raw.l_type === F_UNLCK) Check.refuse("lock.type", "F_RDLCK or F_WRLCK", raw.l_type)
    // The position and the end can move before the same range is to be unlocked.
    if (raw.l_whence !== SEEK_SET) Check.refuse("lock.whence", "left out", raw.l_whence)
    return holdLock(
      lockOf(fd, F_OFD_SETLK, raw),
      Check.boolean("wait", Check.options("options", options, ["wait"]).wait, true)
    )
  })
