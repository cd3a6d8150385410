/**
 * Operations on whole buffers, which work whatever their length.
 */
import { Buffer } from "node:buffer"
import type * as Effect from "effect/Effect"
import type { Errno, Source, Target } from "@effect-linux/core"
import { Check, Refusal } from "@effect-linux/core/internal"
import type { Block } from "./block.ts"
import { isMemory, usable } from "./handle.ts"
import { MAX_VIEW, STRIDE } from "./outside.ts"
import { step } from "./run.ts"

/** Memory of any kind. Its views are good only in the step that checked it. */
export interface Operand {
  readonly block?: Block
  readonly offset: number
  readonly length: number
  readonly view: (offset: number, length: number) => Uint8Array
}

export const operand = (name: string, value: unknown, write: boolean): Operand => {
  if (isMemory(value)) {
    const { block, length, offset } = usable(name, value, write)
    return { block, offset, length, view: (at, count) => block.view(offset + at, count, false) }
  }
  const bytes = Check.bytes(name, value, write)
  return { offset: 0, length: bytes.length, view: (at, count) => bytes.subarray(at, at + count) }
}

/** Cuts `length` bytes into ranges that each fit in a view. */
const pieces = (length: number): Array<readonly [at: number, count: number]> =>
  length <= MAX_VIEW
    ? [[0, length]]
    : Array.from({ length: Math.ceil(length / STRIDE) }, (_, i) => [i * STRIDE, Math.min(STRIDE, length - i * STRIDE)])

/** Copies all of `source` into `target` at `offset`. They may overlap. If it does not fit, nothing is copied. */
export const copy = (target: Target, source: Source, offset = 0): Effect.Effect<void, Errno> =>
  step("copy", () => {
    const to = operand("target", target, true)
    const from = operand("source", source, false)
    if (Check.integer("offset", offset, 0, to.length) + from.length > to.length) {
      throw new Refusal(`source has ${from.length} bytes, but target has room for ${to.length - offset}`)
    }
    const ranges = pieces(from.length)
    if (to.block === from.block && to.offset + offset > from.offset) ranges.reverse()
    for (const [at, count] of ranges) to.view(offset + at, count).set(from.view(at, count))
  })

/** Sets every byte to `byte`. */
export const fill = (target: Target, byte: number): Effect.Effect<void, Errno> =>
  step("fill", () => {
    const { length, view } = operand("target", target, true)
    Check.integer("byte", byte, 0, 255)
    for (const [at, count] of pieces(length)) view(at, count).fill(byte)
  })

/** Orders by the first byte that differs, and then by length. Gives 0 for equal contents. */
export const compare = (self: Source, that: Source): Effect.Effect<-1 | 0 | 1, Errno> =>
  step("compare", () => {
    const left = operand("self", self, false)
    const right = operand("that", that, false)
    for (const [at, count] of pieces(Math.min(left.length, right.length))) {
      const order = Buffer.compare(left.view(at, count), right.view(at, count))
      if (order !== 0) return order
    }
    return Math.sign(left.length - right.length) as -1 | 0 | 1
  })
