/**
 * The state of a device, as far as events change it, and the events that lead from one state to another.
 */
import type { Errno, Fd } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as F from "../../generated/input/flags.ts"
import type { Raw } from "./event.ts"
import * as Query from "./query.ts"

/** By code. One that is absent is zero. */
type Values = Map<number, number>

export interface State {
  /** By type. */
  readonly plain: ReadonlyMap<number, Values>
  readonly slots: ReadonlyArray<Values>
  /** The slot that multitouch events are about until the next `ABS_MT_SLOT`. */
  slot: number
}

const NO_CONTACT = -1

const on = (codes: ReadonlyArray<number>): Values => new Map(codes.map((code) => [code, 1]))

/** Asks the kernel. */
export const snapshot = (fd: Fd): Effect.Effect<State, Errno> =>
  Effect.gen(function* () {
    const axes = yield* Query.axes(fd)
    const selector = axes.find(({ code }) => code === F.ABS_MT_SLOT)
    const slots: Array<Values> = []
    for (const { code } of axes) {
      if (selector === undefined || !Query.isPerSlot(code)) continue
      for (const [slot, value] of (yield* Query.slots(fd, code, selector.maximum)).entries()) {
        ;(slots[slot] ??= new Map()).set(code, value)
      }
    }
    // Without ABS_MT_SLOT, multitouch axes have no state: every report lists all contacts.
    const isPlain = (code: number) =>
      (selector !== undefined && slots.length === 0) || (code !== F.ABS_MT_SLOT && !Query.isPerSlot(code))
    const plain = new Map<number, Values>([
      [F.EV_KEY, on(yield* Query.keys(fd))],
      [F.EV_LED, on(yield* Query.leds(fd))],
      [F.EV_SW, on(yield* Query.switches(fd))],
      [F.EV_ABS, new Map(axes.flatMap(({ code, value }) => (isPlain(code) ? [[code, value]] : [])))]
    ])
    return { plain, slots, slot: slots.length > 0 ? selector!.value : 0 }
  })

/** Follows an event. */
export const apply = (state: State, { code, type, value }: Raw): void => {
  const values = state.plain.get(type)
  if (type !== F.EV_ABS) values?.set(code, value === 0 ? 0 : 1)
  else if (values!.has(code)) values!.set(code, value)
  else if (code === F.ABS_MT_SLOT) state.slot = value
  else state.slots[state.slot]?.set(code, value)
}

const changes = (type: number, from: Values | undefined, to: Values): Array<Raw> =>
  [...new Set([...(from?.keys() ?? []), ...to.keys()])]
    .filter((code) => (from?.get(code) ?? 0) !== (to.get(code) ?? 0))
    .sort((a, b) => a - b)
    .map((code) => ({ type, code, value: to.get(code) ?? 0 }))

const contact = (values: Values | undefined): number => values?.get(F.ABS_MT_TRACKING_ID) ?? NO_CONTACT

/** The reports that lead from one state to the other. The last may be empty. */
export const difference = (from: State, to: State): Array<Array<Raw>> => {
  let selected = from.slot
  const inSlot = (slot: number, events: Array<Raw>): Array<Raw> => {
    if (slot === selected) return events
    selected = slot
    return [{ type: F.EV_ABS, code: F.ABS_MT_SLOT, value: slot }, ...events]
  }
  // A contact that another has replaced ends in a report of its own, or the two would look like one that jumped.
  const endings = to.slots.flatMap((values, slot) => {
    const [before, now] = [contact(from.slots[slot]), contact(values)]
    if (before === NO_CONTACT || now === NO_CONTACT || before === now) return []
    return inSlot(slot, [{ type: F.EV_ABS, code: F.ABS_MT_TRACKING_ID, value: NO_CONTACT }])
  })
  const plain = [...to.plain].flatMap(([type, values]) => changes(type, from.plain.get(type), values))
  const touches = to.slots.flatMap((values, slot) => {
    const isId = ({ code }: Raw) => Number(code === F.ABS_MT_TRACKING_ID)
    const events = changes(F.EV_ABS, from.slots[slot], values).sort((a, b) => isId(b) - isId(a))
    return events.length === 0 ? [] : inSlot(slot, events)
  })
  const rest = [...plain, ...touches, ...inSlot(to.slot, [])]
  return endings.length === 0 ? [rest] : [endings, rest]
}
