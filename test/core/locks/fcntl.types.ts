import type { Effect, Option, Scope } from "effect"
import * as C from "effect-linux/core"
import { type Errno, type Fd, type Flag, Sys } from "effect-linux/core"

declare const fd: Fd

export const copy: Effect.Effect<Fd, Errno, Scope.Scope> = Sys.fcntl(fd, C.F_DUPFD, 10)
export const status: Effect.Effect<Flag<"O">, Errno> = Sys.fcntl(fd, C.F_GETFL)
export const seals: Effect.Effect<Flag<"F_SEAL">, Errno> = Sys.fcntl(fd, C.F_GET_SEALS)
export const conflict: Effect.Effect<Option.Option<Sys.LockConflict>, Errno> = Sys.fcntl(fd, C.F_OFD_GETLK, {
  type: C.F_RDLCK
})

// @ts-expect-error The command needs an argument.
Sys.fcntl(fd, C.F_SETFL)
// @ts-expect-error The command takes none.
Sys.fcntl(fd, C.F_GETFL, C.O_APPEND)
// @ts-expect-error A flag of another command.
Sys.fcntl(fd, C.F_SETFD, C.O_CLOEXEC)
// @ts-expect-error A lock of the other kind.
Sys.fcntl(fd, C.F_OFD_SETLK, { type: C.LOCK_EX })
// @ts-expect-error A lock needs a scope.
export const unscoped: Effect.Effect<void, Errno> = Sys.flockScoped(fd, C.LOCK_EX)
