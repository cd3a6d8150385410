/**
 * Making buffers, and buffers from buffers.
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno, Kernel, Source } from "@effect-linux/core"
import { Check, type KernelImpl, owning } from "@effect-linux/core/internal"
import { operand } from "./bulk.ts"
import { handle, type Memory, type Owner, rangeOf, spanOf, usable, whole } from "./handle.ts"
import { checkAlignment, DEFAULT_ALIGNMENT, Heap } from "./heap.ts"
import { Outside } from "./outside.ts"
import { step, withKernel } from "./run.ts"

/** Allocates `size` zeroed bytes, fewer than 2 GiB. */
export const alloc = (size: number): Effect.Effect<Memory<true, false, "gc">, Errno> =>
  step("alloc", () => whole(new Heap(size), true))

const allocator =
  (name: string) =>
  (size: number, alignment: number): Effect.Effect<Memory<true, true, "gc">, Errno, Kernel> =>
    withKernel((kernel) =>
      step(name, () => whole(new Heap(size, { kernel, alignment: checkAlignment(alignment) }), true, kernel))
    )

/** `alloc`, pinned at a multiple of 16. */
export const allocPinned = (size: number): Effect.Effect<Memory<true, true, "gc">, Errno, Kernel> =>
  allocator("allocPinned")(size, DEFAULT_ALIGNMENT)

/** `alloc`, pinned at a multiple of `alignment`, which is a power of two up to 2 MiB. */
export const allocAligned = (size: number, alignment: number): Effect.Effect<Memory<true, true, "gc">, Errno, Kernel> =>
  allocator("allocAligned")(size, alignment)

const duplicate = <Buffer extends Memory>(source: unknown, mutable: boolean, kernel?: KernelImpl): Buffer => {
  const { length, view } = operand("source", source, false)
  const block = new Heap(length, kernel && { kernel, alignment: spanOf("source", source).block.alignment })
  block.view(0, length).set(view(0, length))
  return whole(block, mutable, kernel)
}

/** Copies bytes into a new buffer. */
export const fromBytes = (source: Source): Effect.Effect<Memory<true, false, "gc">, Errno> =>
  step("fromBytes", () => duplicate(source, true))

/** An immutable copy, which no view of the original can change. A pinned one is aligned as the original's allocation. */
export const freeze = <Pinned extends boolean>(
  buffer: Memory<boolean, Pinned>
): Effect.Effect<Memory<false, Pinned, "gc">, Errno> =>
  step("freeze", () => duplicate(buffer, false, spanOf("buffer", buffer).kernel))

/** A mutable copy. A pinned one is aligned as the original's allocation. */
export const thaw = <Pinned extends boolean>(
  buffer: Memory<boolean, Pinned>
): Effect.Effect<Memory<true, Pinned, "gc">, Errno> =>
  step("thaw", () => duplicate(buffer, true, spanOf("buffer", buffer).kernel))

/** The same memory without the right to write it. Unlike `freeze` it copies nothing, so it sees what others write. */
export const readOnly = <Pinned extends boolean, O extends Owner>(
  buffer: Memory<boolean, Pinned, O>
): Effect.Effect<Memory<false, Pinned, O>, Errno> =>
  step("readOnly", () => handle({ ...usable("buffer", buffer, false), mutable: false, mapping: false }))

/** The same memory as a pinned buffer, without copying. */
export const pin = <Mutable extends boolean, O extends Owner>(
  buffer: Memory<Mutable, boolean, O>
): Effect.Effect<Memory<Mutable, true, O>, Errno, Kernel> =>
  withKernel((kernel) => step("pin", () => handle({ ...usable("buffer", buffer, false), kernel })))

/** Part of a buffer, without copying. Without a `length` it is the rest. */
export const slice = <Mutable extends boolean, Pinned extends boolean, O extends Owner>(
  buffer: Memory<Mutable, Pinned, O>,
  offset: number,
  length?: number
): Effect.Effect<Memory<Mutable, Pinned, O>, Errno> =>
  step("slice", () => {
    const span = usable("buffer", buffer, false)
    const [start, count] = rangeOf(span.length, offset, length)
    return handle({ ...span, offset: span.offset + start, length: count, mapping: false })
  })

/**
 * A buffer over `size` bytes of someone else's memory, until the scope closes. Nothing can check that they exist, that
 * they can be written, or that they last so long: if not, the process crashes. To free them, attach a finalizer.
 */
export const unsafeFromAddress = <Mutable extends boolean = false>(
  address: bigint,
  size: number,
  options?: { readonly mutable?: Mutable | undefined }
): Effect.Effect<Memory<NoInfer<Mutable>, true, "external">, Errno, Kernel | Scope.Scope> =>
  owning((owner) =>
    withKernel((kernel) =>
      step("unsafeFromAddress", () => {
        const length = Check.integer("size", size, 0, Number.MAX_SAFE_INTEGER)
        const start = BigInt(Check.wide("address", address, 1n, 2n ** 64n - 1n - BigInt(length)))
        const mutable = Check.boolean("mutable", Check.options("options", options, ["mutable"]).mutable)
        return whole(new Outside(owner, kernel, start, length), mutable, kernel)
      })
    )
  )
