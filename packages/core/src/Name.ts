/**
 * Lossless names. Linux names are bytes; those that are not UTF-8 become lone surrogates from U+DC80 to U+DCFF, as in
 * PEP 383, so that every name survives the trip through a string.
 */
import { Buffer, isUtf8 } from "node:buffer"

/** A path or another name, as text or as the bytes themselves. */
export type Name = string | Uint8Array

const ESCAPE = 0xdc00
const escapedByte = /([\udc80-\udcff])/u
const encoder = new TextEncoder()

const sequenceLength = (lead: number): number => (lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4)

/** Turns the bytes of a name into a string that `encode` turns back into the same bytes. */
export const decode = (bytes: Uint8Array): string => {
  if (bytes.length === 0) return ""
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  const text = buffer.toString()
  if (!text.includes("\ufffd")) return text
  let name = ""
  for (let at = 0; at < buffer.length;) {
    const sequence = buffer.subarray(at, at + sequenceLength(buffer[at]!))
    const valid = isUtf8(sequence)
    name += valid ? sequence.toString() : String.fromCharCode(ESCAPE + buffer[at]!)
    at += valid ? sequence.length : 1
  }
  return name
}

/** Gives the bytes of a name. A lone surrogate that stands for no byte becomes U+FFFD; system calls refuse it. */
export const encode = (name: Name): Uint8Array => {
  if (typeof name !== "string") return name
  if (name.isWellFormed()) return encoder.encode(name)
  const parts = name
    .split(escapedByte)
    .map((part, index) => (index % 2 === 0 ? encoder.encode(part) : Uint8Array.of(part.charCodeAt(0) - ESCAPE)))
  return new Uint8Array(Buffer.concat(parts))
}

// What JSON leaves alone, but a terminal would obey or a reader would be misled by.
const unprintable = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g

/** Quotes a name for a message, as errors do: a JSON string in which nothing is left that a terminal would obey. */
export const quote = (name: Name): string =>
  JSON.stringify(typeof name === "string" ? name : decode(name)).replace(
    unprintable,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`
  )
