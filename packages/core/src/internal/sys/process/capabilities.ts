import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flag } from "../../../Flags.ts"
import * as C from "../../../generated/process/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { type Declared, syscall } from "../../declare.ts"
import { converted, record } from "./params.ts"
import { afterPool } from "./pool.ts"

/** The capability sets of a thread. A `CAP_*` is a number and not a bit, so each set is a list. */
export interface Capabilities {
  readonly effective: ReadonlyArray<Flag<"CAP">>
  readonly permitted: ReadonlyArray<Flag<"CAP">>
  readonly inheritable: ReadonlyArray<Flag<"CAP">>
}

const data = Layout.array(C.__user_cap_data_struct, C._LINUX_CAPABILITY_U32S_3)
type Words = Layout.Type<typeof data>

const COUNT = 32 * C._LINUX_CAPABILITY_U32S_3

const decode = (words: Words): Capabilities => {
  const all = Array.from({ length: COUNT }, (_, cap) => cap as Flag<"CAP">)
  const list = (set: keyof Capabilities) => all.filter((cap) => (words[cap >> 5]![set] >>> (cap & 31)) & 1)
  return { effective: list("effective"), permitted: list("permitted"), inheritable: list("inheritable") }
}

const encode = (sets: Capabilities): Words => {
  const words = Array.from({ length: C._LINUX_CAPABILITY_U32S_3 }, () => ({
    effective: 0,
    permitted: 0,
    inheritable: 0
  }))
  for (const set of ["effective", "permitted", "inheritable"] as const) {
    for (const item of Check.list(set, record("sets", sets)[set], 16 * COUNT)) {
      const cap = Check.integer(`a capability in ${set}`, item, 0, COUNT - 1)
      words[cap >> 5]![set] = (words[cap >> 5]![set] | (1 << (cap & 31))) >>> 0
    }
  }
  return words
}

const header = converted(Arg.ref("header", C.__user_cap_header_struct), (pid: number) => ({
  version: C._LINUX_CAPABILITY_VERSION_3,
  pid: Check.integer("pid", pid, 0, 2 ** 31 - 1)
}))

const getting = (way: "inline" | "thread"): Declared<[number], Capabilities> =>
  syscall("capget", [header, Arg.out("data", data)], { way, result: (_, words) => decode(words) })

const Native = {
  capget: getting("inline"),
  capgetOnPool: getting("thread"),
  capset: syscall("capset", [header, converted(Arg.ref("data", data), encode)])
}

/** The capabilities of the pool's threads, which stand for all that `capset` has not changed. */
export const poolCapabilities = (): Effect.Effect<Capabilities, Errno, Kernel> => call(Native.capgetOnPool, 0)

/**
 * The capabilities of a thread, by default the calling one.
 *
 * @see https://man7.org/linux/man-pages/man2/capget.2.html
 */
export const capget = (pid = 0): Effect.Effect<Capabilities, Errno, Kernel> => call(Native.capget, pid)

/**
 * Sets the capabilities of the calling thread only. Calls that run on pool threads, ours and Node's, keep the old ones.
 *
 * @see https://man7.org/linux/man-pages/man2/capset.2.html
 */
export const capset = (sets: Capabilities): Effect.Effect<void, Errno, Kernel> =>
  afterPool(call(Native.capset, 0, sets))
