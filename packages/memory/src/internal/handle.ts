import * as Inspectable from "effect/Inspectable"
import type { Region } from "@effect-linux/core"
import { Check, type KernelImpl, Refusal, RegionId } from "@effect-linux/core/internal"
import type { Block } from "./block.ts"
import { MAX_VIEW } from "./outside.ts"

/** Who gives the memory back: the garbage collector, a scope, or something outside, whose memory a scope has on loan. */
export type Owner = "gc" | "scope" | "external"

/** A buffer. Only a mutable one can be written, and only a pinned one has an address. */
export interface Memory<
  Mutable extends boolean = boolean,
  Pinned extends boolean = boolean,
  O extends Owner = Owner
> extends Region<Mutable> {
  readonly "~effect-linux/Memory": "~effect-linux/Memory"
  /** In bytes. */
  readonly length: number
  readonly mutable: Mutable
  readonly pinned: Pinned
  readonly owner: O
}

/** A buffer that `mmap` made. */
export interface Mapping<Mutable extends boolean = boolean> extends Memory<Mutable, true, "scope"> {
  readonly "~effect-linux/Mapping": "~effect-linux/Mapping"
}

/** What a buffer may do with which part of a block. */
export interface Span {
  readonly block: Block
  readonly offset: number
  readonly length: number
  readonly mutable: boolean
  /** Present if it is pinned. */
  readonly kernel: KernelImpl | undefined
  /** Set on what `mmap` gave, but not on the slices and read-only forms of that, which must not gain rights. */
  readonly mapping?: boolean
}

const obstacleOf = (span: Span, write: boolean): string | undefined =>
  write && !span.mutable ? "is immutable" : span.block.obstacle(span.offset + span.length, write)

const bytesOf = (span: Span, write: boolean, lend: boolean): Uint8Array | string =>
  obstacleOf(span, write) ??
  (span.length > MAX_VIEW
    ? `is longer than the ${MAX_VIEW} bytes that a view can have on this runtime; use a slice`
    : span.block.view(span.offset, span.length, lend))

// The span is private so that neither inspecting a buffer nor copying its fields can reach the memory.
class Handle implements Region {
  readonly #span: Span
  readonly #region: Region[typeof RegionId]
  readonly length: number
  readonly mutable: boolean
  readonly pinned: boolean
  readonly owner: Owner

  constructor(span: Span) {
    this.#span = span
    this.#region = { mutable: span.mutable, unsafeBytes: (write) => bytesOf(span, write, false) }
    this.length = span.length
    this.mutable = span.mutable
    this.pinned = span.kernel !== undefined
    this.owner = span.block.owner
  }

  static spanOf(value: unknown): Span | undefined {
    return typeof value === "object" && value !== null && #span in value ? value.#span : undefined
  }

  get [RegionId](): Region[typeof RegionId] {
    // A proxy or an heir of a buffer is refused like any other object, instead of throwing here.
    return #region in this ? this.#region : (undefined as never)
  }

  toString(): string {
    const traits = `${this.mutable ? "mutable" : "immutable"}, ${this.pinned ? "pinned" : "unpinned"}, ${this.owner}`
    return `Memory(${this.length} bytes, ${traits}${Handle.spanOf(this)?.block.released ? ", released" : ""})`
  }

  [Inspectable.NodeInspectSymbol](): string {
    return this.toString()
  }
}

/** Makes a buffer. Its caller's signature says of which type. */
export const handle = <Buffer extends Memory>(span: Span): Buffer => new Handle(span) as unknown as Buffer

/** A buffer over all of a block. */
export const whole = <Buffer extends Memory>(block: Block, mutable: boolean, kernel?: KernelImpl): Buffer =>
  handle({ block, offset: 0, length: block.size, mutable, kernel })

/** Tells whether a value is a buffer. */
export const isMemory = (value: unknown): value is Memory => Handle.spanOf(value) !== undefined

export const spanOf = (name: string, value: unknown): Span =>
  Handle.spanOf(value) ?? Check.refuse(name, "a buffer", value)

/** The span of a buffer that can be read now or, with `write`, written. */
export const usable = (name: string, value: unknown, write: boolean): Span => {
  const span = spanOf(name, value)
  const obstacle = obstacleOf(span, write)
  if (obstacle !== undefined) throw new Refusal(`${name} ${obstacle}`, "EFAULT")
  return span
}

/** A view of a whole buffer, for a user to keep. */
export const lend = (value: unknown, write: boolean): Uint8Array => {
  const found = bytesOf(usable("buffer", value, write), write, true)
  if (typeof found === "string") throw new Refusal(`buffer ${found}`)
  return found
}

/** Checks a range within `total` bytes. Without a length it is the rest. */
export const rangeOf = (total: number, offset: unknown = 0, length?: unknown, name = "length"): [number, number] => {
  const start = Check.integer("offset", offset, 0, total)
  return [start, length === undefined ? total - start : Check.integer(name, length, 0, total - start)]
}

/** An object whose other fields are no mistake. */
export const fieldsOf = <A extends object>(name: string, value: A): Partial<A> =>
  typeof value === "object" && value !== null ? value : Check.refuse(name, "an object", value)
