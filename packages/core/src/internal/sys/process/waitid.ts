import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { POLLIN } from "../../../generated/io/defs.ts"
import { P_PIDFD, WCONTINUED, WEXITED, WNOHANG, WSTOPPED } from "../../../generated/process/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Check from "../../check.ts"
import { descriptorOf, EAGAIN } from "../../descriptor.ts"
import { make } from "../../errno.ts"
import { about, checked } from "../../fail.ts"
import { kernelOf } from "../../kernel.ts"
import { backOff, ready, unbroken } from "../../wait.ts"
import { type ChildStatus, collect } from "./status.ts"

const attempt = (idtype: number, id: unknown, options: unknown, tries: number): Effect.Effect<ChildStatus, Errno> =>
  unbroken((fiber) =>
    checked(about("waitid", id), () => {
      const type = Check.integer("idtype", idtype, 0, 2 ** 31 - 1)
      const mask = Check.flags("options", options)
      const pidfd = type === P_PIDFD ? descriptorOf("id", id) : undefined
      const number = pidfd?.number ?? Check.integer("id", id, 0, 2 ** 31 - 1)
      const found = collect(pidfd?.kernel ?? kernelOf(fiber), type, number, mask)
      if (typeof found !== "number") return Effect.succeed(found)
      if (found !== EAGAIN || (mask & WNOHANG) !== 0 || pidfd?.description.nonblocking) {
        return Effect.fail(make(-found, about("waitid", id)))
      }
      // A pidfd tells only of the end of its process.
      const watchable = pidfd !== undefined && (mask & (WSTOPPED | WCONTINUED)) === 0
      return Effect.flatMap(watchable ? ready("waitid", pidfd, POLLIN) : backOff(tries), () =>
        attempt(idtype, id, options, tries + 1)
      )
    })
  )

/**
 * Waits for a child to end, or for the changes that `options` names, and reaps it unless `WNOWAIT` is given. With
 * `WNOHANG` it fails with `EAGAIN` instead of waiting. An end is seen at once through a pidfd; other waits ask again at
 * intervals.
 *
 * `P_ALL` and `P_PGID` also take the children of `node:child_process`, which then never report their exit, and those of
 * `posix_spawn`, whose `wait` then fails with `ECHILD`.
 *
 * @see https://man7.org/linux/man-pages/man2/waitid.2.html
 */
export const waitid: {
  (idtype: Flag<"P", "P_PIDFD">, pidfd: Fd, options?: Flags<"W">): Effect.Effect<ChildStatus, Errno>
  (
    idtype: Flag<"P", "P_PID" | "P_PGID" | "P_ALL">,
    id: number,
    options?: Flags<"W">
  ): Effect.Effect<ChildStatus, Errno, Kernel>
} = (idtype: Flag<"P">, id: Fd | number, options: Flags<"W"> = WEXITED) => attempt(idtype, id, options, 0)
