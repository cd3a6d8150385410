/**
 * An eventfd polls as writable while it has room for 1, blocks a write of more than it has room for, and ignores
 * `RWF_NOWAIT` in a write. Only /proc tells its count without taking it.
 */
import { Buffer } from "node:buffer"
import { O_CLOEXEC } from "../../generated/io/flags.ts"
import { type Description, type Descriptor } from "../descriptor.ts"
import { invoke } from "../kernel.ts"
import { close, open } from "../signatures.ts"
import * as Op from "./operations.ts"

const LARGEST = 2n ** 64n - 2n
const others = new WeakSet<Description>()

const countOf = ({ description, kernel, number }: Descriptor): bigint | undefined => {
  if (description.kind !== "other" || others.has(description)) return undefined
  const info = invoke(kernel, open, [`/proc/self/fdinfo/${number}`, O_CLOEXEC])
  if (info < 0) return undefined
  const text = Buffer.alloc(512)
  const length = invoke(kernel, Op.read.plain, [info, text, text.length])
  invoke(kernel, close, [info])
  const hex = /^eventfd-count:\s*(\w+)/m.exec(text.toString("latin1"))?.[1]
  if (hex === undefined && length > 0) others.add(description)
  return hex === undefined ? undefined : BigInt(`0x${hex}`)
}

/** Whether this is an eventfd that polls as writable and yet would block this write. */
export const overflows = (fd: Descriptor, buffers: Op.Buffers): boolean => {
  let sum = 0n
  for (const bytes of Op.listOf(buffers)) {
    if (bytes.length >= 8) sum += new DataView(bytes.buffer, bytes.byteOffset).getBigUint64(0, true)
  }
  const count = sum > 1n ? countOf(fd) : undefined
  // The kernel refuses a single value that could never fit.
  const refused = sum > LARGEST && Op.listOf(buffers).length === 1
  return count !== undefined && !refused && count + sum > LARGEST
}
