/**
 * The block behind a mapping.
 */
import * as Effect from "effect/Effect"
import {
  Check,
  type Descriptor,
  type Extent,
  extents,
  invoke,
  type KernelImpl,
  type Owner,
  pageSizeOf,
  Refusal,
  signature
} from "@effect-linux/core/internal"
import { MAP_ANONYMOUS, MAP_FIXED, MAP_NORESERVE, MAP_PRIVATE } from "../generated/mman/defs.ts"
import { PROT_READ, PROT_WRITE } from "../generated/mman/flags.ts"
import type { Backing } from "./backing.ts"
import { handle, type Mapping, type Span, spanOf } from "./handle.ts"
import { Outside } from "./outside.ts"
import { settled } from "./run.ts"

/** The parameters that the calls on mappings start with. */
export const range = { addr: "integer", length: "integer" } as const

const mmapParams = { ...range, prot: "integer", flags: "integer", fd: "fd", offset: "integer" } as const

export const Native = {
  mmap: signature("mmap", "syscall", mmapParams),
  munmap: signature("munmap", "syscall", range, { releases: true }),
  // To whoever watches the calls a mapping ends when it is replaced, so that bears the name, and the true munmap does not.
  replace: signature("munmap", "syscall", mmapParams, { as: "mmap", releases: true }),
  reclaim: signature("reclaim", "syscall", range, { as: "munmap", releases: true })
}

/** How a mapping was made. */
export interface Origin {
  readonly fd: Descriptor | undefined
  readonly backing: Backing
  readonly offset: bigint
  readonly shared: boolean
}

// Out here, so that the closure keeps neither the block nor its finalizers alive.
const reclaimer = (kernel: KernelImpl, address: bigint, size: number) => (): void =>
  void invoke(kernel, Native.reclaim, [address, size])

export class Pages extends Outside {
  override readonly owner = "scope"
  readonly origin: Origin
  private readonly extent: Extent | undefined = undefined

  constructor(holder: Owner, kernel: KernelImpl, address: bigint, size: number, origin: Origin) {
    super(holder, kernel, address, size, pageSizeOf(kernel))
    this.origin = origin
    const { dev, ino } = origin.backing
    if (dev === undefined || ino === undefined) return
    this.extent = { dev, ino, end: origin.offset + BigInt(size) }
    extents.add(this.extent)
  }

  /** Takes note of what `mremap` did. */
  moved(address: bigint, size: number): void {
    this.address = address
    this.size = size
    if (this.extent !== undefined) this.extent.end = this.origin.offset + BigInt(size)
  }

  /** Empties the views before the memory is moved or protected, or refuses if one is out of our reach. */
  recall(): void {
    if (!this.revoke()) throw new Refusal("a view of the mapping was transferred, and cannot be emptied", "EBUSY")
  }

  /** A buffer over all of it. */
  mapping<Mutable extends boolean>(mutable: boolean): Mapping<Mutable> {
    return handle({ block: this, offset: 0, length: this.size, mutable, kernel: this.kernel, mapping: true })
  }

  protected override dispose(): Effect.Effect<void> {
    return this.ended(invoke(this.kernel, Native.munmap, [this.address, this.size]))
  }

  // Blank pages in its place let go of the file and the memory, and take whatever is still written there.
  protected override park(later: (reclaim: () => void) => void): Effect.Effect<void> {
    const flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_NORESERVE
    const result = invoke(this.kernel, Native.replace, [this.address, this.size, PROT_READ | PROT_WRITE, flags, -1, 0])
    // After a failure the range may be unmapped already, and someone else's by the time that we would reclaim it.
    if (result >= 0) later(reclaimer(this.kernel, this.address, this.size))
    return this.ended(result)
  }

  private ended(result: number): Effect.Effect<void> {
    if (this.extent !== undefined) extents.delete(this.extent)
    return Effect.orDie(settled("munmap", result))
  }
}

/** The span of a mapping that is still there, whatever its protection. */
export const mappingOf = (value: unknown): Span & { readonly block: Pages } => {
  const span = spanOf("mapping", value)
  if (span.mapping !== true) Check.refuse("mapping", "what mmap gave", value)
  span.block.checkAlive("mapping")
  return span as Span & { readonly block: Pages }
}
