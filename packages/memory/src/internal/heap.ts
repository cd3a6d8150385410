import { markAsUntransferable } from "node:worker_threads"
import * as Effect from "effect/Effect"
import { Check, type KernelImpl, leases, Refusal } from "@effect-linux/core/internal"
import { Block, finalize } from "./block.ts"

/** What malloc gives, and enough for any C scalar. */
export const DEFAULT_ALIGNMENT = 16

const MAX_ALIGNMENT = 2 ** 21

export const checkAlignment = (value: unknown): number => {
  const alignment = Check.integer("alignment", value, 1, MAX_ALIGNMENT)
  return (alignment & (alignment - 1)) === 0 ? alignment : Check.refuse("alignment", "a power of two", value)
}

let collected: FinalizationRegistry<Array<Effect.Effect<unknown>>> | undefined

const finalizeCollected = (finalizers: Array<Effect.Effect<unknown>>): void =>
  void Effect.runFork(Effect.catchCause(finalize(finalizers), Effect.logError))

export const zeroed = (size: number): Uint8Array<ArrayBuffer> => {
  try {
    return new Uint8Array(size)
  } catch {
    throw new Refusal(`cannot allocate ${size} bytes`, "ENOMEM")
  }
}

const allocate = (size: number): ArrayBuffer => {
  const store = zeroed(size).buffer
  try {
    markAsUntransferable(store)
  } catch {
    // A runtime without it lets a view be transferred, which `obstacle` notices.
  }
  return store
}

/** Zeroed memory that the garbage collector owns. The bytes of an `ArrayBuffer` never move, so pinning copies nothing. */
export class Heap extends Block {
  readonly owner = "gc"
  private readonly store: ArrayBuffer
  private readonly start: number

  /** Aligning takes a kernel, to find the address. */
  constructor(size: unknown, aligned?: { readonly kernel: KernelImpl; readonly alignment: number }) {
    super(Check.integer("size", size, 0, Check.MAX_COUNT), aligned?.alignment ?? DEFAULT_ALIGNMENT)
    // The spare byte gives even an empty buffer an address, and tells it from one that was transferred.
    this.store = allocate(this.size + (aligned?.alignment ?? (this.size === 0 ? 1 : 0)))
    this.start = aligned ? Number(-aligned.kernel.address(new Uint8Array(this.store)) & BigInt(this.alignment - 1)) : 0
    leases.set(this.store, this.lease)
  }

  view(offset: number, length: number): Uint8Array {
    return new Uint8Array(this.store, this.start + offset, length)
  }

  addressIn(kernel: KernelImpl): bigint {
    return kernel.address(new Uint8Array(this.store)) + BigInt(this.start)
  }

  override obstacle(end: number, write: boolean): string | undefined {
    return this.store.byteLength === 0 ? "was transferred away through a view" : super.obstacle(end, write)
  }

  override addFinalizer(finalizer: Effect.Effect<unknown>): void {
    // The store is what is watched, since a view keeps the memory alive when no buffer is left.
    if (this.finalizers.length === 0) {
      collected ??= new FinalizationRegistry(finalizeCollected)
      collected.register(this.store, this.finalizers)
    }
    super.addFinalizer(finalizer)
  }
}
