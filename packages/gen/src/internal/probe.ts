/** Asks the compiler about headers. Answers are read from an object file, so a cross compiler needs no emulator. */
import { isUtf8 } from "node:buffer"
import * as Effect from "effect/Effect"
import { identifier, required, runToFile, sift, type Unit } from "./compiler.ts"
import { type Entry, readEntries } from "./dwarf.ts"
import { readObject } from "./elf.ts"
import { CompileError, type BindingsError } from "./errors.ts"
import { expand, ioctlHeader, isContained, preprocess, type Preprocessed } from "./macros.ts"

/** What headers declare. */
export interface Survey extends Preprocessed {
  readonly entries: ReadonlyArray<Entry>
  /** The file of each name that may be a constant: macros without parameters, and enumerators. */
  readonly constants: ReadonlyMap<string, string>
}

/** The value of a constant. An integer is a bigint only past 2^53. */
export type Value = number | bigint | string

/** What the compiler made of an expression. */
export type Answer =
  | { readonly value: Value; readonly ioctl: boolean; readonly argument: Entry | undefined }
  | { readonly value?: undefined; readonly reason: string }

/** The answers of one compilation, whose entries all belong together. */
export interface Facts {
  readonly answers: ReadonlyMap<string, Answer>
  readonly entries: ReadonlyArray<Entry>
  /** `_Alignof`, which the debug information lacks, of each struct, union and typedef that has a name. */
  readonly alignments: ReadonlyMap<Entry, number>
}

const objectFlags = ["-c", "-gdwarf-4", "-gz=none", "-fno-eliminate-unused-debug-types", "-fno-lto", "-o"]

const read = (unit: Unit, file: Buffer) =>
  Effect.try({
    try: () => {
      const object = readObject(file)
      return { symbols: object.symbols, entries: readEntries(object) }
    },
    catch: (error) =>
      new CompileError({ message: `The output of ${unit.compiler} cannot be read: ${(error as Error).message}` })
  })

/** Lists what the headers declare. */
export const survey: (unit: Unit) => Effect.Effect<Survey, BindingsError> = Effect.fnUntraced(function* (unit) {
  const object = yield* required(unit, runToFile(unit, objectFlags, "char __probe;"))
  const { entries } = yield* read(unit, object)
  const preprocessed = yield* preprocess(unit)
  const constants = new Map<string, string>()
  for (const { children, file } of entries.filter(({ tag }) => tag === "enum")) {
    for (const { name } of children) constants.set(name!, file ?? "")
  }
  for (const { file, name, parameters } of preprocessed.macros.values()) {
    if (parameters === undefined) constants.set(name, file)
  }
  return { ...preprocessed, entries, constants }
})

/** How C names the type of an entry, if it is a complete struct or union with a tag, or a typedef of one. */
export const spelling = (entry: Entry): string | undefined => {
  if (entry.name === undefined || !identifier.test(entry.name)) return undefined
  let target: Entry | undefined = entry
  while (target?.tag === "typedef" || target?.tag === "const" || target?.tag === "qualifier") target = target.type
  if ((target?.tag !== "struct" && target?.tag !== "union") || target.size === undefined) return undefined
  return entry.tag === "typedef" ? entry.name : `${entry.tag} ${entry.name}`
}

const REAL_TYPE_CLASS = 8
const preamble = `${ioctlHeader}
struct __probe { unsigned long long __bits; int __negative, __class; double __float; };
#define __probe_is_real(x) (__builtin_classify_type(x) == ${REAL_TYPE_CLASS})
#define __probe_of(x) { (unsigned long long) __builtin_choose_expr(__probe_is_real(x), 0, x), x < 0, \\
  __builtin_constant_p(x) && (sizeof x <= 8 || __probe_is_real(x)) ? __builtin_classify_type(x) : -1, \\
  __builtin_choose_expr(__probe_is_real(x), x, 0) }`

const isString = (text: string): boolean => /^[(\s]*"/.test(text)

const toValue = (bytes: Buffer, text: string): Value | undefined => {
  if (isString(text)) return isUtf8(bytes) ? bytes.toString("utf8", 0, bytes.length - 1) : undefined
  const typeClass = bytes.readInt32LE(12)
  if (typeClass === -1) return undefined
  if (typeClass === REAL_TYPE_CLASS) return bytes.readDoubleLE(16)
  const value = bytes.readInt32LE(8) === 0 ? bytes.readBigUInt64LE(0) : bytes.readBigInt64LE(0)
  return Number.isSafeInteger(Number(value)) ? Number(value) : value
}

/** Evaluates C expressions after the headers. With `types`, it also finds the alignment of every named struct. */
export const evaluate: (
  unit: Unit,
  found: Survey,
  expressions: ReadonlyArray<string>,
  types: boolean
) => Effect.Effect<Facts, BindingsError> = Effect.fnUntraced(function* (unit, found, expressions, types) {
  const expansions = yield* expand(
    unit,
    expressions.map((expression) => (isContained(found.macros.get(expression)?.body ?? expression) ? expression : "{}"))
  )
  const values = expansions.map(({ text }, index) => {
    if (text === "" || text.startsWith("{") || !isContained(text)) return ""
    if (isString(text)) return `const char __probe_value${index}[] = ${expressions[index]};`
    return `const struct __probe __probe_value${index} = __probe_of((${expressions[index]}));`
  })
  const spellings = types ? found.entries.flatMap((entry) => spelling(entry) ?? []) : []
  const { output, rejected } = yield* sift(unit, (source) => runToFile(unit, objectFlags, source), preamble, [
    ...values,
    ...expansions.map(({ argument }, index) => (argument ? `__typeof__(${argument}) *__probe_type${index};` : "")),
    ...spellings.map((type, index) => `const int __probe_alignment${index} = _Alignof(${type});`)
  ])
  const { entries, symbols } = yield* read(unit, output)
  const variables = new Map(entries.filter(({ tag }) => tag === "variable").map((entry) => [entry.name, entry]))
  const answers = expansions.map(({ ioctl, text }, index): Answer => {
    const bytes = symbols.get(`__probe_value${index}`)
    const value = bytes && toValue(bytes, text)
    if (value !== undefined) return { value, ioctl, argument: variables.get(`__probe_type${index}`)?.type?.type }
    if (text === "") return { reason: "it has no value" }
    if (bytes && isString(text)) return { reason: "its text is not UTF-8" }
    const complaint =
      rejected.has(index) && !/__probe|__builtin/.test(rejected.get(index)!) ? ` (${rejected.get(index)})` : ""
    return { reason: `it is not a constant number or string${complaint}` }
  })
  const indexes = new Map(spellings.map((type, index) => [type as string | undefined, index]))
  const alignments = entries.flatMap((entry) => {
    const bytes = symbols.get(`__probe_alignment${indexes.get(spelling(entry))}`)
    return bytes ? [[entry, bytes.readInt32LE(0)] as const] : []
  })
  return {
    answers: new Map(expressions.map((expression, index) => [expression, answers[index]!])),
    entries,
    alignments: new Map(alignments)
  }
})
