/**
 * What a generated module runs. Modules outlive the version that wrote them, so every format stays readable.
 */
import { Buffer } from "node:buffer"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type { Errno, Kernel } from "@effect-linux/core"
import { Check, checked, Refusal } from "@effect-linux/core/internal"
import { fieldsOf, type Memory, whole } from "./handle.ts"
import { checkAlignment, Heap } from "./heap.ts"
import { withKernel } from "./run.ts"

/** The version of generated modules and assembler files. */
export const FORMAT = 1

/** The most bytes that one module can carry: 64 MiB. A symbol can have more. */
export const maxEmbedSize: number = 64 * 1024 * 1024

/** Data cannot be embedded, or embedded data cannot be loaded. */
export class EmbedError extends Data.TaggedError("EmbedError")<{
  readonly reason: "OutOfRange" | "TooLarge" | "BadSource" | "UnsupportedFormat" | "Corrupt"
  readonly message: string
}> {}

/** What a generated module holds. */
export interface EmbeddedData<Mutable extends boolean = boolean> {
  readonly format: number
  readonly mutable: Mutable
  readonly alignment: number
  readonly size: number
  /** The bytes in base64. Each part is in a function, which the engine does not compile until it is called. */
  readonly parts: ReadonlyArray<() => string>
}

/** The default export of a generated module. */
export type Embedded<Mutable extends boolean = boolean> = Effect.Effect<
  Memory<Mutable, true, "gc">,
  EmbedError | Errno,
  Kernel
>

/** Gives how many bytes the parts have, of which those that fit are written. */
const decode = (parts: ReadonlyArray<unknown>, into: Uint8Array): number => {
  const target = Buffer.from(into.buffer, into.byteOffset, into.length)
  let done = 0
  for (const part of parts) {
    const text: unknown = typeof part === "function" ? part() : undefined
    if (typeof text !== "string") throw new Refusal("parts must be functions that give strings")
    const length = Buffer.byteLength(text, "base64")
    done += done + length > target.length ? length : target.write(text, done, "base64")
  }
  return done
}

/**
 * Generated modules call this; programs import those instead. Each run decodes a new buffer, so keep the result or
 * wrap the effect in `Effect.cached`.
 */
export const loadEmbedded = <Mutable extends boolean>(data: EmbeddedData<Mutable>): Embedded<Mutable> =>
  withKernel((kernel) =>
    checked({ syscall: "loadEmbedded" }, (): Effect.Effect<Memory<Mutable, true, "gc">, EmbedError> => {
      const { alignment, format, mutable, parts, size } = fieldsOf("data", data)
      if (format !== FORMAT) {
        const message = `The module has format ${Check.show(format)}, but this effect-linux reads format ${FORMAT}`
        return Effect.fail(new EmbedError({ reason: "UnsupportedFormat", message }))
      }
      const block = new Heap(Check.integer("size", size, 0, maxEmbedSize), {
        kernel,
        alignment: checkAlignment(alignment)
      })
      const found = decode(Check.list("parts", parts, maxEmbedSize), block.view(0, block.size))
      if (found === size) return Effect.succeed(whole(block, Check.boolean("mutable", mutable), kernel))
      const message = `The module should carry ${size} bytes, but has ${found}; generate it again`
      return Effect.fail(new EmbedError({ reason: "Corrupt", message }))
    })
  )
