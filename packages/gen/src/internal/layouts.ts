/** Turns C types into the source of Layouts. Whatever Layout's own rules would not reproduce is spelled out. */
import { type CMember, type CType, isOpenEnded, membersOf, resolveType } from "./ctypes.ts"
import type { Entry } from "./dwarf.ts"
import { OptionError } from "./errors.ts"
import { byteArrayKind, type Code, type FieldType, isInteger, overridden } from "./fieldTypes.ts"
import type { Facts } from "./probe.ts"
import { block, key, quote } from "./syntax.ts"

/** A named struct or union. */
export interface Declaration extends Code {
  readonly name: string
  /** The declarations that it refers to. */
  readonly uses: ReadonlySet<string>
}

/** Choices about the translation. Paths look like `stat.st_mode`, and start at the nearest named struct. */
export interface Choices {
  readonly nameOf: (name: string) => string
  readonly fields?: Readonly<Record<string, FieldType>> | undefined
  /** Fields to leave out, unless `fields` names them. */
  readonly omit?: RegExp
  /** The paths of small integers that are to decode to a bigint. */
  readonly widen?: ReadonlySet<string>
}

type Part = Code & Omit<CMember, "type"> & { readonly size: number }

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit

const arrange = (parts: ReadonlyArray<Part>, union: boolean, packed: boolean) => {
  let next = 0
  let end = 0
  let moved = 0
  const texts = parts.map(({ alignment, bit, size, text, width }) => {
    const unit = packed ? 8 : alignment * 8
    const fits = width !== undefined && (packed || (next % unit) + width <= unit)
    const natural = union ? 0 : fits ? next : roundUp(next, unit)
    next = bit + (width ?? size * 8)
    end = Math.max(end, next)
    if (natural === bit) return text
    moved++
    return `Layout.at(${Math.floor(bit / 8)}, ${text}${bit % 8 === 0 ? "" : `, ${bit % 8}`})`
  })
  return { texts, end, moved, packed, alignment: packed ? 1 : Math.max(1, ...parts.map((part) => part.alignment)) }
}

/** Translates the types of one compilation, and collects the named ones in an order in which they can be declared. */
export class Translator {
  readonly declarations: Map<Entry, Declaration> = new Map()
  /** The size of each integer field, by its path. */
  readonly integers: Map<string, number> = new Map()
  /** Fields that have no Layout of their type, and why. */
  readonly notes: Map<string, string> = new Map()
  private readonly seen = new Set<string>()
  private readonly kept = new Set<string>()
  private uses = new Set<string>()
  private readonly facts: Facts
  private readonly choices: Choices

  constructor(facts: Facts, choices: Choices) {
    this.facts = facts
    this.choices = choices
  }

  /** Declares a struct, a union or a typedef of one. */
  declare(entry: Entry): Declaration {
    const known = this.declarations.get(entry)
    if (known) return known
    const outer = this.uses
    const uses = (this.uses = new Set())
    const type = resolveType(entry) as CType & { kind: "record" }
    const alignment = this.facts.alignments.get(entry)
    const isAlias = type.named !== entry && this.facts.alignments.get(type.named!) === alignment
    const code = isAlias ? this.layout(type, entry.name!) : this.record(type, entry.name!, true, entry)
    const declaration = { ...code, name: this.choices.nameOf(entry.name!), uses }
    this.uses = outer
    this.declarations.set(entry, declaration)
    return declaration
  }

  /** The layout of a type. Only where nothing follows it, `last`, does a struct keep its flexible array. */
  layout(type: CType, path: string, last = true, override?: FieldType): Code {
    const chosen = override ?? byteArrayKind(type, path)
    const code = chosen && overridden(type, path, chosen)
    if (code) return code
    switch (type.kind) {
      case "scalar": {
        if (isInteger(type)) this.integers.set(path, type.size)
        const text = `Layout.${type.layout}`
        const widened = `Layout.map(${text}, { decode: BigInt, encode: (value: number | bigint) => Number(value) })`
        return { text: type.size < 8 && this.choices.widen?.has(path) ? widened : text, alignment: type.size }
      }
      case "array": {
        const element = this.layout(type.element, path, false, override)
        return { ...element, text: `Layout.array(${element.text}, ${type.length})` }
      }
      case "opaque":
        this.notes.set(path, `${type.name} has no Layout, so the field is raw bytes`)
        return { text: `Layout.bytes(${type.size})`, alignment: 1 }
      case "record": {
        if (type.named === undefined || (!last && isOpenEnded(type))) return this.record(type, path, last)
        const { alignment, name } = this.declare(type.named)
        this.uses.add(name)
        return { text: name, alignment }
      }
    }
  }

  /** The keys of `fields` that no translated struct has. */
  strayFields(): Array<string> {
    return Object.keys(this.choices.fields ?? {}).filter((path) => !this.seen.has(path))
  }

  private flexible(type: CType & { kind: "array" }, path: string, override: FieldType | undefined): Code {
    const counter = typeof override === "object" && "count" in override ? override.count : undefined
    if (counter !== undefined && !this.kept.has(path.replace(/[^.]*$/, () => counter))) {
      throw new OptionError({ message: `The count of ${path} must be an earlier field, not ${quote(counter)}` })
    }
    const count = counter === undefined ? "" : `{ count: ${quote(counter)} }`
    const chosen = (count ? undefined : override) ?? byteArrayKind(type, path)
    if (chosen === "bytes") return { text: `Layout.flexibleBytes(${count})`, alignment: 1 }
    if (chosen === "cString") return { text: `Layout.flexibleCString(${count})`, alignment: 1 }
    const element = this.layout(type.element, path, false, chosen)
    return { ...element, text: `Layout.flexibleArray(${element.text}${count && `, ${count}`})` }
  }

  private member({ name, type, width }: CMember, parent: string, last: boolean): Code | undefined {
    if (name === undefined) {
      if (type.kind !== "record") return undefined
      const inner = this.record(type, parent, last)
      return { ...inner, text: `Layout.anonymous(${inner.text})` }
    }
    const path = `${parent}.${name}`
    const override = this.choices.fields?.[path]
    this.seen.add(path)
    if (override === undefined ? this.choices.omit?.test(name) : override === "omit") return undefined
    if (width !== undefined) {
      if (override !== undefined)
        throw new OptionError({ message: `${path} is a bit-field, which can only be omitted` })
      if (type.kind === "scalar") {
        return { text: `Layout.bits(Layout.${type.layout.replace(/be$/, "")}, ${width})`, alignment: type.size }
      }
      this.notes.set(path, "no Layout has the type of this bit-field, so it is left out")
      return undefined
    }
    if (last && type.kind === "array" && isOpenEnded(type)) return this.flexible(type, path, override)
    if (type.size > 0 || (last && isOpenEnded(type))) return this.layout(type, path, last, override)
    if (type.kind === "array") this.notes.set(path, "an array of no length that other fields follow is left out")
    return undefined
  }

  private record(type: CType & { kind: "record" }, path: string, last: boolean, named?: Entry): Code {
    const union = type.entry.tag === "union"
    const members = membersOf(type.entry)
    const parts = members.flatMap((member, index): Array<Part> => {
      const code = this.member(member, path, last && (union || index === members.length - 1))
      if (code && member.name !== undefined) this.kept.add(`${path}.${member.name}`)
      return code ? [{ ...member, ...code, size: member.type.size }] : []
    })
    const wanted = named && this.facts.alignments.get(named)
    const loose = arrange(parts, union, false)
    const tight = arrange(parts, union, true)
    const looseFits = loose.moved <= tight.moved && type.size % loose.alignment === 0
    const best = (wanted === undefined ? looseFits : wanted >= loose.alignment && loose.moved <= tight.moved)
      ? loose
      : tight
    const alignment = wanted ?? best.alignment
    const options = [
      ...(named ? [`name: ${quote(path)}`] : []),
      ...(best.packed && union ? ["packed: true"] : []),
      ...(alignment === best.alignment ? [] : [`alignment: ${alignment}`]),
      ...(roundUp(best.end, alignment * 8) === type.size * 8 ? [] : [`size: ${type.size}`])
    ]
    let anonymous = 0
    const fields = block(parts.map(({ name }, index) => `${key(name ?? `(${++anonymous})`)}: ${best.texts[index]}`))
    const maker = union ? "union" : best.packed ? "packed" : "struct"
    return { text: `Layout.${maker}(${fields}${options.length > 0 ? `, { ${options.join(", ")} }` : ""})`, alignment }
  }
}
