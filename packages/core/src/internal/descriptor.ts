import * as Effect from "effect/Effect"
import * as Inspectable from "effect/Inspectable"
import type { Errno } from "../Errno.ts"
import type { Fd } from "../Fd.ts"
import type { Raw, Signature } from "./backend.ts"
import { refuse } from "./check.ts"
import { failure, make, quote } from "./errno.ts"
import { invoke, type KernelImpl } from "./kernel.ts"
import { Lease } from "./lease.ts"
import type { Owner, Resource } from "./owner.ts"
import { Refusal } from "./refusal.ts"
import { signature } from "./signature.ts"
import { offload, wantsThreads } from "./thread.ts"

export const TypeId = "~effect-linux/Fd"

/**
 * What decides how a descriptor is read and written. A `file` is a regular file, a directory or a block device. A
 * `memory` device, such as /dev/urandom, has any amount to give at once. A `pty` is the slave side of a pair.
 */
export type Kind = "file" | "memory" | "pipe" | "socket" | "pty" | "other"

/** How a new descriptor was made. */
export interface Traits {
  /** Left out, it is found when first needed. */
  readonly kind?: Kind | undefined
  /** Whether the caller asked for `O_NONBLOCK`, and so gets `EAGAIN` instead of a wait. */
  readonly nonblocking?: boolean | undefined
  /**
   * False says that the description is ours alone and was made non-blocking, whatever the caller asked for. True, for
   * one that came from elsewhere or was not made non-blocking, selects slower ways that rely on no flag.
   */
  readonly shared: boolean
  /** The flags that it was opened with, if they are known. */
  readonly flags?: number | undefined
  readonly path?: string | undefined
}

/** What we know of an open file description. Duplicates share it, as they do in the kernel. */
export class Description {
  kind: Kind | undefined
  nonblocking: boolean
  shared: boolean
  /** Whether `O_NONBLOCK` is set for our sake and not the caller's. */
  hidden: boolean
  flags: number | undefined
  /** Whether `RWF_NOWAIT` is worth trying. */
  nowait = true
  /** How many reads and writes are on threads. */
  transfers = 0
  /** What an interrupted `Full` read had already taken, which the next read gets. */
  unread: Uint8Array | undefined = undefined
  readonly path: string | undefined

  constructor(traits: Traits) {
    this.kind = traits.kind
    this.nonblocking = traits.nonblocking === true
    this.shared = traits.shared
    this.hidden = !traits.shared && !this.nonblocking
    this.flags = traits.flags
    this.path = traits.path
  }
}

export const close: Signature = signature("close", "libc", { fd: "fd" }, { releases: true })

/** The numbers that some handle will close. Adopting one of them would close it twice. */
export const owned: Array<boolean> = []

/** What is behind the opaque `Fd`. Without an `owner` it lasts as long as the process. */
export class Descriptor implements Fd, Resource {
  readonly kernel: KernelImpl
  readonly number: number
  readonly borrowed: boolean
  description: Description
  closed = false
  /** Taken by calls on threads. */
  readonly lease: Lease = new Lease()
  private readonly owner: Owner | undefined
  private closing: Lease | undefined = undefined

  constructor(kernel: KernelImpl, number: number, description: Description, owner?: Owner, borrowed = false) {
    this.kernel = kernel
    this.number = number
    this.borrowed = borrowed
    this.description = description
    this.owner = owner
    owner?.add(this)
    if (!borrowed) owned[number] = true
  }

  get [TypeId](): typeof TypeId {
    return TypeId
  }

  /** The error of a call on this descriptor, from its negative result. */
  error(syscall: string, result: number, detail?: string): Errno {
    return make(-result, { syscall, fd: this.number, path: this.description.path, detail })
  }

  /** Ends the handle, wakes its waiters, and runs `last` once no thread uses the number. Run it uninterruptibly. */
  retire<A, E>(last: () => Effect.Effect<A, E>): Effect.Effect<A, E> {
    const closing = (this.closing = new Lease())
    closing.take()
    this.closed = true
    this.kernel.reactor.forget(this)
    return Effect.onExitPrimitive(
      this.lease.whenIdle(() => {
        if (!this.borrowed) owned[this.number] = false
        return last()
      }),
      () => {
        this.owner?.remove(this)
        closing.drop()
        return undefined
      }
    )
  }

  /** Closes it, or waits for the close that is under way. Run it uninterruptibly. */
  release(): Effect.Effect<void, Errno> {
    if (this.closing !== undefined) return this.closing.whenIdle(() => Effect.void)
    return this.retire(() => {
      if (this.borrowed) return Effect.void
      const args: Array<Raw> = [this.number]
      const finish = (result: number): Effect.Effect<void, Errno> =>
        result < 0 ? Effect.fail(this.error("close", result)) : Effect.void
      // Closing a file on a network file system sends what is still unwritten.
      return Effect.withFiber((fiber) =>
        wantsThreads(fiber) && (this.description.kind ?? "file") === "file"
          ? offload(close, () => ({ kernel: this.kernel, args, held: [], finish }))
          : finish(invoke(this.kernel, close, args))
      )
    })
  }

  toJSON(): unknown {
    return { _id: "Fd", fd: this.number, path: this.description.path, closed: this.closed }
  }

  toString(): string {
    const { path } = this.description
    return `Fd(${this.number}${path === undefined ? "" : `, ${quote(path)}`}${this.closed ? ", closed" : ""})`
  }

  [Inspectable.NodeInspectSymbol](): string {
    return this.toString()
  }
}

export const isDescriptor = (value: unknown): value is Descriptor =>
  (value as Partial<Descriptor> | null | undefined)?.[TypeId] === TypeId

/** Checks that an argument is an `Fd` that is still open, so that a reused number is never touched. */
export const descriptorOf = (name: string, value: unknown): Descriptor => {
  if (!isDescriptor(value)) return refuse(name, "an Fd", value)
  if (value.closed) throw new Refusal(`${name} is closed`, "EBADF")
  return value
}

/** Gives a number that a call has just returned to its owner. */
export const own = (owner: Owner, kernel: KernelImpl, number: number, traits: Traits): Fd =>
  new Descriptor(kernel, number, new Description(traits), owner)

export const EAGAIN: number = failure("EAGAIN")
