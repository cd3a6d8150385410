import * as Check from "../../check.ts"
import type { KernelImpl } from "../../kernel.ts"
import { Refusal } from "../../refusal.ts"
import { record } from "./params.ts"

// Linux takes at most 6 MiB of arguments and environment, so it has the last word on all that could work.
const MAX_BYTES = 8 * 1024 * 1024
const POINTER = 8

/** Lays out C strings behind a list of pointers to them that ends in NULL. Each string comes in named parts. */
const table = (kernel: KernelImpl, name: string, rows: Iterable<Readonly<Record<string, unknown>>>): Uint8Array => {
  const strings: Array<Array<Uint8Array>> = []
  let size = POINTER
  for (const row of rows) {
    const parts = Object.entries(row).map(([label, part]) => {
      const bytes = Check.nameBytes(label, part)
      size += bytes.length
      if (bytes.includes(0)) throw new Refusal(`${label} must not contain a NUL byte`)
      return bytes
    })
    size += POINTER + 1
    if (size > MAX_BYTES) throw new Refusal(`${name} may have at most ${MAX_BYTES} bytes`)
    strings.push(parts)
  }
  const view = new DataView(new ArrayBuffer(size))
  const block = new Uint8Array(view.buffer)
  const base = kernel.address(block)
  let at = (strings.length + 1) * POINTER
  strings.forEach((parts, index) => {
    view.setBigUint64(index * POINTER, base + BigInt(at), true)
    for (const part of parts) {
      block.set(part, at)
      at += part.length
    }
    at++
  })
  return block
}

/** Checks a list of arguments, and gives it as a `char *[]`. */
export const argvOf = (kernel: KernelImpl, argv: unknown): Uint8Array => {
  const items = Check.list("argv", argv, Math.floor(MAX_BYTES / (POINTER + 1)))
  if (items.length === 0) throw new Refusal("argv must start with the program's name")
  return table(
    kernel,
    "argv",
    Array.from(items, (item, index) => ({ [`argv[${index}]`]: item }))
  )
}

/** Checks an environment, and gives it as a `char *[]`. */
export const envpOf = (kernel: KernelImpl, env: object): Uint8Array =>
  table(
    kernel,
    "env",
    Object.entries(record("env", env)).flatMap(([key, value]) => {
      if (value === undefined) return []
      if (key === "" || key.includes("=")) Check.refuse("a name in env", "text without an equals sign", key)
      return { "a name in env": `${key}=`, [`env[${Check.show(key)}]`]: value }
    })
  )
