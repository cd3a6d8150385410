import { AT_FDCWD, Errno, MSG_TRUNC, Name } from "@effect-linux/core"
import { failure, quote, type Raw } from "@effect-linux/core/internal"
import * as Option from "effect/Option"
import type { Call } from "./observe.ts"

// A signature does not tell which way its memory goes, so only that of these calls is ever shown.
const sends = /^(p?writev?2?|send(to)?|[lf]?setxattr)$/
const fills = /^(p?readv?2?|recv(from)?|readlink(at)?|[lf]?(get|list)xattr)$/

const MAX_PATH = 4096
const MAX_PARTS = 8

export const failed = ({ signature }: Call, result: number): boolean =>
  typeof result === "number" && result < 0 && signature.fails !== "never"

const textOf = (arg: Raw | undefined): string | undefined =>
  typeof arg === "string" ? arg : ArrayBuffer.isView(arg) ? Name.decode(arg.subarray(0, -1)) : undefined

export const contextOf = ({ args, signature }: Call): Errno.Context => {
  const withRole = (role: string): Array<Raw> => args.filter((_, index) => signature.params[index]?.role === role)
  const [path, dest] = withRole("path").map(textOf)
  const fd = withRole("fd").find((number) => number !== AT_FDCWD) as number | undefined
  return { syscall: signature.name, fd, path, dest }
}

/** How many bytes of a call's data are known to be meaningful, if it is a call with data. */
const knownBytes = (call: Call, result: number): number | undefined => {
  const { name, params } = call.signature
  if (sends.test(name)) return result === failure("EFAULT") ? undefined : Infinity
  if (!fills.test(name) || failed(call, result)) return undefined
  // With this flag, TCP counts bytes that it has thrown away.
  const flags = name.startsWith("recv") ? Number(call.args[params.findIndex((param) => param.name === "flags")]) : 0
  return (flags & MSG_TRUNC) === 0 ? result : undefined
}

const escapes: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t", '"': '\\"', "\\": "\\\\" }

const showBytes = (bytes: Uint8Array, max: number): string => {
  const text = Array.from(bytes.subarray(0, max), (byte) => {
    const char = String.fromCharCode(byte)
    return escapes[char] ?? (/[ -~]/.test(char) ? char : `\\x${byte.toString(16).padStart(2, "0")}`)
  })
  return `"${text.join("")}"${bytes.length > max ? "..." : ""}`
}

const showText = (text: string, max: number): string => quote(text.slice(0, max)) + (text.length > max ? "..." : "")

const showMemory = (bytes: Uint8Array, known: number | undefined, max: number): string => {
  if (known === undefined) return `<${bytes.length} bytes>`
  return bytes.length === 0 ? '""' : showBytes(bytes.subarray(0, known), max)
}

const showList = (list: ReadonlyArray<Uint8Array>, known: number | undefined, max: number): string => {
  let before = 0
  const parts = list.slice(0, MAX_PARTS).map((bytes) => {
    const shown = showMemory(bytes, known && Math.max(0, known - before), max)
    before += bytes.length
    return shown
  })
  return `[${parts.join(", ")}${list.length > MAX_PARTS ? ", ..." : ""}]`
}

const showNumber = (name: string, value: number | bigint): string => {
  if (value <= 0) return String(value)
  if (name === "mode") return `0o${value.toString(8)}`
  return /^(flags|mask|prot|request|addr)$/.test(name) ? `0x${value.toString(16)}` : String(value)
}

const showResult = (call: Call, result: number): string => {
  if (!failed(call, result)) return String(result)
  return Option.match(Errno.lookup(-result), {
    onSome: ({ code, description }) => `-1 ${code} (${description})`,
    onNone: () => `-1 EUNKNOWN (Unknown error ${-result})`
  })
}

/** A call as one line, such as `write(fd=20, buf="hi\n", count=3) = 3`. */
export const lineOf = (call: Call, result: number, max: number): string => {
  const { args, signature } = call
  const known = knownBytes(call, result)
  const shown = signature.params.map(({ name, role }, index) => {
    const arg = args[index] ?? null
    if (arg === null) return "NULL"
    if (typeof arg === "number" || typeof arg === "bigint") {
      return role === "fd" && arg === AT_FDCWD ? "AT_FDCWD" : showNumber(name, arg)
    }
    if (role === "path") return showText(textOf(arg) ?? "", MAX_PATH)
    if (typeof arg === "string") return showText(arg, max)
    if (!ArrayBuffer.isView(arg)) return showList(arg, known, max)
    const isData = name === "buf" || signature.params[index + 1]?.role === "length"
    return showMemory(arg, isData ? known : undefined, max)
  })
  const list = signature.params.map(({ name }, index) => `${name}=${shown[index]}`).join(", ")
  return `${signature.name}(${list}) = ${showResult(call, result)}`
}
