import type { Options } from "../Bindings.ts"
import type { IoctlType } from "./ioctls.ts"
import { quote } from "./syntax.ts"

type Test = (value: unknown) => boolean

const MOST_ITEMS = 100_000

const isText: Test = (value) => typeof value === "string" && !value.includes("\0")
const isName: Test = (value) => isText(value) || value instanceof RegExp
const isObject: Test = (value) => typeof value === "object" && value !== null && !(Symbol.iterator in value)

const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.length <= MOST_ITEMS && Array.from(value).every(test)

const recordOf =
  (test: Test): Test =>
  (value) =>
    isObject(value) && Object.entries(value as object).every(([key, item]) => isText(key) && test(item))

const texts = ["an array of strings", listOf(isText)] as const
const names = ["an array of strings and regular expressions", listOf(isName)] as const

const isIoctl: Test = (value) => isObject(value) && isText((value as IoctlType).type ?? "")

const shapes: Record<keyof Options, readonly [wanted: string, test: Test]> = {
  headers: texts,
  prelude: texts,
  includeDirs: texts,
  defines: ["an object of strings and numbers", recordOf((value) => isText(value) || typeof value === "number")],
  compiler: ["a command", (value) => isText(value) && value !== ""],
  include: names,
  exclude: names,
  flags: ["an object of arrays of names", recordOf(listOf(isName))],
  fields: ["an object of types", recordOf((value) => isText(value) || isObject(value))],
  ioctls: ["an object of descriptions", recordOf(isIoctl)]
}

/** What is wrong with the shape of the options, which may come from a file that no compiler has checked. */
export const complaintAbout = (options: Options): string | undefined => {
  if (!isObject(options)) return "The options must be an object"
  const stray = Object.keys(options).find((key) => !Object.hasOwn(shapes, key))
  if (stray !== undefined) return `There is no option ${quote(stray)}`
  for (const [key, [wanted, test]] of Object.entries(shapes)) {
    const value = options[key as keyof Options]
    if (value !== undefined && !test(value)) return `${key} must be ${wanted}`
  }
  return options.headers?.length > 0 ? undefined : "Name at least one header"
}
