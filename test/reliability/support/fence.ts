// The few calls that even the sandbox must not pass on, each with its reason. Their wrappers still check and lower
// every argument; only the answer does not come from the kernel.
import * as Fs from "node:fs"
import * as C from "effect-linux/core"
import { failure } from "@effect-linux/core/internal"

const nameOf = (raw) => (typeof raw === "string" ? raw : Buffer.from(raw ?? []).toString())
const isSelf = (pid) => Number(pid) === 0 || Fs.existsSync(`/proc/self/task/${pid}`)
const families = [C.AF_UNIX, C.AF_INET, C.AF_NETLINK]

const loadsModule = ([family, type, protocol]) =>
  !families.includes(family) ||
  ![C.SOCK_STREAM, C.SOCK_DGRAM, C.SOCK_RAW].includes(type & ~(C.SOCK_CLOEXEC | C.SOCK_NONBLOCK)) ||
  !(protocol === 0 || (family === C.AF_NETLINK && protocol === C.NETLINK_KOBJECT_UEVENT))

const limitsCaller = (resource) => resource !== C.RLIMIT_CORE

/** The numbers that the fuzzer made in order that they be adopted. */
export const adoptable = new Set()

const rules = {
  // These rightly end or stop the caller.
  kill: ([pid]) => isSelf(pid),
  prlimit64: ([, resource, limit]) => limit !== null && limitsCaller(resource),
  setrlimit: ([resource]) => limitsCaller(resource),
  sched_setscheduler: ([, policy]) => policy === C.SCHED_IDLE,
  setpriority: ([, , nice]) => nice > 0,
  // It would take the program's own files from it.
  chroot: () => true,
  // Nothing can tell that a number is Node's, as the manual says.
  adopt: ([number]) => number < 1024 && !adoptable.delete(number),
  // Namespaces do not confine these: a name that the kernel does not know makes it look for a module.
  socket: loadsModule,
  socketpair: loadsModule,
  mount: ([, , type]) => type !== null && nameOf(type) !== "tmpfs",
  fsopen: ([type]) => nameOf(type) !== "tmpfs",
  sync: () => true,
  syncfs: () => true
}

export const fence = ({ name, symbol }, args) =>
  (rules[symbol] ?? rules[name])?.(args) ? { result: failure("EPERM") } : undefined
