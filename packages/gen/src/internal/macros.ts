import * as Effect from "effect/Effect"
import { resolve } from "node:path"
import { required, run, sift, type Unit } from "./compiler.ts"
import type { BindingsError } from "./errors.ts"

/** A macro that is still defined at the end of the headers. */
export interface Macro {
  readonly name: string
  /** The parameter list with its brackets, if the macro has one. */
  readonly parameters: string | undefined
  readonly body: string
  readonly file: string
}

/** What the preprocessor saw. */
export interface Preprocessed {
  readonly macros: ReadonlyMap<string, Macro>
  /** Each file, in order of inclusion, and whether it is one of the system's. */
  readonly files: ReadonlyMap<string, boolean>
}

const unescape = (text: string): string =>
  Buffer.from(
    text.replace(/\\([0-7]{3}|.)/g, (_, it: string) =>
      it.length === 3 ? String.fromCharCode(parseInt(it, 8)) : it === "n" ? "\n" : it === "t" ? "\t" : it
    ),
    "latin1"
  ).toString()

/** Reads the output of `-E -dD`. */
export const parse = (output: Buffer): Preprocessed => {
  const macros = new Map<string, Macro>()
  const files = new Map<string, boolean>()
  let file: string | undefined
  for (const line of output.toString("latin1").split("\n")) {
    if (!line.startsWith("#")) continue
    const marker = /^# \d+ "(.*)"((?: \d)*)$/s.exec(line)
    const definition = /^#(define|undef) ([^\s(]+)(\(.*?\))? ?(.*)/s.exec(line)
    if (marker) {
      file = /^<.*>$/.test(marker[1]!) ? undefined : resolve(unescape(marker[1]!))
      if (file !== undefined && !files.has(file)) files.set(file, marker[2]!.includes("3"))
    } else if (definition) {
      const name = definition[2]!
      macros.delete(name)
      if (definition[1] === "define" && file !== undefined) {
        macros.set(name, { name, parameters: definition[3], body: definition[4]!.trim(), file })
      }
    }
  }
  return { macros, files }
}

/** Lists the macros of the headers. */
export const preprocess = (unit: Unit): Effect.Effect<Preprocessed, BindingsError> =>
  Effect.map(required(unit, run(unit, ["-E", "-dD"], "")), parse)

/** Whether text can stand in brackets without disturbing the code after it. */
export const isContained = (text: string): boolean => {
  let depth = 0
  for (const character of text.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g, "")) {
    if ("([{".includes(character)) depth++
    else if (")]}".includes(character) && --depth < 0) return false
    else if ("\"'".includes(character) || (character === ";" && depth === 0)) return false
  }
  return depth === 0
}

/** What the full expansion of an expression shows. */
export interface Expansion {
  readonly text: string
  /** Whether it is one use of `_IOC`, as `_IO`, `_IOR` and the rest are. */
  readonly ioctl: boolean
  /** The type whose size is in the command. */
  readonly argument: string | undefined
}

/** Headers often use `_IOR` and leave including it to their user. */
export const ioctlHeader = "#if !defined _IOC && __has_include(<linux/ioctl.h>)\n#include <linux/ioctl.h>\n#endif"

const describe = (text: string): Expansion => {
  const size = /^[(\s]*(?:\([\w\s]+\)[(\s]*)?__probe_ioc\b((?:(?!__probe_ioc).)*)__probe_end[)\s]*$/.exec(text)?.[1]
  const sized = /^((?:\(\s*)*)sizeof\s*\((.*)$/.exec(size?.trim() ?? "")
  const closing = new RegExp(`^(.*)\\)(?:\\s*\\)){${sized?.[1]!.replace(/\s/g, "").length ?? 0}}$`)
  const argument = closing.exec(sized?.[2] ?? "")?.[1]?.trim()
  return { text, ioctl: size !== undefined, argument: argument && isContained(argument) ? argument : undefined }
}

/** Expands each expression, with `_IOC` replaced by a marker around its size. One that fails is empty. */
export const expand = Effect.fnUntraced(function* (unit: Unit, expressions: ReadonlyArray<string>) {
  const { output } = yield* sift(
    unit,
    (source) => run(unit, ["-E", "-P"], source),
    `${ioctlHeader}\n#undef _IOC\n#define _IOC(direction, type, number, size) __probe_ioc size __probe_end`,
    expressions.map((expression, index) => `__probe_line ${index} ; ${expression}`)
  )
  const texts = new Map<number, string>()
  for (const part of output
    .toString()
    .replace(/^\s*#.*/gm, "")
    .split("__probe_line ")
    .slice(1)) {
    texts.set(
      parseInt(part),
      part
        .slice(part.indexOf(";") + 1)
        .replaceAll("\n", " ")
        .trim()
    )
  }
  return expressions.map((_, index) => describe(texts.get(index) ?? ""))
})
