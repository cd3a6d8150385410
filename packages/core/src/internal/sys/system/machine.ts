import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Errno } from "../../../Errno.ts"
import type { Flag } from "../../../Flags.ts"
import * as C from "../../../generated/system/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc, syscall } from "../../declare.ts"
import { Refusal } from "../../refusal.ts"
import { converted } from "../process/params.ts"

/** The names of the kernel and the machine. */
export interface Utsname {
  readonly sysname: string
  readonly nodename: string
  readonly release: string
  readonly version: string
  readonly machine: string
  readonly domainname: string
}

/** The load and the memory of the machine. Sizes are in bytes. */
export interface Sysinfo {
  /** The seconds since boot. */
  readonly uptime: number
  /** The load averages over 1, 5 and 15 minutes. */
  readonly loads: readonly [number, number, number]
  readonly totalram: bigint
  readonly freeram: bigint
  readonly sharedram: bigint
  readonly bufferram: bigint
  readonly totalswap: bigint
  readonly freeswap: bigint
  /** The number of threads, modulo 65,536. */
  readonly procs: number
}

const hostName = converted(Arg.source("name"), (name: Name) => {
  const bytes = Check.nameBytes("name", name)
  if (bytes.includes(0)) throw new Refusal("name must not contain a NUL byte")
  return bytes
})

const setting = Arg.constant<"SC">("name")

const Native = {
  uname: syscall("uname", [Arg.out("buf", C.utsname)], { result: (_, names): Utsname => names }),
  sysinfo: syscall("sysinfo", [Arg.out("info", C.sysinfo)], {
    result: (_, info): Sysinfo => {
      const load = (index: number): number => Number(info.loads[index]) / 2 ** C.SI_LOAD_SHIFT
      const unit = BigInt(info.mem_unit)
      return {
        uptime: Number(info.uptime),
        loads: [load(0), load(1), load(2)],
        totalram: info.totalram * unit,
        freeram: info.freeram * unit,
        sharedram: info.sharedram * unit,
        bufferram: info.bufferram * unit,
        totalswap: info.totalswap * unit,
        freeswap: info.freeswap * unit,
        procs: info.procs
      }
    }
  }),
  sethostname: syscall("sethostname", [hostName, Arg.length()]),
  setdomainname: syscall("setdomainname", [hostName, Arg.length()]),
  sysconf: libc("sysconf", [setting], { returns: "long", fails: "never", result: (value) => Number(value) }),
  sysconfErrno: libc("sysconf", [setting], {
    returns: "long",
    fails: "errno",
    result: (value) => (value < 0 ? Option.none() : Option.some(Number(value)))
  })
}

/**
 * The names of the kernel and the machine.
 *
 * @see https://man7.org/linux/man-pages/man2/uname.2.html
 */
export const uname = (): Effect.Effect<Utsname, Errno, Kernel> => call(Native.uname)

/**
 * The uptime, the load and the memory of the machine.
 *
 * @see https://man7.org/linux/man-pages/man2/sysinfo.2.html
 */
export const sysinfo = (): Effect.Effect<Sysinfo, Errno, Kernel> => call(Native.sysinfo)

/**
 * Sets the host name, of up to 64 bytes, in the UTS namespace of the calling thread.
 *
 * @see https://man7.org/linux/man-pages/man2/sethostname.2.html
 */
export const sethostname = (name: Name): Effect.Effect<void, Errno, Kernel> => call(Native.sethostname, name)

/**
 * Sets the NIS domain name, of up to 64 bytes, in the UTS namespace of the calling thread.
 *
 * @see https://man7.org/linux/man-pages/man2/setdomainname.2.html
 */
export const setdomainname = (name: Name): Effect.Effect<void, Errno, Kernel> => call(Native.setdomainname, name)

/**
 * A limit or a property of the system, or `None` where there is no fixed limit.
 *
 * @see https://man7.org/linux/man-pages/man3/sysconf.3.html
 */
export const sysconf = (name: Flag<"SC">): Effect.Effect<Option.Option<number>, Errno, Kernel> =>
  // A good answer can change errno too, so errno is asked only about an answer of -1.
  Effect.catch(Effect.asSome(call(Native.sysconf, name)), () => call(Native.sysconfErrno, name))
