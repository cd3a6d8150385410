import type { CType } from "./ctypes.ts"
import { OptionError } from "./errors.ts"
import { quote } from "./syntax.ts"

/**
 * What a field holds, where its C type does not say. A scalar given for an array applies to its elements. `flags` names
 * a family, and `count` the field that holds the length of a flexible array.
 */
export type FieldType =
  | `${"u" | "i"}${8 | 16 | 32 | 64}`
  | `${"u" | "i"}${16 | 32 | 64}be`
  | "pointer"
  | "constPointer"
  | "unsafePointer"
  | "bytes"
  | "cString"
  | "omit"
  | { readonly flags: string }
  | { readonly count: string }

/** The source of a layout, and the alignment that it will have. */
export interface Code {
  readonly text: string
  readonly alignment: number
}

/** Whether a type is an integer. */
export const isInteger = (type: CType): type is CType & { kind: "scalar" } =>
  type.kind === "scalar" && /^[ui]\d/.test(type.layout)

/** How to show an array of single bytes. A string ends at its first NUL, so what looks like data stays bytes. */
export const byteArrayKind = (type: CType, path: string): "bytes" | "cString" | undefined => {
  if (type.kind !== "array" || !isInteger(type.element) || type.element.size !== 1) return undefined
  if (!type.element.char) return type.element.layout === "u8" ? "bytes" : undefined
  return /(data|buf|buffer|bytes|raw|payload|reserved|pad|padding|unused|zero)_?\d*$/i.test(path) ? "bytes" : "cString"
}

/** The layout that an override asks for, or nothing if it is meant for the elements of the array. */
export const overridden = (type: CType, path: string, override: FieldType): Code | undefined => {
  if (override === "bytes" || override === "cString") return { text: `Layout.${override}(${type.size})`, alignment: 1 }
  if (typeof override === "string") {
    const scalar = /^(?:[ui](8|16|32|64)|[ui](16|32|64)be|pointer|constPointer|unsafePointer)$/.exec(override)
    const size = scalar ? Number(scalar[1] ?? scalar[2] ?? 64) / 8 : undefined
    if (size === type.size) return { text: `Layout.${override}`, alignment: size }
  } else if ("flags" in override && isInteger(type)) {
    return { text: `Layout.flags(Layout.${type.layout}, ${quote(override.flags)})`, alignment: type.size }
  }
  if (type.kind === "array" && !(typeof override === "object" && "count" in override)) return undefined
  throw new OptionError({ message: `${path}, of ${type.size} bytes, cannot be ${JSON.stringify(override)}` })
}
