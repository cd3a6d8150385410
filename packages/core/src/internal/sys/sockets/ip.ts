/**
 * IP addresses between text and bytes. `node:net` could check them, but loading it would slow every start.
 */
import * as Check from "../../check.ts"

const dotted = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/
const hexadecimal = /^[\da-f]{1,4}$/i

const octetsOf = (text: string): Array<number> | undefined =>
  dotted.test(text) ? text.split(".").map(Number) : undefined

export const parse4 = (name: string, text: unknown): Uint8Array =>
  new Uint8Array(
    (typeof text === "string" ? octetsOf(text) : undefined) ??
      Check.refuse(name, 'an IPv4 address such as "127.0.0.1"', text)
  )

/** The bytes of the groups on one side of `::`. Only the end of an address may be dotted. */
const bytesOfGroups = (text: string, last: boolean): Array<number> | undefined => {
  const bytes: Array<number> = []
  const groups = text === "" ? [] : text.split(":")
  for (const [index, group] of groups.entries()) {
    const value = Number.parseInt(group, 16)
    const dottedEnd = last && index === groups.length - 1 ? octetsOf(group) : undefined
    if (dottedEnd === undefined && !hexadecimal.test(group)) return undefined
    bytes.push(...(dottedEnd ?? [value >> 8, value & 0xff]))
  }
  return bytes
}

export const parse6 = (name: string, text: unknown): Uint8Array => {
  const sides = typeof text === "string" && text.length < 64 ? text.split("::") : []
  const [head, tail] = sides.map((side, index) => bytesOfGroups(side, index === sides.length - 1))
  const bytes = new Uint8Array(16)
  if (sides.length === 1 && head?.length === bytes.length) {
    bytes.set(head)
  } else if (sides.length === 2 && head && tail && head.length + tail.length < bytes.length) {
    bytes.set(head)
    bytes.set(tail, bytes.length - tail.length)
  } else {
    Check.refuse(name, 'an IPv6 address such as "::1", without brackets or a zone', text)
  }
  return bytes
}

export const format4 = (bytes: Uint8Array): string => `${bytes[0]}.${bytes[1]}.${bytes[2]}.${bytes[3]}`

/** The form of RFC 5952: the first of the longest runs of zero groups is left out. */
export const format6 = (bytes: Uint8Array): string => {
  const groups: Array<string> = []
  let start = 0
  let longest = 0
  for (let index = 0, run = 0; index < 8; index++) {
    const value = (bytes[2 * index]! << 8) | bytes[2 * index + 1]!
    groups.push(value.toString(16))
    run = value === 0 ? run + 1 : 0
    if (run > longest) [start, longest] = [index + 1 - run, run]
  }
  if (start === 0 && longest === 5 && groups[5] === "ffff") return `::ffff:${format4(bytes.subarray(12))}`
  return longest < 2
    ? groups.join(":")
    : `${groups.slice(0, start).join(":")}::${groups.slice(start + longest).join(":")}`
}
