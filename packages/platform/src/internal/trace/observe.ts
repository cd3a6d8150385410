/**
 * Runs users' loggers and tracers in the middle of a call, without letting them disturb it.
 */
import { Buffer } from "node:buffer"
import type { Kernel } from "@effect-linux/core"
import { layerIntercepted, type Raw, type Running, type Signature } from "@effect-linux/core/internal"
import * as Fiber from "effect/Fiber"
import type * as Layer from "effect/Layer"

/** One attempt at a call. */
export interface Call {
  readonly signature: Signature
  readonly args: ReadonlyArray<Raw>
  readonly threaded: boolean
}

/** Runs before a call, and gives what to run with its result. */
type Observer = (call: Call, fiber: Running) => ((result: number) => void) | undefined

// The calls that an observer makes are not traced, nor are later ones of the fibers that it makes them in.
let observing = false
const muted = new WeakSet<Running>()

const LARGEST_STRUCT = 65536

/** The structs of a call. Their memory is shared with the next call of the kind, which could be the observer's. */
const structsOf = ({ args, signature }: Call): Array<Uint8Array> =>
  args.filter(
    (arg, index): arg is Uint8Array =>
      ArrayBuffer.isView(arg) && arg.length <= LARGEST_STRUCT && signature.params[index + 1]?.role !== "length"
  )

const shielded = <A>(call: Call, body: () => A): A | undefined => {
  const saved = call.threaded ? [] : structsOf(call).map((struct) => [struct, new Uint8Array(struct)] as const)
  observing = true
  try {
    return body()
  } catch {
    // Throwing from here would lose what the call has just made, such as a descriptor.
    return undefined
  } finally {
    observing = false
    for (const [struct, copy] of saved) {
      if (struct.length === copy.length && Buffer.compare(struct, copy) !== 0) struct.set(copy)
    }
  }
}

export const layerObserved = (
  calls: ReadonlyArray<string> | ((name: string) => boolean) | undefined,
  observer: Observer
): Layer.Layer<Kernel, never, Kernel> => {
  const wanted = typeof calls === "function" ? calls : (name: string) => calls?.includes(name) ?? true
  return layerIntercepted((signature, args, threaded) => {
    const fiber = Fiber.getCurrent()
    if (fiber === undefined) return undefined
    if (observing) muted.add(fiber)
    if (muted.has(fiber)) return undefined
    const call: Call = { signature, args, threaded }
    const finish = shielded(call, () => (wanted(signature.name) ? observer(call, fiber) : undefined))
    return finish && { after: (result) => shielded(call, () => finish(result)) }
  })
}
