import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call, callThen } from "../../call.ts"
import { libc } from "../../declare.ts"
import { failure, make } from "../../errno.ts"
import { pathOut } from "./records.ts"

const Native = {
  getcwd: libc("getcwd", pathOut, { returns: "long", fails: "null", result: (_, path) => path }),
  chdir: libc("chdir", [Arg.path()]),
  fchdir: libc("fchdir", [Arg.fd()])
}

/**
 * Gives the working directory.
 *
 * @see https://man7.org/linux/man-pages/man2/getcwd.2.html
 */
export const getcwd = (): Effect.Effect<string, Errno, Kernel> => call(Native.getcwd)

/** Node remembers `process.cwd()` until its own `chdir` runs. Tells whether this thread is allowed to run that. */
const refreshNode = (): boolean => {
  try {
    process.chdir(".")
    return true
  } catch (error) {
    return (error as { readonly code?: string }).code !== "ERR_WORKER_UNSUPPORTED_OPERATION"
  }
}

const changing = <R>(name: string, change: Effect.Effect<unknown, Errno, R>): Effect.Effect<void, Errno, R> =>
  Effect.suspend(() =>
    refreshNode()
      ? Effect.asVoid(change)
      : Effect.fail(
          make(-failure("EOPNOTSUPP"), { syscall: name, detail: "a worker cannot change the working directory" })
        )
  )

/**
 * Changes the working directory of the whole process; `process.cwd()` follows. In a worker it fails with `EOPNOTSUPP`.
 *
 * @see https://man7.org/linux/man-pages/man2/chdir.2.html
 */
export const chdir = (path: Name): Effect.Effect<void, Errno, Kernel> =>
  changing("chdir", callThen(Native.chdir, [path], refreshNode))

/**
 * `chdir` to an open directory.
 *
 * @see https://man7.org/linux/man-pages/man2/fchdir.2.html
 */
export const fchdir = (fd: Fd): Effect.Effect<void, Errno> =>
  changing("fchdir", callThen(Native.fchdir, [fd], refreshNode))
