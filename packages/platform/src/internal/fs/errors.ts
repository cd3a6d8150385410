/**
 * Failures in the shapes that `NodeFileSystem` gives them.
 */
import { Errno } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as PlatformError from "effect/PlatformError"
import { reasonOf } from "../reason.ts"

export type Failure = Errno | PlatformError.PlatformError

const module = "FileSystem"

export const systemError = (
  method: string,
  subject: string | number | undefined,
  error: Errno,
  reason: PlatformError.SystemErrorTag = reasonOf(error)
): PlatformError.PlatformError =>
  PlatformError.systemError({
    _tag: reason,
    module,
    method,
    description: error.detail,
    pathOrDescriptor: subject ?? error.fd,
    syscall: error.syscall,
    // Code that was written for Node tells errnos apart by `cause.code`.
    cause: Object.assign(error, { code: error._tag })
  })

/** An `EINVAL` that has a detail comes from an argument check, and not from the kernel. */
export const convert = (method: string, subject: string | undefined, error: Failure): PlatformError.PlatformError => {
  if (error._tag === "PlatformError") return error
  return error._tag === "EINVAL" && error.detail !== undefined
    ? PlatformError.badArgument({ module, method, description: error.detail, cause: error })
    : systemError(method, subject, error)
}

/** Runs the body of a method. Without a `subject`, errors are about the descriptor that was used. */
export const attempt = <A, R>(
  method: string,
  subject: string | undefined,
  body: Effect.Effect<A, Failure, R>
): Effect.Effect<A, PlatformError.PlatformError, R> =>
  Effect.catch(body, (error) => Effect.fail(convert(method, subject, error)))

/** Fails in the way that becomes a `BadArgument`. */
export const invalid = (syscall: string, detail: string): Effect.Effect<never, Errno> =>
  Effect.suspend(() => Effect.fail(Errno.make("EINVAL", { syscall, detail })))

/** For a method that works on a path as text before any call has checked it. */
export const withPath = <A, E, R>(
  syscall: string,
  path: string,
  body: () => Effect.Effect<A, E, R>
): Effect.Effect<A, E | Errno, R> =>
  typeof path === "string" && !path.includes("\0")
    ? Effect.suspend(body)
    : invalid(syscall, "path must be a string without NUL bytes")
