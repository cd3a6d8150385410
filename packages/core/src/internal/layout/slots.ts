import { Refusal } from "../refusal.ts"
import { bitField } from "./bitField.ts"
import type { Flexible } from "./fields.ts"
import type { Tail, Unchecked } from "./model.ts"
import type { Placed } from "./place.ts"

/** A member, ready to be read and written. */
export interface Slot {
  readonly key: string
  readonly offset: number
  readonly codec: Unchecked
  /** Whether it shares bits with another member, as in a union. */
  readonly shared: boolean
}

const endOf = ({ bit, member }: Placed): number =>
  member.flexible ? Infinity : bit + (member.width ?? member.layout.size * 8)

const fixedCodec = ({ bit, member }: Placed): Unchecked =>
  member.width === undefined ? (member.layout as Unchecked) : bitField(member.layout, bit % 8, member.width)

const flexibleCodec = (placed: Placed, flexible: Flexible, members: ReadonlyArray<Placed>): Unchecked => {
  const counter = members.find(({ key }) => key === flexible.count)
  const count = counter && fixedCodec(counter)
  const distance = counter ? Math.floor(counter.bit / 8) - placed.bit / 8 : 0
  const room = (view: DataView, offset: number) => Math.floor((view.byteLength - offset) / flexible.stride)
  return {
    size: 0,
    alignment: 1,
    unsafeRead(view, offset) {
      // A driver that is asked for a count reports more elements than it had room to write.
      const stated = count ? Math.max(Number(count.unsafeRead(view, offset + distance)), 0) : Infinity
      return flexible.sized(Math.min(stated, room(view, offset))).unsafeRead(view, offset)
    },
    unsafeWrite(view, offset, value, pins, label) {
      const length = flexible.countOf(value)
      const sized: Unchecked = flexible.sized(Math.min(length, room(view, offset)))
      sized.unsafeWrite(view, offset, value, pins, label)
      if (!count) return
      const stated = Number(count.unsafeRead(view, offset + distance))
      if (stated === 0) count.unsafeWrite(view, offset + distance, length, pins, flexible.count)
      else if (stated < length)
        throw new Refusal(`${label} needs a count of ${length}, but ${flexible.count} is ${stated}`)
    }
  }
}

/** Makes the codec of each member. */
export const toSlots = (members: ReadonlyArray<Placed>): ReadonlyArray<Slot> =>
  members.map((placed) => ({
    key: placed.key,
    offset: Math.floor(placed.bit / 8),
    codec: placed.member.flexible ? flexibleCodec(placed, placed.member.flexible, members) : fixedCodec(placed),
    shared: members.some((other) => other !== placed && other.bit < endOf(placed) && placed.bit < endOf(other))
  }))

const memberTail = ({ bit, key, member }: Placed): Array<Tail> => {
  const { flexible, layout } = member
  const field = (value: unknown, name: string): unknown => (value as Record<string, unknown> | null | undefined)?.[name]
  if (flexible) {
    const sizeFor = (count: number) => bit / 8 + count * flexible.stride
    const sizeOf = (value: unknown) => {
      const items = field(value, key)
      const stated = flexible.count === undefined ? 0 : field(value, flexible.count)
      const reserved = typeof stated === "bigint" || Number.isInteger(stated) ? Number(stated) : 0
      return sizeFor(Math.max(items === undefined ? 0 : flexible.countOf(items), reserved))
    }
    return [{ sizeFor, sizeOf }]
  }
  const { tail } = layout
  if (!tail) return []
  return [
    {
      sizeFor: (count) => bit / 8 + tail.sizeFor(count),
      sizeOf: (value) => (field(value, key) === undefined ? 0 : bit / 8 + tail.sizeOf(field(value, key)))
    }
  ]
}

/** The tail of a struct or a union, if one of its members has no fixed size. */
export const tailOf = (members: ReadonlyArray<Placed>, size: number): Tail | undefined => {
  if (!members.some(({ member }) => member.flexible || member.layout.tail)) return undefined
  const tails = members.flatMap(memberTail)
  return {
    sizeFor: (count) => Math.max(size, ...tails.map((tail) => tail.sizeFor(count))),
    sizeOf: (value) => Math.max(size, ...tails.map((tail) => tail.sizeOf(value)))
  }
}
