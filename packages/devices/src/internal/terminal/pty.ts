import { type Errno, type Kernel, Layout, type Name, O_RDWR, SIGHUP, Sys } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as C from "../../generated/terminal/defs.ts"
import * as Check from "../check.ts"
import { allOrNothing, handleOf } from "../handle.ts"
import { type Terminal, terminals } from "./handle.ts"
import { type NewWindowSize, setWindowSize } from "./window.ts"

const Native = {
  lock: Ioctl.writeCmd(C.TIOCSPTLCK, Layout.i32, { name: "TIOCSPTLCK" }),
  number: Ioctl.readCmd(C.TIOCGPTN, Layout.u32, { name: "TIOCGPTN" })
}

/** A pty pair. Both ends share one set of attributes and one window size. */
export interface Pty {
  /** The end that plays the keyboard and the screen. */
  readonly master: Terminal
  /** The end that programs take for a terminal. */
  readonly slave: Terminal
  /** The slave's node, such as `/dev/pts/3`. */
  readonly path: string
}

/** How to make a pty. */
export interface PtyOptions {
  /** 24 rows of 80 columns by default. */
  readonly size?: NewWindowSize | undefined
}

const openMaster = (size: NewWindowSize = { rows: 24, columns: 80 }) =>
  Effect.gen(function* () {
    const master = handleOf(terminals, yield* Sys.open("/dev/ptmx", O_RDWR))
    yield* Native.lock(master.fd, 0)
    yield* setWindowSize(master, size)
    return { master, path: `/dev/pts/${yield* Native.number(master.fd)}` }
  })

/** Makes a pty pair that lasts as long as the scope. */
export const openPty = (options?: PtyOptions): Effect.Effect<Pty, Errno, Kernel | Scope.Scope> =>
  allOrNothing(
    Effect.gen(function* () {
      const { size } = yield* Check.options("Terminal.openPty", "options", options, ["size"])
      const { master, path } = yield* openMaster(size)
      return { master, slave: handleOf(terminals, yield* Sys.open(path, O_RDWR)), path }
    })
  )

/** How to start a program on a pty. Here `killSignal` is `SIGHUP` by default, as shells ignore `SIGTERM`. */
export interface SpawnOptions extends PtyOptions, Pick<Sys.SpawnOptions, "env" | "killSignal" | "grace"> {
  /** Its working directory. */
  readonly cwd?: Name | undefined
}

/** A program on a pty. Only it has the slave open, so the master's stream ends when it and its children have left. */
export interface Session extends Sys.Child, Pick<Pty, "master" | "path"> {}

/**
 * Starts a program, found in `PATH`, as the leader of a session whose controlling terminal and standard streams are a
 * new pty. `args` does not begin with its name. It is ended when the scope closes.
 */
export const spawn = (
  file: Name,
  args: ReadonlyArray<Name> = [],
  options?: SpawnOptions
): Effect.Effect<Session, Errno, Kernel | Scope.Scope> =>
  allOrNothing(
    Effect.gen(function* () {
      const operation = "Terminal.spawn"
      const known = ["size", "cwd", "env", "killSignal", "grace"] as const
      const { cwd, env, grace, killSignal = SIGHUP, size } = yield* Check.options(operation, "options", options, known)
      if (!Array.isArray(args)) return yield* Check.refuse(operation, "args", "an array", args)
      const { master, path } = yield* openMaster(size)
      const actions: Array<Sys.FileAction> = [
        { _tag: "Open", fd: 0, path, flags: O_RDWR },
        { _tag: "Dup2", from: 0, to: 1 },
        { _tag: "Dup2", from: 0, to: 2 }
      ]
      if (cwd !== undefined) actions.push({ _tag: "Chdir", path: cwd })
      const child = yield* Sys.posix_spawnp(file, [file].concat(args), {
        actions,
        env,
        grace,
        killSignal,
        setsid: true
      })
      return { ...child, master, path }
    })
  )
