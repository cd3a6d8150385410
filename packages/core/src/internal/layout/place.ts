import { type Fields, type Member, toMember } from "./fields.ts"
import { natural, powerOfTwo } from "./model.ts"

/** What can be said about a whole struct or union. */
export interface Options {
  /** The name that starts the path of a field in error messages. */
  readonly name?: string
  /** `__attribute__((packed))`. */
  readonly packed?: boolean
  /** The alignment, in place of the one that the fields give. */
  readonly alignment?: number
  /** The size, for a declaration that leaves out the last fields. */
  readonly size?: number
}

/** A named member and where it starts, in bits. */
export interface Placed {
  readonly key: string
  readonly bit: number
  readonly member: Member<unknown, never, boolean>
}

/** Where the members of a struct or a union are. Those of anonymous members are among them. */
export interface Placement {
  readonly size: number
  readonly alignment: number
  readonly members: ReadonlyArray<Placed>
}

/** The key under which a struct or a union keeps its members. */
export const MembersId = "~effect-linux/Layout/members"

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit

/** Lays fields out as gcc does. */
export const place = (fields: Fields, overlaid: boolean, options: Options): Placement => {
  const members: Array<Placed> = []
  let next = 0
  let end = 0
  let alignment = 1
  for (const key of Object.keys(fields)) {
    // JavaScript lists such keys first, whatever order they were written in.
    if (/^\d+$/.test(key)) throw new TypeError(`A field cannot be named with a number, as ${key} is`)
    const member = toMember(fields[key]!)
    const { aligned, layout, width } = member
    const own = Math.max(options.packed && width !== 0 ? 1 : layout.alignment, aligned ?? 1)
    let bit = overlaid ? 0 : next
    if (member.bitOffset !== undefined) bit = member.bitOffset
    else if (width === undefined || width === 0) bit = roundUp(bit, own * 8)
    else {
      if (aligned !== undefined) bit = roundUp(bit, aligned * 8)
      const unit = layout.size * 8
      if (!options.packed && (bit % unit) + width > unit) bit = roundUp(bit, unit)
    }
    next = bit + (width ?? layout.size * 8)
    end = Math.max(end, next)
    // The type of an unnamed bit-field aligns its struct on arm64, and does not on x64.
    if (!member.unnamed || process.arch === "arm64") alignment = Math.max(alignment, own)
    if (member.anonymous) {
      const inner = (layout as unknown as { readonly [MembersId]: ReadonlyArray<Placed> })[MembersId]
      for (const placed of inner) members.push({ ...placed, bit: bit + placed.bit })
    } else if (!member.unnamed) members.push({ key, bit, member })
  }
  if (options.alignment !== undefined) alignment = powerOfTwo(options.alignment)
  const size = natural("A size", options.size ?? roundUp(end, alignment * 8) / 8)
  if (size * 8 < end) throw new RangeError(`The fields take ${Math.ceil(end / 8)} bytes, more than the size ${size}`)
  check(members)
  return { size, alignment, members }
}

const check = (members: ReadonlyArray<Placed>): void => {
  const seen = new Set<string>()
  for (const { key, member } of members) {
    if (seen.has(key)) throw new TypeError(`Two fields are named ${JSON.stringify(key)}`)
    const count = member.flexible?.count
    if (count !== undefined && !seen.has(count)) {
      throw new TypeError(`The count of ${JSON.stringify(key)} must be an earlier field, not ${JSON.stringify(count)}`)
    }
    seen.add(key)
  }
}
