import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import * as F from "../../../generated/process/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { type Declared, syscall } from "../../declare.ts"
import { checked } from "../../fail.ts"
import { converted, type Signal, signal } from "./params.ts"

/** What each option of `prctl` takes and gives. */
export interface PrctlOptions {
  /** Linux keeps the first 15 bytes. */
  readonly PR_SET_NAME: (name: Name) => void
  readonly PR_GET_NAME: () => string
  readonly PR_SET_PDEATHSIG: (signal: Signal) => void
  readonly PR_GET_PDEATHSIG: () => Signal
  readonly PR_SET_DUMPABLE: (dumpable: boolean) => void
  /** It is also true where only root may read the dump. */
  readonly PR_GET_DUMPABLE: () => boolean
  readonly PR_SET_KEEPCAPS: (keep: boolean) => void
  readonly PR_GET_KEEPCAPS: () => boolean
  readonly PR_SET_NO_NEW_PRIVS: (set: true) => void
  readonly PR_GET_NO_NEW_PRIVS: () => boolean
  readonly PR_SET_CHILD_SUBREAPER: (reaper: boolean) => void
  readonly PR_GET_CHILD_SUBREAPER: () => boolean
  readonly PR_SET_THP_DISABLE: (disable: boolean) => void
  readonly PR_GET_THP_DISABLE: () => boolean
  readonly PR_SET_SECUREBITS: (bits: Flags<"SECBIT">) => void
  readonly PR_GET_SECUREBITS: () => Flag<"SECBIT">
  readonly PR_SET_TIMERSLACK: (slackNs: bigint) => void
  readonly PR_GET_TIMERSLACK: () => bigint
  /** A `pid` of 0 is no process, and -1 is any. */
  readonly PR_SET_PTRACER: (pid: number) => void
  readonly PR_CAPBSET_READ: (capability: Flag<"CAP">) => boolean
  readonly PR_CAPBSET_DROP: (capability: Flag<"CAP">) => void
  /** It gives false for all but `PR_CAP_AMBIENT_IS_SET`. `PR_CAP_AMBIENT_CLEAR_ALL` takes no capability. */
  readonly PR_CAP_AMBIENT: (operation: Flag<"PR_CAP_AMBIENT">, capability?: Flag<"CAP">) => boolean
}

type Native = Declared<ReadonlyArray<unknown>, unknown>

// Many options fail unless the arguments that they do not use are zero.
const declare = (params: ReadonlyArray<Arg.Param<never, unknown>>, result?: (value: number, out: never) => unknown) => {
  const unused = Array.from({ length: 4 - params.length }, () => Arg.fixed("unused", 0))
  return syscall("prctl", [Arg.int("option"), ...params, ...unused], { result } as never) as unknown as Native
}

const makeNatives = (): ReadonlyMap<unknown, Native> => {
  const capability = Arg.constant<"CAP">("capability")
  const truth = (value: number): boolean => value !== 0
  const getBoolean = declare([], truth)
  const setBoolean = declare([
    converted(Arg.int("value"), (value) =>
      typeof value === "boolean" ? Number(value) : Check.refuse("value", "a boolean", value)
    )
  ])
  const natives: Record<keyof PrctlOptions, readonly [option: number, Native]> = {
    PR_SET_NAME: [F.PR_SET_NAME, declare([Arg.text("name")])],
    PR_GET_NAME: [F.PR_GET_NAME, declare([Arg.out("name", Layout.cString(64))], (_, name) => name)],
    PR_SET_PDEATHSIG: [F.PR_SET_PDEATHSIG, declare([signal()])],
    PR_GET_PDEATHSIG: [F.PR_GET_PDEATHSIG, declare([Arg.out("signal", Layout.i32)], (_, value) => value)],
    PR_SET_DUMPABLE: [F.PR_SET_DUMPABLE, setBoolean],
    PR_GET_DUMPABLE: [F.PR_GET_DUMPABLE, getBoolean],
    PR_SET_KEEPCAPS: [F.PR_SET_KEEPCAPS, setBoolean],
    PR_GET_KEEPCAPS: [F.PR_GET_KEEPCAPS, getBoolean],
    PR_SET_NO_NEW_PRIVS: [F.PR_SET_NO_NEW_PRIVS, setBoolean],
    PR_GET_NO_NEW_PRIVS: [F.PR_GET_NO_NEW_PRIVS, getBoolean],
    PR_SET_CHILD_SUBREAPER: [F.PR_SET_CHILD_SUBREAPER, setBoolean],
    PR_GET_CHILD_SUBREAPER: [F.PR_GET_CHILD_SUBREAPER, declare([Arg.out("value", Layout.i32)], (_, it) => truth(it))],
    PR_SET_THP_DISABLE: [F.PR_SET_THP_DISABLE, setBoolean],
    PR_GET_THP_DISABLE: [F.PR_GET_THP_DISABLE, getBoolean],
    PR_SET_SECUREBITS: [F.PR_SET_SECUREBITS, declare([Arg.flags("bits")])],
    PR_GET_SECUREBITS: [F.PR_GET_SECUREBITS, declare([], (bits) => bits)],
    PR_SET_TIMERSLACK: [F.PR_SET_TIMERSLACK, declare([Arg.offset("slackNs")])],
    PR_GET_TIMERSLACK: [F.PR_GET_TIMERSLACK, declare([], (slack) => BigInt(slack))],
    PR_SET_PTRACER: [F.PR_SET_PTRACER, declare([Arg.integer("pid", -1, 2 ** 31 - 1)])],
    PR_CAPBSET_READ: [F.PR_CAPBSET_READ, declare([capability], truth)],
    PR_CAPBSET_DROP: [F.PR_CAPBSET_DROP, declare([capability])],
    PR_CAP_AMBIENT: [F.PR_CAP_AMBIENT, declare([Arg.constant("operation"), Arg.optional(capability, 0)], truth)]
  }
  return new Map(Object.values(natives))
}

let natives: ReadonlyMap<unknown, Native> | undefined

/**
 * Reads or changes a setting; the option decides the arguments and the result. `DUMPABLE`, `CHILD_SUBREAPER`,
 * `THP_DISABLE` and `PTRACER` belong to the process. The others belong to the calling thread only, and do not reach
 * pool threads.
 *
 * @see https://man7.org/linux/man-pages/man2/prctl.2.html
 */
export const prctl = <Option extends keyof PrctlOptions>(
  option: Flag<"PR", Option>,
  ...args: Parameters<PrctlOptions[Option]>
): Effect.Effect<ReturnType<PrctlOptions[Option]>, Errno, Kernel> =>
  checked({ syscall: "prctl" }, () => {
    const native = (natives ??= makeNatives()).get(option) ?? Check.refuse("option", "one of the PR_* options", option)
    return call(native, option, ...args) as Effect.Effect<ReturnType<PrctlOptions[Option]>, Errno, Kernel>
  })
