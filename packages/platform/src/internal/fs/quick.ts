/**
 * `stat` and `readFile` of a small cached file as one operation of the fiber. Scopes and services would cost several
 * times what the kernel does. Whatever is out of the ordinary is left to the general code.
 */
import { Buffer } from "node:buffer"
import { AT_FDCWD, Errno, type Kernel, Layout, O_CLOEXEC, O_NOCTTY, O_NONBLOCK, RWF_NOWAIT } from "@effect-linux/core"
import {
  EAGAIN,
  failure,
  fileTypeOf,
  invoke,
  type KernelImpl,
  type Running,
  signature,
  Signatures,
  statxLayout,
  Step,
  wantsThreads
} from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import type { File } from "effect/FileSystem"
import type { PlatformError } from "effect/PlatformError"
import { systemError } from "./errors.ts"
import { MASK, statx, toInfo } from "./status.ts"

type Result<A> = Effect.Effect<A, PlatformError>

/** Gives the value, the error, or nothing if the general code must do the work. */
type Shortcut<A> = (kernel: KernelImpl, path: string) => Result<A> | undefined

const vector = { fd: "fd", iov: "iovec", iovcnt: "integer", offset: "integer" } as const

const Native = {
  cached: signature("read", "syscall", { ...vector, high: "integer", flags: "integer" }, { as: "preadv2" }),
  plain: signature("read", "libc", vector, { as: "preadv", returns: "long" })
}

const LARGEST = 64 * 1024
const MODE = Layout.offsetOf(statxLayout, "stx_mode")
const SIZE = Layout.offsetOf(statxLayout, "stx_size")

const status = new Uint8Array(statxLayout.size)
const statusView = new DataView(status.buffer)
// A byte that arrives here shows that the file has grown.
const beyond = new Uint8Array(new ArrayBuffer(1))

const fail = (method: string, syscall: string, path: string, result: number): Result<never> =>
  Effect.fail(systemError(method, path, Errno.make(-result, { syscall, path })))

export const stat =
  (method: string, flags: number): Shortcut<File.Info> =>
  (kernel, path) => {
    const result = invoke(kernel, statx.signature, [AT_FDCWD, path, flags, MASK, status])
    if (result < 0) return fail(method, "statx", path, result)
    return Effect.succeed(toInfo(statxLayout.unsafeRead(statusView, 0)))
  }

export const readFile: Shortcut<Uint8Array> = (kernel, path) => {
  // The type is asked first, as the other end of a FIFO or a device would notice an open that is given up.
  if (invoke(kernel, statx.signature, [AT_FDCWD, path, 0, MASK, status]) < 0) return undefined
  const size = Number(statusView.getBigUint64(SIZE, true))
  if (size === 0 || size > LARGEST || fileTypeOf(statusView.getUint16(MODE, true)) !== "File") return undefined
  const data = Buffer.allocUnsafeSlow(size)
  const fd = invoke(kernel, Signatures.openat, [AT_FDCWD, path, O_CLOEXEC | O_NONBLOCK | O_NOCTTY])
  if (fd < 0) return fd === EAGAIN ? undefined : fail("readFile", "open", path, fd)
  let count = invoke(kernel, Native.cached, [fd, [data, beyond], 2, 0, 0, RWF_NOWAIT])
  if (count === failure("EOPNOTSUPP") || count === failure("ENOSYS")) {
    count = invoke(kernel, Native.plain, [fd, [data, beyond], 2, 0])
  }
  const closed = invoke(kernel, Signatures.close, [fd])
  if (count < 0 && count !== EAGAIN && count !== failure("ESPIPE")) return fail("readFile", "read", path, count)
  if (closed < 0) return fail("readFile", "close", path, closed)
  return count === size ? Effect.succeed(data) : undefined
}

class Quickly<A> extends Step<A, PlatformError, never> {
  declare private readonly path: string
  declare private readonly attempt: (path: string, fiber: Running) => Result<A>

  constructor(path: string, attempt: (path: string, fiber: Running) => Result<A>) {
    super()
    this.path = path
    this.attempt = attempt
  }

  run(fiber: Running): Result<A> {
    return this.attempt(this.path, fiber)
  }
}

/** A method that takes `shortcut` where it can. */
export const method = <A>(
  kernel: Kernel,
  shortcut: Shortcut<A>,
  general: (path: string) => Result<A>
): ((path: string) => Result<A>) => {
  const attempt = (path: string, fiber: Running): Result<A> => {
    const plain = typeof path === "string" && path.isWellFormed() && !path.includes("\0") && !wantsThreads(fiber)
    return (plain ? shortcut(kernel as KernelImpl, path) : undefined) ?? general(path)
  }
  return (path) => new Quickly(path, attempt)
}
