/**
 * Structs that point to other memory.
 */
import { Errno, type Fd, Layout } from "@effect-linux/core"
import { about, Check, orThrow, Refusal } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import { described, type Ioctl, planOf, sizeOf } from "./model.ts"
import type { Loan } from "./loan.ts"
import { describe, send } from "./send.ts"

const MOST_BYTES = 2 ** 24
const MOST_TRIES = 16

const allocate = (name: string, size: number): Uint8Array =>
  new Uint8Array(Check.integer(`${name}'s size`, size, 0, MOST_BYTES))

/**
 * A pointer to a value that the driver only reads, which may hold pointers itself. `null` is NULL. A decoded struct
 * leaves it out.
 */
export const pointerTo = <In>(layout: Layout<unknown, In>): Layout<undefined, In | null | undefined> => {
  sizeOf(layout)
  return {
    ...Layout.constPointer,
    unsafeWrite(view, offset, value, pins, label = "value") {
      if (value === null || value === undefined) return Layout.constPointer.unsafeWrite(view, offset, null)
      const bytes = allocate(label, Layout.sizeOf(layout, value))
      layout.unsafeWrite(new DataView(bytes.buffer), 0, value, pins, label)
      Layout.constPointer.unsafeWrite(view, offset, bytes, pins, label)
    }
  }
}

/** An array that a pointer field leads to, with the field that holds its number of elements or else of bytes. */
export type Counted = { readonly element: Layout.Any } & (
  | { readonly count: string; readonly bytes?: undefined }
  | { readonly bytes: string; readonly count?: undefined }
)

type SizeField<C> = C extends { readonly count: infer F extends string } | { readonly bytes: infer F extends string }
  ? F
  : never

type Fields = Readonly<Record<string, unknown>>

const arraysOf = (arrays: Readonly<Record<string, Counted>>) =>
  orThrow("ioctl", () =>
    Object.entries(arrays ?? Check.refuse("arrays", "an object", arrays)).map(([pointer, array]) => {
      const field = array?.count ?? array?.bytes
      if (typeof field !== "string") throw new Refusal(`${pointer} needs the name of its count or bytes field`)
      const stride = Check.integer(`the size of ${pointer}'s element`, sizeOf(array.element), 1, MOST_BYTES)
      const unit = array.count === undefined ? 1 : stride
      const sizeIn = (fields: Fields) => Number(fields[field] ?? 0) * unit
      const decode = (bytes: Uint8Array, size: number) =>
        Layout.array(array.element, Math.max(Math.floor(size / stride), 0)).unsafeRead(new DataView(bytes.buffer), 0)
      // Some drivers report only what fitted, so a list is whole only if room for another element was left over.
      const needed = (room: number, size: number): number =>
        size > room ? size + stride : room === 0 || size + stride <= room ? room : Math.max(room * 2, room + stride)
      return { pointer, field, unit, sizeIn, needed, decode }
    })
  )

/**
 * For a `writeRead` that reports how long its arrays are when it is given too little room. It asks, makes room, and
 * asks again until they fit with an element to spare; the result has each decoded array under the name of its pointer.
 * Counts in the input set the room of the first try.
 */
export const countThenFill = <
  const Arrays extends Readonly<Record<string, Counted>>,
  In,
  A extends Record<SizeField<Arrays[keyof Arrays]>, number | bigint>,
  L extends Layout.Any
>(
  ioctl: Ioctl<[value: In], A, "writeRead", L> & (keyof Arrays extends keyof In ? unknown : never),
  arrays: Arrays
): Ioctl<
  [value?: Omit<In, keyof Arrays>],
  Omit<A, keyof Arrays> & { [P in keyof Arrays]: Array<Layout.Type<Arrays[P]["element"]>> },
  "writeRead",
  L
> => {
  const plan = planOf(ioctl)
  const all = arraysOf(arrays)
  const ask = (fd: Fd, input: Fields, counts: Fields, tries: number): Effect.Effect<Fields, Errno> => {
    let buffers: Array<Uint8Array> = []
    const lower = (_: unknown, loan: Loan) => {
      if (typeof input !== "object" || input === null) Check.refuse("value", "an object", input)
      buffers = all.map(({ pointer, sizeIn }) => allocate(pointer, sizeIn(counts)))
      const room = all.flatMap(({ field, pointer }, i) => [
        [field, counts[field]],
        [pointer, buffers[i]!.length === 0 ? null : buffers[i]]
      ])
      return plan.lower({ ...input, ...Object.fromEntries(room) }, loan)
    }
    return Effect.flatMap(send({ ...plan, lower }, fd, undefined), (result) => {
      const answer = result as Fields
      const sizes = all.map(({ needed, sizeIn }, i) => needed(buffers[i]!.length, sizeIn(answer)))
      if (sizes.every((size, i) => size === buffers[i]!.length)) {
        const filled = all.map(({ decode, pointer, sizeIn }, i) => [pointer, decode(buffers[i]!, sizeIn(answer))])
        return Effect.succeed({ ...answer, ...Object.fromEntries(filled) })
      }
      const next = Object.fromEntries(all.map(({ field, unit }, i) => [field, sizes[i]! / unit]))
      if (tries < MOST_TRIES) return ask(fd, input, next, tries + 1)
      const detail = `${describe(plan)}: its arrays grew ${MOST_TRIES} times in a row`
      return Effect.fail(Errno.make("EAGAIN", { ...about("ioctl", fd), detail }))
    })
  }
  return described((fd: Fd, input: Fields = {}) => Effect.suspend(() => ask(fd, input, input, 1)), ioctl) as never
}
