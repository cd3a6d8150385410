import type { Bindings, Options, Untranslated } from "../Bindings.ts"
import { identifier, printable } from "./compiler.ts"
import { isOpenEnded, resolveType } from "./ctypes.ts"
import type { Entry } from "./dwarf.ts"
import { OptionError } from "./errors.ts"
import { isInteger } from "./fieldTypes.ts"
import { translateIoctl } from "./ioctls.ts"
import { Translator } from "./layouts.ts"
import { type Facts, spelling } from "./probe.ts"
import { block, commandLiteral, key, literal, makeNamer, matches, quote } from "./syntax.ts"

/** The version of the module's form. It rises when the library can no longer load an older module. */
export const formatVersion = 1

/** What was chosen from the headers, and what the compiler said about it. */
export interface Selection {
  readonly facts: Facts
  readonly constants: ReadonlyArray<string>
  readonly entries: ReadonlyArray<Entry>
  readonly untranslated: ReadonlyArray<Untranslated>
  readonly target: string
}

type Exports = Map<string, string>

const comment = (text: string): string => `// ${printable(text).replaceAll("\n", " ")}`

const declare = (exports: Exports, separator: string): string =>
  [...exports].map(([name, text]) => `export const ${name} = ${text}`).join(separator)

const enumeration = (entry: Entry, facts: Facts): string | undefined => {
  const base = resolveType(entry)
  const values = entry.children.map(({ name }) => [name!, facts.answers.get(name!)?.value] as const)
  if (!isInteger(base) || values.some(([, value]) => typeof value !== "number")) return undefined
  return `Layout.enumeration(Layout.${base.layout}, ${block(values.map(([name, value]) => `${key(name)}: ${value}`))})`
}

const constantText = (name: string, value: Parameters<typeof literal>[0], options: Options): string => {
  const families = Object.entries(options.flags ?? {}).filter(([, names]) => matches(names, name))
  if (families.length === 0) return literal(value)
  if (families.length > 1) throw new OptionError({ message: `${name} is in more than one family of flags` })
  if (!Number.isInteger(value))
    throw new OptionError({ message: `${name} is ${literal(value)}, so it cannot be a flag` })
  return `${literal(value)} as Flag<${quote(families[0]![0])}, ${quote(name)}>`
}

/** Writes the module. It throws an `OptionError` for an option that does not fit the headers. */
export const render = (selection: Selection, options: Options): Bindings => {
  const { facts } = selection
  const untranslated = [...selection.untranslated]
  const nameOf = makeNamer()
  // Constants are named first, so that a struct of the same name is the one that gets a suffix.
  const valued = selection.constants.filter((name) => facts.answers.get(name)!.value !== undefined)
  const exported = new Map(valued.map((name) => [name, nameOf(name)]))
  const translator = new Translator(facts, { nameOf, fields: options.fields })

  const others: Exports = new Map()
  const entries = selection.entries.toSorted((a, b) => Number(a.tag === "typedef") - Number(b.tag === "typedef"))
  for (const entry of entries) {
    const name = entry.name!
    const type = resolveType(entry)
    if (spelling(entry)) {
      const sameName = type.kind === "record" && type.named !== entry && type.named?.name === name
      translator.declare(sameName ? type.named! : entry)
    } else if (entry.tag === "enum") {
      others.set(nameOf(name), enumeration(entry, facts) ?? translator.layout(type, name).text)
    } else if (type.size > 0 && !isOpenEnded(type)) others.set(nameOf(name), translator.layout(type, name).text)
    else untranslated.push({ name, reason: "it is a type with no size" })
  }

  const constants: Exports = new Map()
  const ioctls: Exports = new Map()
  const overrides = new Map(Object.entries(options.ioctls ?? {}))
  for (const name of selection.constants) {
    const answer = facts.answers.get(name)!
    if ("reason" in answer) {
      if (overrides.has(name)) throw new OptionError({ message: `${name} cannot be an ioctl: ${answer.reason}` })
      untranslated.push({ name, reason: answer.reason })
    } else if (overrides.has(name) || (answer.ioctl && typeof answer.value === "number")) {
      const ioctl = translateIoctl(facts, translator, name, overrides.get(name))
      if ("text" in ioctl) ioctls.set(exported.get(name)!, ioctl.text)
      else {
        untranslated.push({ name, reason: ioctl.reason })
        constants.set(exported.get(name)!, commandLiteral(answer.value as number))
      }
    } else constants.set(exported.get(name)!, constantText(name, answer.value, options))
  }

  const [stray] = translator.strayFields()
  if (stray !== undefined) throw new OptionError({ message: `No translated struct has the field ${quote(stray)}` })
  for (const [name, reason] of translator.notes) untranslated.push({ name, reason })
  const layouts: Exports = new Map([...translator.declarations.values()].map(({ name, text }) => [name, text]))
  for (const [name, text] of others) layouts.set(name, text)

  const fromCore = [
    ...([...constants.values()].some((text) => /^-?\d+ as /.test(text)) ? ["type Flag"] : []),
    ...(layouts.size > 0 || [...ioctls.values()].some((text) => text.includes(", Layout.")) ? ["Layout"] : [])
  ]
  const section = (title: string, body: string) => body && `// ${title}\n\n${body}`
  const parts = [
    `// effect-linux bindings, format ${formatVersion}\n` +
      comment(`Generated from ${options.headers.map(quote).join(", ")} for ${selection.target}.`),
    [
      ...(fromCore.length > 0 ? [`import { ${fromCore.join(", ")} } from "effect-linux/core"`] : []),
      ...(ioctls.size > 0 ? [`import { Ioctl } from "effect-linux/ioctl"`] : []),
      ...(constants.size + layouts.size + ioctls.size === 0 ? ["export {}"] : [])
    ].join("\n"),
    section("Constants", declare(constants, "\n")),
    section("Layouts", declare(layouts, "\n\n")),
    section("Ioctls", declare(ioctls, "\n")),
    section("Not translated", untranslated.map(({ name, reason }) => comment(`- ${name}: ${reason}`)).join("\n"))
  ]
  return {
    source: `${parts.filter(Boolean).join("\n\n")}\n`,
    constants: [...constants.keys()],
    layouts: [...layouts.keys()],
    ioctls: [...ioctls.keys()],
    untranslated: untranslated.map(({ name, reason }) => ({
      name: identifier.test(name) ? name : printable(name),
      reason
    }))
  }
}
