/**
 * Memory that is not the garbage collector's, and the `ArrayBuffer`s through which JavaScript sees it.
 */
import { constants } from "node:buffer"
import * as Effect from "effect/Effect"
import { type KernelImpl, leases, type Owner } from "@effect-linux/core/internal"
import { Block } from "./block.ts"
import { DEFAULT_ALIGNMENT } from "./heap.ts"
import { quarantine } from "./quarantine.ts"

/** The longest view that this runtime can make: 4 GiB on Node 20, which aborts if it is asked for more. */
export const MAX_VIEW: number = constants.MAX_LENGTH

/** Windows of `MAX_VIEW` bytes start this far apart, so that any range up to this length lies within one. */
export const STRIDE: number = Math.floor(MAX_VIEW / 2)

/** False if the memory can still be reached: someone else transferred the window, or forbade us to. */
const detach = (window: ArrayBuffer): boolean => {
  if (window.byteLength === 0) return false
  try {
    if (typeof ArrayBuffer.prototype.transfer === "function") ArrayBuffer.prototype.transfer.call(window, 0)
    // Node 20 has no `transfer`, but a byte stream detaches what it is given.
    else void new ReadableStream({ type: "bytes", start: (stream) => stream.enqueue(new Uint8Array(window, 0, 1)) })
  } catch {
    return false
  }
  return window.byteLength === 0
}

/** Keeps, for each window that a user was lent, its block's token alive. */
const tokens = new WeakMap<ArrayBuffer, object>()

export class Outside extends Block {
  readonly owner: "scope" | "external" = "external"
  readonly kernel: KernelImpl
  address: bigint
  /** Whether an `ArrayBuffer` that we cannot detach points here. The addresses must then stay good for ever. */
  private escaped = false
  /** Collected once no lent view is left. Node's own threads use a view's memory without taking our lease. */
  private token: object | undefined = undefined
  private readonly windows = new Map<number, ArrayBuffer>()

  constructor(holder: Owner, kernel: KernelImpl, address: bigint, size: number, alignment = DEFAULT_ALIGNMENT) {
    super(size, alignment, holder)
    this.kernel = kernel
    this.address = address
  }

  view(offset: number, length: number, lend: boolean): Uint8Array {
    if (length === 0) return new Uint8Array(0)
    let start = this.size <= MAX_VIEW ? 0 : offset - (offset % STRIDE)
    if (offset - start + length > MAX_VIEW) start = offset
    let window = this.windows.get(start)
    if (window === undefined || window.byteLength === 0) {
      if (window !== undefined) this.escaped = true
      window = this.kernel.unsafeView(this.address + BigInt(start), Math.min(MAX_VIEW, this.size - start))
      leases.set(window, this.lease)
      this.windows.set(start, window)
    }
    if (lend) tokens.set(window, (this.token ??= {}))
    return new Uint8Array(window, offset - start, length)
  }

  addressIn(): bigint {
    return this.address
  }

  /** Empties every view, and tells whether that leaves no way to the memory. */
  override revoke(): boolean {
    for (const window of this.windows.values()) if (!detach(window)) this.escaped = true
    this.windows.clear()
    return !this.escaped
  }

  /** Gives the memory back. */
  protected dispose(): Effect.Effect<void> {
    return Effect.void
  }

  /** Gives back all that it can while leaving the addresses good, and tells `later` how to give back the rest. */
  protected park(_later: (reclaim: () => void) => void): Effect.Effect<void> {
    return Effect.void
  }

  protected override free(): Effect.Effect<void> {
    const { token } = this
    this.token = undefined
    if (this.escaped) return this.park(() => {})
    return token === undefined ? this.dispose() : this.park((reclaim) => quarantine(token, this.size, reclaim))
  }
}
