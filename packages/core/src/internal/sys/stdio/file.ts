/**
 * Streams over a descriptor.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { CStream, Mode } from "../../../CStream.ts"
import type { Context, Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag } from "../../../Flags.ts"
import { F_DUPFD_CLOEXEC } from "../../../generated/io/defs.ts"
import { AT_FDCWD, O_ACCMODE, O_PATH, O_RDONLY, O_WRONLY, SEEK_END } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import type { Raw, Signature } from "../../backend.ts"
import { nameOf } from "../../call.ts"
import { classify, fcntl } from "../../description.ts"
import { type Description, Descriptor, descriptorOf, owned } from "../../descriptor.ts"
import { amend, failure, make } from "../../errno.ts"
import { about, checked, refused } from "../../fail.ts"
import { invoke } from "../../kernel.ts"
import { type Owner, owning } from "../../owner.ts"
import { Refusal } from "../../refusal.ts"
import { close } from "../../signatures.ts"
import { offload, wantsThreads } from "../../thread.ts"
import { INLINE_LIMIT } from "../../transfer/file.ts"
import { lseek } from "../file.ts"
import { isFifo, open } from "../open.ts"
import { type Access, accessOf } from "./mode.ts"
import * as Native from "./native.ts"
import { Stream } from "./stream.ts"

class FileStream extends Stream {
  private readonly number: number
  private readonly description: Description
  /** What `fileno` gave. */
  private handle: Descriptor | undefined = undefined

  constructor(owner: Owner, pointer: number, access: Access, source: Descriptor, number: number) {
    super(owner, source.kernel, pointer, access)
    this.number = number
    this.description = source.description
    owned[number] = true
  }

  override context(syscall: string): Context {
    return { syscall, fd: this.number, path: this.description.path }
  }

  protected override perform(native: Signature, args: () => Array<Raw>, size = 0): Effect.Effect<number, Errno> {
    if (size <= INLINE_LIMIT && !wantsThreads()) return super.perform(native, args)
    return offload<number, Errno, never>(native, () => {
      try {
        const given = args()
        const held = given.filter((arg) => ArrayBuffer.isView(arg))
        return { kernel: this.kernel, args: given, held, finish: Effect.succeed }
      } catch (thrown) {
        return Effect.fail(refused(thrown, this.context(native.name)))
      }
    })
  }

  override descriptor(): Effect.Effect<Fd, Errno> {
    if (this.handle?.closed !== false) {
      // A handle that was ended may still have a call on a thread, which closing has to wait for.
      const earlier = this.handle?.release() ?? Effect.void
      return Effect.map(
        earlier,
        () => (this.handle = new Descriptor(this.kernel, this.number, this.description, undefined, true))
      )
    }
    return Effect.succeed(this.handle)
  }

  protected finish(): Effect.Effect<void, Errno> {
    owned[this.number] = false
    return this.handle?.release() ?? Effect.void
  }

  protected dispose(): void {
    this.description.onClose?.()
  }
}

const unsupported = (context: Context): Effect.Effect<never, Errno> =>
  Effect.fail(
    make(-failure("EOPNOTSUPP"), {
      ...context,
      detail: "a C stream over a pipe, socket, terminal or device would block the thread; use a memory stream and an Fd"
    })
  )

const overDuplicate = (owner: Owner, source: Descriptor, access: Access): Effect.Effect<CStream, Errno> => {
  const { description, kernel } = source
  const classified = classify(source)
  if (classified < 0) return Effect.fail(source.error("fdopen", classified))
  if (description.kind !== "file" && description.kind !== "memory") return unsupported(about("fdopen", source))
  // musl leaves this unchecked.
  const flags = description.flags!
  const allowed = flags & O_ACCMODE
  if ((flags & O_PATH) !== 0 || (access.reads && allowed === O_WRONLY) || (access.writes && allowed === O_RDONLY)) {
    throw new Refusal(`fd was not opened for mode "${access.text}"`)
  }
  const number = fcntl(source, F_DUPFD_CLOEXEC)
  const pointer = number < 0 ? number : invoke(kernel, Native.fdopen, [number, access.text])
  // Mode "a" may have set O_APPEND.
  description.flags = undefined
  if (pointer >= 0) return Effect.succeed(new FileStream(owner, pointer, access, source, number))
  if (number >= 0) invoke(kernel, close, [number])
  return Effect.fail(source.error("fdopen", pointer))
}

/**
 * Makes a stream over a duplicate of `fd`, which shares its position. Unlike in C, `fd` stays the caller's, and either
 * can be closed first. A pipe, socket, terminal or other device that can wait is refused with `EOPNOTSUPP`.
 *
 * @see https://man7.org/linux/man-pages/man3/fdopen.3.html
 */
export const fdopen = (fd: Fd, mode: Mode): Effect.Effect<CStream, Errno, Scope.Scope> =>
  owning((owner) => checked(about("fdopen", fd), () => overDuplicate(owner, descriptorOf("fd", fd), accessOf(mode))))

/**
 * Opens a file as a stream, close-on-exec. It refuses the same files as `fdopen`.
 *
 * @see https://man7.org/linux/man-pages/man3/fopen.3.html
 */
export const fopen = (path: Name, mode: Mode): Effect.Effect<CStream, Errno, Kernel | Scope.Scope> =>
  owning((owner) => {
    const context = { syscall: "fopen", path: nameOf(path) }
    return checked(context, () => {
      const access = accessOf(mode)
      const opened = Effect.gen(function* () {
        // Opening it would wait for its other end, or wake one that waits.
        if (yield* isFifo(AT_FDCWD, path)) return yield* unsupported(context)
        const fd = yield* open(path, access.flags as Flag<"O">)
        // So that `ftell` starts at the end, as it does after C's own fopen.
        if (access.text === "a") yield* Effect.ignore(lseek(fd, 0, SEEK_END))
        return yield* checked(context, () => overDuplicate(owner, fd as Descriptor, access))
      })
      return Effect.mapError(Effect.scoped(opened), (error) => amend(error, { ...context, fd: undefined }))
    })
  })
