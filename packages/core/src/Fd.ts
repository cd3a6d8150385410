/**
 * File descriptors that belong to a scope. Each is closed exactly once; after that, every use fails with `EBADF`.
 */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import type { Errno } from "./Errno.ts"
import { F_GETFD, F_SETFD, FD_CLOEXEC, STDERR_FILENO, STDIN_FILENO, STDOUT_FILENO } from "./generated/io/defs.ts"
import * as Arg from "./internal/Arg.ts"
import { callThen } from "./internal/call.ts"
import * as Check from "./internal/check.ts"
import { type Declared, syscall } from "./internal/declare.ts"
import { setInherited, share } from "./internal/description.ts"
import {
  Description,
  Descriptor,
  descriptorOf,
  isDescriptor,
  own,
  owned,
  standardDescriptions
} from "./internal/descriptor.ts"
import { about, checked } from "./internal/fail.ts"
import { type KernelImpl, kernelOf } from "./internal/kernel.ts"
import { owning } from "./internal/owner.ts"
import { Refusal } from "./internal/refusal.ts"
import { read } from "./internal/sys/read.ts"
import { writeFull } from "./internal/sys/write.ts"
import type { Kernel } from "./Kernel.ts"
import type { Source } from "./Region.ts"

/** An open file descriptor. It carries the kernel that made it, so calls on it need no service. */
export interface Fd {
  readonly "~effect-linux/Fd": "~effect-linux/Fd"
}

/** Tells whether a value is an `Fd`. */
export const isFd: (value: unknown) => value is Fd = isDescriptor

/** Tells whether a descriptor can still be used. */
export const isOpen = (fd: Fd): boolean => isDescriptor(fd) && !fd.closed

/**
 * The number, for other libraries, or -1 once it is closed. It stays ours to close. It usually has `O_NONBLOCK` set;
 * use `setInheritable` or `disown` for a library that cannot take `EAGAIN`.
 */
export const raw = (fd: Fd): number => {
  if (!isDescriptor(fd) || fd.closed) return -1
  // Whoever gets the number may change its flags, as Node does for a child's standard streams.
  fd.description.shared = true
  return fd.number
}

const foreign = (
  name: string,
  command: number,
  argument: number,
  check: (number: number) => void
): Declared<[number], void> => {
  const number = Arg.input<number>("fd", "fd", (value) => {
    check(Check.integer("fd", value, 0, 2 ** 31 - 1))
    return value
  })
  return syscall(name, [number, Arg.fixed("cmd", command), Arg.fixed("arg", argument)], { as: "fcntl" })
}

const Native = {
  adopt: foreign("adopt", F_SETFD, FD_CLOEXEC, (number) => {
    if (owned[number] === true) throw new Refusal(`fd ${number} already belongs to an Fd`)
  }),
  borrow: foreign("borrow", F_GETFD, 0, () => {})
}

/**
 * Takes over a descriptor from another library: it becomes close-on-exec, and the scope closes it. Nobody else may
 * close it afterwards, so it must not be one that Node still uses.
 */
export const adopt = (number: number): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  owning((owner) => callThen(Native.adopt, [number], (_, kernel) => own(owner, kernel, number, { shared: true })))

/**
 * Uses someone else's descriptor for as long as the scope lasts, without closing it or changing its flags. Its owner
 * must keep it open that long.
 */
export const borrow = (number: number): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  owning((owner) =>
    callThen(
      Native.borrow,
      [number],
      (_, kernel) => new Descriptor(kernel, number, new Description({ shared: true }), owner, true)
    )
  )

/** Ends the handle and gives its number to the caller to close, with the status flags that the caller asked for. */
export const disown = (fd: Fd): Effect.Effect<number, Errno> =>
  Effect.uninterruptible(
    checked(about("disown", fd), () => {
      const descriptor = descriptorOf("fd", fd)
      if (descriptor.borrowed) throw new Refusal("fd is borrowed")
      const result = share(descriptor)
      if (result < 0) return Effect.fail(descriptor.error("disown", result))
      return descriptor.retire(() => Effect.succeed(descriptor.number))
    })
  )

/**
 * Lets child processes inherit a descriptor, or makes it close-on-exec again. An inheritable descriptor is non-blocking
 * only if the caller asked for that.
 */
export const setInheritable = (fd: Fd, inheritable: boolean): Effect.Effect<void, Errno> =>
  checked(about("fcntl", fd), () => {
    const descriptor = descriptorOf("fd", fd)
    if (typeof inheritable !== "boolean") Check.refuse("inheritable", "a boolean", inheritable)
    const result = setInherited(descriptor, inheritable)
    return result < 0 ? Effect.fail(descriptor.error("fcntl", result)) : Effect.void
  })

const standard = (number: number): Effect.Effect<Fd, never, Kernel> => {
  const handles = new WeakMap<KernelImpl, Descriptor>()
  return Effect.withFiber((fiber) => {
    const kernel = kernelOf(fiber)
    const description = (standardDescriptions[number] ??= new Description({ shared: true }))
    if (handles.get(kernel)?.closed !== false) {
      handles.set(kernel, new Descriptor(kernel, number, description, undefined, true))
    }
    const handle = handles.get(kernel)!
    // It may have been redirected through another handle.
    handle.description = description
    return Effect.succeed(handle)
  })
}

/** Standard input, borrowed. */
export const stdin: Effect.Effect<Fd, never, Kernel> = standard(STDIN_FILENO)

/** Standard output, borrowed. Writes bypass what `process.stdout` has buffered. */
export const stdout: Effect.Effect<Fd, never, Kernel> = standard(STDOUT_FILENO)

/** Standard error, borrowed. */
export const stderr: Effect.Effect<Fd, never, Kernel> = standard(STDERR_FILENO)

/**
 * The bytes of a descriptor up to the end of the file, one `read` of at most `chunkSize` bytes (64 KiB by default) for
 * each chunk. Nothing is read before it is asked for. The descriptor stays open.
 */
export const toStream = (
  fd: Fd,
  options?: { readonly chunkSize?: number | undefined }
): Stream.Stream<Uint8Array, Errno> =>
  Stream.fromPull(
    checked(about("read", fd), () => {
      const { chunkSize = 65536 } = Check.options("options", options, ["chunkSize"])
      const size = Check.integer("chunkSize", chunkSize, 1, Check.MAX_COUNT)
      return Effect.succeed(
        Effect.flatMap(read(fd, size), (bytes) =>
          bytes.length === 0 ? Cause.done() : Effect.succeed([bytes] as const)
        )
      )
    })
  )

/** Writes each chunk in full before it takes the next. The descriptor stays open. */
export const toSink = (fd: Fd): Sink.Sink<void, Source | string, never, Errno> =>
  Sink.forEach((chunk: Source | string) => writeFull(fd, chunk))
