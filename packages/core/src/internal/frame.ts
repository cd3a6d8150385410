import type * as Fiber from "effect/Fiber"
import type { Source } from "../Region.ts"
import type { Raw } from "./backend.ts"
import * as Check from "./check.ts"
import type { Descriptor } from "./descriptor.ts"
import { type KernelImpl, kernelOf } from "./kernel.ts"
import type { Lease } from "./lease.ts"

/** The arguments of one attempt at a call, as its parameters lower them. It serves a `Layout` as its `Pins`. */
export class Frame {
  /** On a thread, a parameter needs memory of its own. Inline, it can use the same memory every time. */
  readonly threaded: boolean
  readonly args: Array<Raw> = []
  readonly held: Array<Lease | Uint8Array> = []
  private source: KernelImpl | Fiber.Fiber<unknown, unknown>

  constructor(source: KernelImpl | Fiber.Fiber<unknown, unknown>, threaded: boolean) {
    this.source = source
    this.threaded = threaded
  }

  // Looked up late: a call on an `Fd` need not have the service, so a bad `Fd` must be refused first.
  get kernel(): KernelImpl {
    return "reactor" in this.source ? this.source : (this.source = kernelOf(this.source))
  }

  /** Keeps memory in place until the call is over. */
  hold(bytes: Uint8Array): Uint8Array {
    this.held.push(bytes)
    return bytes
  }

  /** Keeps a descriptor open until the call is over, and gives its number. */
  use(descriptor: Descriptor): number {
    if (this.threaded) this.held.push(descriptor.lease)
    return descriptor.number
  }

  /** Checks and holds memory that a struct points to, and gives its address. */
  pin(memory: Source, write: boolean, field: string): bigint {
    return this.kernel.address(this.hold(Check.bytes(field, memory, write)))
  }
}
