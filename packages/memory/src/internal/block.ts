/**
 * One allocation, which any number of buffers share.
 */
import * as Effect from "effect/Effect"
import { type KernelImpl, Lease, type Owner, Refusal, type Resource } from "@effect-linux/core/internal"

/** Runs finalizers last to first, whatever fails, and empties the list. */
export const finalize = (finalizers: Array<Effect.Effect<unknown>>): Effect.Effect<void> =>
  Effect.suspend(() => {
    const last = finalizers.pop()
    return last === undefined ? Effect.void : Effect.asVoid(Effect.onExit(last, () => finalize(finalizers)))
  })

export abstract class Block implements Resource {
  abstract readonly owner: "gc" | "scope" | "external"
  size: number
  /** What a pinned copy of it is aligned to. */
  readonly alignment: number
  readable = true
  writable = true
  released = false
  /** How many scopes hold its address. */
  holds = 0
  /** Taken by calls on threads. */
  readonly lease: Lease = new Lease()
  protected readonly finalizers: Array<Effect.Effect<unknown>> = []
  private readonly holder: Owner | undefined

  constructor(size: number, alignment: number, holder?: Owner) {
    this.size = size
    this.alignment = alignment
    this.holder = holder
    holder?.add(this)
  }

  /** A view of a range that is known to be good. `lend` says that it goes to a user, who may keep it. */
  abstract view(offset: number, length: number, lend: boolean): Uint8Array

  abstract addressIn(kernel: KernelImpl): bigint

  /** Empties the views that there are, if the memory needs that to go. */
  protected revoke(): void {}

  /** Gives the memory back. No thread is using it. */
  protected free(): Effect.Effect<void> {
    return Effect.void
  }

  /** Why the bytes up to `end` cannot be touched, if they cannot. */
  obstacle(end: number, write: boolean): string | undefined {
    if (this.released) return "was released"
    if (end > this.size) return "was cut short by mremap"
    if (!this.readable) return "is protected from reading"
    return write && !this.writable ? "is protected from writing" : undefined
  }

  checkAlive(name: string): void {
    if (this.released) throw new Refusal(`${name} was released`, "EFAULT")
  }

  addFinalizer(finalizer: Effect.Effect<unknown>): void {
    this.finalizers.push(finalizer)
  }

  /** Run it uninterruptibly. A second call waits for the threads, but not for the finalizers, which may be its caller. */
  release(): Effect.Effect<void> {
    if (this.released) return this.lease.whenIdle(() => Effect.void)
    this.released = true
    // Emptying the views frees nothing, and it keeps new calls from taking the lease for ever.
    this.revoke()
    return Effect.onExit(
      this.lease.whenIdle(() => this.free()),
      () => {
        this.holder?.remove(this)
        return finalize(this.finalizers)
      }
    )
  }
}
