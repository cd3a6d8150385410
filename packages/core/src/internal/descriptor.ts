import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Inspectable from "effect/Inspectable"
import type { Errno } from "../Errno.ts"
import type { Fd } from "../Fd.ts"
import { linger, SO_LINGER } from "../generated/sockets/defs.ts"
import { SOL_SOCKET } from "../generated/sockets/flags.ts"
import type { Raw } from "./backend.ts"
import { refuse } from "./check.ts"
import { failure, make, quote } from "./errno.ts"
import { invoke, type KernelImpl } from "./kernel.ts"
import { Lease } from "./lease.ts"
import type { Owner, Resource } from "./owner.ts"
import { Refusal } from "./refusal.ts"
import { shared } from "./shared.ts"
import { close, getsockopt } from "./signatures.ts"
import { isDone } from "./step.ts"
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
  /** Whether it is a socket whose `SO_LINGER` makes closing block. */
  lingers = false
  /** Whether closing can wait for hardware: a disk is written back, and a serial port sends what it has. */
  drains = false
  /** A socket's `SO_RCVTIMEO` and `SO_SNDTIMEO` in milliseconds, once one of them was set. */
  timeouts: { readonly receive: number; readonly send: number } | undefined = undefined
  /** Runs after one of its descriptors has closed, which may have freed a lock. */
  onClose: (() => void) | undefined = undefined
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

/** Asks whether closing can block, which it does with `SO_LINGER` even on a non-blocking socket. */
export const lingers = ({ kernel, number }: Descriptor): boolean => {
  const value = new Uint8Array(linger.size)
  const length = new Uint8Array(Uint32Array.of(linger.size).buffer)
  if (invoke(kernel, getsockopt, [number, SOL_SOCKET, SO_LINGER, value, length]) < 0) return false
  const { l_linger, l_onoff } = linger.unsafeRead(new DataView(value.buffer), 0)
  return l_onoff !== 0 && l_linger !== 0
}

/** The numbers that some handle will close. Adopting one of them would close it twice. */
export const owned: Array<boolean> = shared("owned", () => [])

/** The standard streams, of which there is one each, however many kernels lend handles to them. */
export const standardDescriptions: Array<Description | undefined> = shared("standard", () => [])

/** What is behind the opaque `Fd`. Without an `owner` it lasts as long as the process. */
export class Descriptor implements Fd, Resource {
  readonly kernel: KernelImpl
  readonly number: number
  readonly borrowed: boolean
  description: Description
  closed = false
  /** Taken by calls on threads, and for as long as closing takes. */
  readonly lease: Lease = new Lease()
  private readonly owner: Owner | undefined

  constructor(kernel: KernelImpl, number: number, description: Description, owner?: Owner, borrowed = false) {
    this.kernel = kernel
    this.number = number
    this.borrowed = borrowed
    this.description = description
    this.owner = owner
    owner?.add(this)
    if (!borrowed) owned[number] = true
    if (!borrowed) kernel.onOwned?.(this)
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
    this.closed = true
    if (!this.borrowed) owned[this.number] = false
    // Whoever wakes here, and closes the scope, must wait for the rest.
    this.lease.take()
    this.kernel.reactor.forget(this)
    const rest = this.lease.whenIdle(last, 1)
    if (!isDone(rest) && !Exit.isExit(rest)) return Effect.onExitPrimitive(rest, () => void this.retired())
    this.retired()
    return rest
  }

  private retired(): void {
    this.owner?.remove(this)
    this.description.onClose?.()
    this.lease.drop()
  }

  /** Closes it, or waits for the close that is under way. Run it uninterruptibly. */
  release(): Effect.Effect<void, Errno> {
    return this.closed ? this.lease.whenIdle(() => Effect.void) : this.retire(() => this.closeNumber())
  }

  private closeNumber(): Effect.Effect<void, Errno> {
    if (this.borrowed) return Effect.void
    const { description, kernel } = this
    // Whoever else has had the socket may have set the option.
    if (description.shared && (description.kind ?? "socket") === "socket") description.lingers = lingers(this)
    const args: Array<Raw> = [this.number]
    // Closing a file on a network file system sends what is still unwritten.
    if (description.lingers || description.drains || (wantsThreads() && (description.kind ?? "file") === "file")) {
      return offload(close, () => ({ kernel, args, held: [], finish: (result) => this.outcome(result) }))
    }
    return this.outcome(invoke(kernel, close, args))
  }

  private outcome(result: number): Effect.Effect<void, Errno> {
    return result < 0 ? Effect.fail(this.error("close", result)) : Effect.void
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
