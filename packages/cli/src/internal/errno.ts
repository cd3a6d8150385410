import { Errno } from "@effect-linux/core"
import * as Option from "effect/Option"
import { readings } from "./numbers.ts"
import { mistake, paint, type Printing, quote, show } from "./output.ts"

export const errno = ({ json, query }: { readonly query: string; readonly json: boolean }): Printing => {
  const text = query.trim()
  // A name that is cut short, such as EBAD, is also a number in hex.
  const numbers = /^-?e/i.test(text) ? undefined : readings(text)
  const keys = numbers?.slice(0, 1).map((number) => Math.abs(number | 0)) ?? [text.replace(/^-/, "").toUpperCase()]
  const [found] = keys.flatMap((key) => Option.toArray(Errno.lookup(key)))
  if (found !== undefined) {
    return show(json, found, () => [`${paint("bold", found.code)} ${found.errno} ${found.description}`])
  }
  if (keys[0] === 0) return mistake("0 is not an errno: it means success")
  return mistake(`Linux has no errno with the ${numbers === undefined ? "name" : "number"} ${quote(text)}`)
}
