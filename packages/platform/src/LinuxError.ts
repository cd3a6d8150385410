/**
 * Between `Errno` and the errors of Effect's platform services.
 */
import { Errno } from "@effect-linux/core"
import * as Option from "effect/Option"
import * as PlatformError from "effect/PlatformError"
import * as Predicate from "effect/Predicate"
import { reasonOf } from "./internal/reason.ts"

/** Where a `PlatformError` says that it comes from. */
export interface Origin {
  /** `"Sys"` by default. */
  readonly module?: string | undefined
  /** The call that failed by default. */
  readonly method?: string | undefined
}

/** Gives an errno the reason that `NodeFileSystem` would, such as `NotFound`. The `Errno` becomes the `cause`. */
export const toPlatformError = (error: Errno, origin?: Origin): PlatformError.PlatformError =>
  PlatformError.systemError({
    _tag: reasonOf(error),
    module: origin?.module ?? "Sys",
    method: origin?.method ?? error.syscall,
    description: error.message,
    syscall: error.syscall,
    pathOrDescriptor: error.path ?? error.fd,
    cause: error
  })

// Causes can form a ring.
const MAX_DEPTH = 16

/** Finds the `Errno` among the causes of a `PlatformError`, a `SocketError` or any other error. */
export const toErrno = (error: unknown): Option.Option<Errno> => {
  let current = error
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    if (Errno.isErrno(current)) return Option.some(current)
    if (Predicate.hasProperty(current, "reason") && Predicate.hasProperty(current.reason, "cause")) {
      current = current.reason
    }
    if (!Predicate.hasProperty(current, "cause")) break
    current = current.cause
  }
  return Option.none()
}
