import { Effect, type Scope } from "effect"
import { type Errno, type Fd, type Kernel, O_CREAT, O_RDWR, RWF_SYNC, SEEK_END, Sys } from "effect-linux/core"

declare const fd: Fd

export const opened: Effect.Effect<Fd, Errno, Kernel | Scope.Scope> = Sys.open("a", [O_CREAT, O_RDWR])

export const needsNoService: Effect.Effect<Uint8Array, Errno> = Sys.read(fd, 1)

export const handled: Effect.Effect<void, Exclude<Errno, { _tag: "ENOSPC" }>> = Effect.catchTag(
  Sys.fsync(fd),
  "ENOSPC",
  () => Effect.void
)

// @ts-expect-error A flag of another family.
Sys.open("a", [O_CREAT, RWF_SYNC])
// @ts-expect-error A bare number is no flag.
Sys.open("a", 2)
// @ts-expect-error `whence` is one constant.
Sys.lseek(fd, 0, [SEEK_END])
// @ts-expect-error A number is no Fd.
Sys.read(0, 1)
// @ts-expect-error No such errno.
Effect.catchTag(Sys.fsync(fd), "ENOSPACE", () => Effect.void)
// @ts-expect-error A descriptor needs a scope.
export const unscoped: Effect.Effect<Fd, Errno, Kernel> = Sys.open("a")
