import { Buffer } from "node:buffer"
import * as Check from "./check.ts"
import { Refusal } from "./refusal.ts"

// Up to here V8 keeps the bytes inside the array object, which is quicker than any allocation.
const ON_HEAP = 64
const LARGEST_SPARE = 1024 * 1024

let spare: Uint8Array | undefined

/** Memory for the kernel to fill, with whatever it held before. Nobody may see it except through `filled`. */
export const scratch = (name: string, count: unknown): Uint8Array => {
  const size = Check.integer(name, count, 0, Check.MAX_COUNT)
  if (spare?.length === size) {
    const bytes = spare
    spare = undefined
    return bytes
  }
  try {
    return size <= ON_HEAP ? new Uint8Array(size) : new Uint8Array(Buffer.allocUnsafeSlow(size).buffer, 0, size)
  } catch {
    throw new Refusal(`cannot allocate ${size} bytes for ${name}`, "ENOMEM")
  }
}

/** The first `count` bytes of scratch memory, in a buffer of just that size. The scratch must not be used again. */
export const filled = (bytes: Uint8Array, count: number): Uint8Array => {
  if (count >= bytes.length) return bytes
  if (bytes.length <= LARGEST_SPARE) spare = bytes
  return bytes.slice(0, count)
}
