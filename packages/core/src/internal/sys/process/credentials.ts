import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flag } from "../../../Flags.ts"
import { NGROUPS_MAX } from "../../../generated/process/defs.ts"
import { CAP_SETGID, CAP_SETUID } from "../../../generated/process/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { type Declared, libc, returned, syscall } from "../../declare.ts"
import { failure, make } from "../../errno.ts"
import { checked } from "../../fail.ts"
import { capget, poolCapabilities } from "./capabilities.ts"
import { id, MAX_ID } from "./params.ts"

/** The three user ids, or the three group ids, of a process. */
export interface Ids {
  readonly real: number
  readonly effective: number
  readonly saved: number
}

const idOrKeep = (name: string): Arg.Param<number> => Arg.integer(name, -1, MAX_ID)

const gettingAll = (name: string): Declared<[], Ids> =>
  syscall(name, [Arg.out("real", Layout.u32), Arg.out("effective", Layout.u32), Arg.out("saved", Layout.u32)], {
    result: (_, real, effective, saved) => ({ real, effective, saved })
  })

// The system calls that set ids change one thread. The C library's functions repeat them on every thread.
const Native = {
  getuid: syscall("getuid", [], { result: returned }),
  geteuid: syscall("geteuid", [], { result: returned }),
  getgid: syscall("getgid", [], { result: returned }),
  getegid: syscall("getegid", [], { result: returned }),
  getresuid: gettingAll("getresuid"),
  getresgid: gettingAll("getresgid"),
  getgroups: syscall("getgroups", [Arg.int("size"), Arg.target("list")], { result: returned }),
  setuid: libc("setuid", [id("uid")]),
  setgid: libc("setgid", [id("gid")]),
  setreuid: libc("setreuid", [idOrKeep("real"), idOrKeep("effective")]),
  setregid: libc("setregid", [idOrKeep("real"), idOrKeep("effective")]),
  setresuid: libc("setresuid", [idOrKeep("real"), idOrKeep("effective"), idOrKeep("saved")]),
  setresgid: libc("setresgid", [idOrKeep("real"), idOrKeep("effective"), idOrKeep("saved")]),
  setgroups: libc("setgroups", [Arg.int("size"), Arg.source("list")])
}

// The C library kills the process if the call succeeds on some threads and fails on others.
const everywhere = <In extends ReadonlyArray<unknown>>(
  needed: Flag<"CAP">,
  native: Declared<In, void>,
  ...args: In
): Effect.Effect<void, Errno, Kernel> =>
  Effect.flatMap(Effect.all([poolCapabilities(), capget()]), ([pool, mine]) => {
    if (pool.effective.includes(needed) === mine.effective.includes(needed)) return call(native, ...args)
    const detail = `only some threads have ${needed === CAP_SETUID ? "CAP_SETUID" : "CAP_SETGID"}; set ids before capset`
    return Effect.fail(make(-failure("EPERM"), { syscall: native.signature.name, detail }))
  }) as Effect.Effect<void, Errno, Kernel>

/**
 * The real user id.
 *
 * @see https://man7.org/linux/man-pages/man2/getuid.2.html
 */
export const getuid = (): Effect.Effect<number, Errno, Kernel> => call(Native.getuid)

/** The effective user id. */
export const geteuid = (): Effect.Effect<number, Errno, Kernel> => call(Native.geteuid)

/**
 * The real group id.
 *
 * @see https://man7.org/linux/man-pages/man2/getgid.2.html
 */
export const getgid = (): Effect.Effect<number, Errno, Kernel> => call(Native.getgid)

/** The effective group id. */
export const getegid = (): Effect.Effect<number, Errno, Kernel> => call(Native.getegid)

/**
 * The real, effective and saved user ids.
 *
 * @see https://man7.org/linux/man-pages/man2/getresuid.2.html
 */
export const getresuid = (): Effect.Effect<Ids, Errno, Kernel> => call(Native.getresuid)

/** The real, effective and saved group ids. */
export const getresgid = (): Effect.Effect<Ids, Errno, Kernel> => call(Native.getresgid)

/**
 * The supplementary groups.
 *
 * @see https://man7.org/linux/man-pages/man2/getgroups.2.html
 */
export const getgroups = (): Effect.Effect<ReadonlyArray<number>, Errno, Kernel> =>
  Effect.suspend(() => {
    const list = new Uint32Array(NGROUPS_MAX)
    return Effect.map(call(Native.getgroups, list.length, new Uint8Array(list.buffer)), (count) => [
      ...list.subarray(0, count)
    ])
  })

/**
 * Sets the effective user id of every thread, and with `CAP_SETUID` the real and saved ones too.
 *
 * @see https://man7.org/linux/man-pages/man2/setuid.2.html
 */
export const setuid = (uid: number): Effect.Effect<void, Errno, Kernel> => everywhere(CAP_SETUID, Native.setuid, uid)

/**
 * Sets the effective group id of every thread, and with `CAP_SETGID` the real and saved ones too.
 *
 * @see https://man7.org/linux/man-pages/man2/setgid.2.html
 */
export const setgid = (gid: number): Effect.Effect<void, Errno, Kernel> => everywhere(CAP_SETGID, Native.setgid, gid)

/**
 * Sets the real and effective user ids of every thread. An id of -1 stays as it is.
 *
 * @see https://man7.org/linux/man-pages/man2/setreuid.2.html
 */
export const setreuid = (real: number, effective: number): Effect.Effect<void, Errno, Kernel> =>
  everywhere(CAP_SETUID, Native.setreuid, real, effective)

/** `setreuid` for group ids. */
export const setregid = (real: number, effective: number): Effect.Effect<void, Errno, Kernel> =>
  everywhere(CAP_SETGID, Native.setregid, real, effective)

/**
 * Sets the three user ids of every thread. An id of -1 stays as it is.
 *
 * @see https://man7.org/linux/man-pages/man2/setresuid.2.html
 */
export const setresuid = (real: number, effective: number, saved: number): Effect.Effect<void, Errno, Kernel> =>
  everywhere(CAP_SETUID, Native.setresuid, real, effective, saved)

/** `setresuid` for group ids. */
export const setresgid = (real: number, effective: number, saved: number): Effect.Effect<void, Errno, Kernel> =>
  everywhere(CAP_SETGID, Native.setresgid, real, effective, saved)

/**
 * Sets the supplementary groups of every thread.
 *
 * @see https://man7.org/linux/man-pages/man2/setgroups.2.html
 */
export const setgroups = (groups: ReadonlyArray<number>): Effect.Effect<void, Errno, Kernel> =>
  checked({ syscall: "setgroups" }, () => {
    const list = Uint32Array.from(Check.list("groups", groups, NGROUPS_MAX), (gid) =>
      Check.integer("a group", gid, 0, MAX_ID)
    )
    return everywhere(CAP_SETGID, Native.setgroups, list.length, new Uint8Array(list.buffer))
  })
