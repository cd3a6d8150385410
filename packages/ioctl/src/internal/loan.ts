import { isUint8Array } from "node:util/types"
import type { Layout, Source } from "@effect-linux/core"
import { Check, type Descriptor, type KernelImpl, type Lease, leases } from "@effect-linux/core/internal"
import { addressOf, type Cell, give, LARGEST, take } from "./arena.ts"

/** What one attempt at an ioctl lends to the driver. It serves a `Layout` as its `Pins`. */
export class Loan implements Layout.Pins {
  declare readonly kernel: KernelImpl
  /** The argument, if it is memory. */
  declare cell: Cell | undefined
  declare private endings: Array<(called: boolean) => void> | undefined

  constructor(kernel: KernelImpl) {
    this.kernel = kernel
    this.cell = undefined
    this.endings = undefined
  }

  /** Gives the argument `size` zeroed bytes. */
  argument(size: number): Cell {
    return (this.cell = take(this.kernel, "the argument", size))
  }

  /** Puts a guarded copy in place of the caller's memory. With `write`, what the driver leaves there is copied back. */
  standIn(name: string, bytes: Uint8Array, write: boolean): Cell {
    const cell = take(this.kernel, name, bytes.length)
    this.atEnd((called) => {
      // Its buffer may have been transferred or shrunk meanwhile.
      if (called && write && bytes.length === cell.bytes.length && bytes.length > 0) bytes.set(cell.bytes)
      give(this.kernel, cell)
    })
    cell.bytes.set(bytes)
    this.hold(leases.get(bytes.buffer))
    return cell
  }

  // The length that goes with a pointer is just another field, so nothing but a guard page protects the heap.
  pin(memory: Source, write: boolean, field: string): bigint {
    const bytes = Check.bytes(field, memory, write)
    // Nobody can know the address of an unpinned buffer, so a copy does as well.
    const movable = "pinned" in memory && memory.pinned === false && bytes.length <= LARGEST
    if (movable || isUint8Array(memory)) return addressOf(this.standIn(field, bytes, write))
    // The closure keeps the memory from being collected.
    this.atEnd(() => bytes)
    this.hold(leases.get(bytes.buffer))
    return this.kernel.address(bytes)
  }

  /** Keeps a descriptor open until the end, and gives its number. */
  use(descriptor: Descriptor): number {
    this.hold(descriptor.lease)
    return descriptor.number
  }

  /** Takes everything back. `called` says whether the driver has seen it. */
  end(called: boolean): void {
    if (this.cell !== undefined) give(this.kernel, this.cell)
    if (this.endings !== undefined) for (const ending of this.endings) ending(called)
  }

  private hold(lease: Lease | undefined): void {
    if (lease === undefined) return
    lease.take()
    this.atEnd(() => lease.drop())
  }

  private atEnd(ending: (called: boolean) => void): void {
    ;(this.endings ??= []).push(ending)
  }
}
