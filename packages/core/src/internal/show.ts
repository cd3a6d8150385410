import * as Effect from "effect/Effect"
import { quote } from "./errno.ts"

const kindOf = (value: object): string => {
  if (Array.isArray(value)) return "an array"
  if (Effect.isEffect(value)) return "an Effect; yield it first"
  if ("~effect-linux/Handle" in value) return "a device's handle; pass its fd"
  const tag = Object.prototype.toString.call(value).slice("[object ".length, -1)
  return tag === "Object" || !/^\w+$/.test(tag) ? "an object" : `${/^[AEIO]/.test(tag) ? "an" : "a"} ${tag}`
}

/** A refused value, as a message shows it. */
export const show = (value: unknown): string => {
  switch (typeof value) {
    case "string":
      return quote(value.length > 40 ? `${value.slice(0, 40)}…` : value)
    case "bigint":
      return `${value}n`
    case "function":
    case "symbol":
      return `a ${typeof value}`
    case "object":
      return value === null ? "null" : kindOf(value)
    default:
      return String(value)
  }
}
