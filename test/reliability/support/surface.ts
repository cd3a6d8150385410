// Finds everything that users can call, from the package's own list of entry points.
import * as Fs from "node:fs"
import { Effect, Layer, Sink, Stream } from "effect"

export const isLazy = (value) =>
  (Effect.isEffect(value) && !(value instanceof Error)) ||
  Stream.isStream(value) ||
  Layer.isLayer(value) ||
  Sink.isSink(value)

/** The names of a function's parameters, as far as its source tells. */
export const parametersOf = (fn) => {
  const source = String(fn).replace(/\s+/g, "")
  const [, list = ""] =
    /^(?:async)?(\w+)=>/.exec(source) ?? /^(?:function\*?\w*|\w*)\(((?:[^()]|\([^()]*\))*)\)/.exec(source) ?? []
  const names = list
    .replace(/^\{[^{}]*\}/, "options")
    .replace(/\{[^{}]*\}|\[[^[\]]*\]|\([^()]*\)/g, "")
    .split(",")
  const found = names.filter((name) => name !== "").map((name) => /\w*/.exec(name.replace("...", ""))[0])
  // A wrapper such as Effect.fn hides them.
  return /\.\.\.|arguments/.test(list || source) ? [...found, "", ""] : found
}

/** The functions of a module or a service and of the modules in it, by name. It leaves out error classes and the keys of services. */
export const functionsOf = (module, prefix) =>
  Object.entries(module).flatMap(([key, value]) => {
    if (/unsafe/i.test(key)) return []
    if (value?.[Symbol.toStringTag] === "Module") return functionsOf(value, `${prefix}${key}.`)
    return typeof value === "function" && !isLazy(value) && !/^class\b/.test(String(value))
      ? [[prefix + key, value]]
      : []
  })

export const exported = async () => {
  const { exports } = JSON.parse(Fs.readFileSync(new URL("../../../package.json", import.meta.url), "utf8"))
  const entries = Object.keys(exports).filter((entry) => exports[entry]["effect-linux-source"] !== undefined)
  const modules = await Promise.all(entries.map((entry) => import(`effect-linux${entry.slice(1)}`)))
  return modules.flatMap((module) => functionsOf(module, ""))
}
