import type * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag } from "../../../Flags.ts"
import { AT_FDCWD } from "../../../generated/io/flags.ts"
import * as C from "../../../generated/process/defs.ts"
import { SIGTERM } from "../../../generated/process/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import type { Raw, Role, Signature } from "../../backend.ts"
import { nameOf } from "../../call.ts"
import * as Check from "../../check.ts"
import { type Descriptor, own } from "../../descriptor.ts"
import { failure, make, quote } from "../../errno.ts"
import { checked } from "../../fail.ts"
import { invoke, type KernelImpl, kernelOf } from "../../kernel.ts"
import { type Owner, owning } from "../../owner.ts"
import { signature } from "../../signature.ts"
import { LONGEST_TIMER } from "../../wait.ts"
import { isFifo } from "../open.ts"
import { nanosOf } from "../system/timespec.ts"
import { checkActions, type FileAction, waitingOpens, withSteps } from "./actions.ts"
import { type Ending, Spawned } from "./child.ts"
import type { Signal } from "./params.ts"
import type { ChildExit } from "./status.ts"
import { argvOf, envpOf } from "./strings.ts"

/** How to start a child, and how to end it. */
export interface SpawnOptions {
  /** What the child does, in order, after it has its session or group and before its program starts. */
  readonly actions?: ReadonlyArray<FileAction> | undefined
  /** Its whole environment; `process.env` by default. */
  readonly env?: Readonly<Record<string, Name | undefined>> | undefined
  /** Makes it the leader of a new session and process group, without a controlling terminal. */
  readonly setsid?: boolean | undefined
  /** The process group that it joins, or 0 to lead a new one. */
  readonly pgroup?: number | undefined
  /** What it is sent if it is running when the scope closes; `SIGTERM` by default. */
  readonly killSignal?: Flag<"SIG"> | undefined
  /** How long it then has before `SIGKILL`; 2 seconds by default. */
  readonly grace?: Duration.Input | undefined
}

/** A process that belongs to a scope. */
export interface Child {
  readonly pid: number
  readonly pidfd: Fd
  /** Waits for its end, and reaps it. It can be run any number of times, also after the scope has closed. */
  readonly wait: Effect.Effect<ChildExit, Errno>
  /** Sends it a signal, or does nothing if it has ended. */
  readonly kill: (signal: Signal) => Effect.Effect<void, Errno>
}

const helper = (as: string, value?: Role, releases = false): Signature =>
  signature("posix_spawn", "libc", { object: "pointer", ...(value && { value }) }, { as, fails: "code", releases })

const spawning = (name: string): Signature =>
  signature(
    name,
    "libc",
    { pid: "pointer", path: "path", actions: "pointer", attr: "pointer", argv: "pointer", envp: "pointer" },
    { fails: "code" }
  )

const Native = {
  spawn: spawning("posix_spawn"),
  spawnp: spawning("posix_spawnp"),
  initActions: helper("posix_spawn_file_actions_init"),
  destroyActions: helper("posix_spawn_file_actions_destroy", undefined, true),
  init: helper("posix_spawnattr_init"),
  destroy: helper("posix_spawnattr_destroy", undefined, true),
  flags: helper("posix_spawnattr_setflags", "integer"),
  pgroup: helper("posix_spawnattr_setpgroup", "integer"),
  sigdefault: helper("posix_spawnattr_setsigdefault", "pointer"),
  sigmask: helper("posix_spawnattr_setsigmask", "pointer"),
  pidfd: signature("pidfd_open", "syscall", { pid: "integer", flags: "integer" })
}

// The sizes are glibc's, which musl matches. The slack is for any other C library.
const opaque = (size: number): Uint8Array => new Uint8Array(new ArrayBuffer(2 * size))

const OPTIONS = ["actions", "env", "setsid", "pgroup", "killSignal", "grace"] as const

const checkOptions = (options: SpawnOptions): Ending & { readonly flags: number; readonly pgroup: number } => {
  const { grace = "2 seconds", killSignal = SIGTERM, pgroup, setsid = false } = options
  if (typeof setsid !== "boolean") Check.refuse("setsid", "a boolean", setsid)
  if (setsid && pgroup !== undefined) Check.refuse("pgroup", "left out with setsid", pgroup)
  const placement = setsid ? C.POSIX_SPAWN_SETSID : pgroup === undefined ? 0 : C.POSIX_SPAWN_SETPGROUP
  return {
    flags: C.POSIX_SPAWN_SETSIGDEF | C.POSIX_SPAWN_SETSIGMASK | placement,
    pgroup: pgroup === undefined ? 0 : Check.integer("pgroup", pgroup, 0, 2 ** 31 - 1),
    leader: setsid || pgroup === 0,
    signal: Check.integer("killSignal", killSignal, 1, C.SIGNAL_MAX),
    graceMillis: Math.min(Number(nanosOf("grace", grace)) / 1e6, LONGEST_TIMER)
  }
}

// It runs on this thread, since a child takes its namespaces, capabilities and Landlock rules from the one that calls.
const start = (
  native: Signature,
  kernel: KernelImpl,
  owner: Owner,
  path: Name,
  argv: ReadonlyArray<Name>,
  options: SpawnOptions
): Effect.Effect<Child, Errno> => {
  const run = (step: Signature, ...args: Array<Raw>): number => invoke(kernel, step, args)
  const file = Check.cString("path", path)
  const strings = [argvOf(kernel, argv), envpOf(kernel, options.env ?? process.env)]
  const steps = checkActions(options.actions ?? [])
  const settings = checkOptions(options)
  const [attr, actions] = [opaque(C.SPAWN_ATTRIBUTES_SIZE), opaque(C.SPAWN_ACTIONS_SIZE)]
  const out = new Int32Array(new ArrayBuffer(4))
  const result =
    run(Native.initActions, actions) ||
    run(Native.init, attr) ||
    run(Native.flags, attr, settings.flags) ||
    run(Native.pgroup, attr, settings.pgroup) ||
    // Not sigfillset, which leaves out the C library's own signals, so that the child would ignore them.
    run(Native.sigdefault, attr, opaque(C.SIGSET_SIZE).fill(0xff)) ||
    run(Native.sigmask, attr, opaque(C.SIGSET_SIZE)) ||
    withSteps(kernel, actions, steps, () => run(native, new Uint8Array(out.buffer), file, actions, attr, ...strings))
  run(Native.destroy, attr)
  run(Native.destroyActions, actions)
  const pid = out[0]!
  // A pid of 0, which only a fake kernel gives, would make every later signal go to our own group.
  if (result < 0 || pid <= 0) {
    const detail = steps.length === 0 ? undefined : "from the program or from one of the actions"
    return Effect.fail(make(-(result || failure("ECHILD")), { syscall: native.name, path: nameOf(path), detail }))
  }
  const child = new Spawned(kernel, pid, settings)
  const number = run(Native.pidfd, pid, 0)
  if (number >= 0) child.pidfd = own(owner, kernel, number, { kind: "other", shared: true }) as Descriptor
  // Last in is first out, so the child is reaped while its pidfd is open.
  owner.add(child)
  if (child.pidfd === undefined) return Effect.fail(make(-number, { syscall: "pidfd_open", path: nameOf(path) }))
  return Effect.succeed({ pid, pidfd: child.pidfd, wait: child.wait(), kill: (signal) => child.kill(signal) })
}

const spawn = (
  native: Signature,
  path: Name,
  argv: ReadonlyArray<Name>,
  options: SpawnOptions = {}
): Effect.Effect<Child, Errno, Kernel | Scope.Scope> => {
  const context = { syscall: native.name, path: nameOf(path) }
  // This thread stands still until the program starts, so no action may wait.
  const refuseFifo = (opened: string): Effect.Effect<void, Errno, Kernel> =>
    Effect.flatMap(isFifo(AT_FDCWD, opened), (fifo) => {
      const detail = `${quote(opened)} is a FIFO; open it with Sys.open and pass it with Dup2`
      return fifo ? Effect.fail(make(-failure("EINVAL"), { ...context, detail })) : Effect.void
    })
  return checked(context, () => {
    const actions = Check.options("options", options, OPTIONS).actions ?? []
    checkActions(actions)
    return Effect.andThen(
      Effect.forEach(waitingOpens(actions), refuseFifo, { discard: true }),
      owning((owner) =>
        Effect.withFiber((fiber) => checked(context, () => start(native, kernelOf(fiber), owner, path, argv, options)))
      )
    )
  })
}

/**
 * Starts a program. As in C, `argv` begins with its name. The child has default signal dispositions, no blocked signals,
 * our standard streams, and the descriptors that `actions` or `Fd.setInheritable` give it. If it is still running when
 * the scope closes, it is ended and reaped, together with its process group if it was made to lead one.
 *
 * @see https://man7.org/linux/man-pages/man3/posix_spawn.3.html
 */
export const posix_spawn = (
  path: Name,
  argv: ReadonlyArray<Name>,
  options?: SpawnOptions
): Effect.Effect<Child, Errno, Kernel | Scope.Scope> => spawn(Native.spawn, path, argv, options)

/**
 * `posix_spawn` that looks for `file` in the `PATH` of this process, not in that of `env`.
 *
 * @see https://man7.org/linux/man-pages/man3/posix_spawnp.3.html
 */
export const posix_spawnp = (
  file: Name,
  argv: ReadonlyArray<Name>,
  options?: SpawnOptions
): Effect.Effect<Child, Errno, Kernel | Scope.Scope> => spawn(Native.spawnp, file, argv, options)
