import type { Effect } from "effect"
import type { Errno, Flag } from "effect-linux/core"
import { ABS_X, BTN_LEFT, Drm, EV_KEY, EV_REL, I2c, Input, KEY_A, REL_X } from "effect-linux/devices"

declare const input: Input
declare const virtual: Input.Virtual
declare const bus: I2c
declare const event: Input.Event
declare const capabilities: Input.Capabilities
declare const messages: Array<I2c.Message>

export const key: Flag<"KEY"> = event._tag === "EV_KEY" ? event.code : BTN_LEFT
export const forwarded: Effect.Effect<void, Errno> = Input.emit(virtual, [
  event,
  { type: EV_REL, code: REL_X, value: 1 }
])
export const copy: unknown = Input.createVirtual({ name: "copy", ...capabilities })
export const one: Effect.Effect<readonly [Uint8Array], Errno> = I2c.transfer(bus, [
  { address: 1, write: new Uint8Array(1) },
  { address: 1, read: 2 }
])
export const some: Effect.Effect<ReadonlyArray<Uint8Array>, Errno> = I2c.transfer(bus, messages)

// @ts-expect-error An axis is no key.
Input.emit(virtual, [{ type: EV_KEY, code: ABS_X, value: 1 }])
// @ts-expect-error Nor is a key an LED.
Input.setLed(input, KEY_A, true)
// @ts-expect-error Only a virtual device emits.
Input.emit(input, [])
// @ts-expect-error A virtual device is read through its node.
Input.toStream(virtual)
// @ts-expect-error An adapter is no card.
Drm.connectors(bus)
// @ts-expect-error A message goes one way.
I2c.transfer(bus, [{ address: 1, read: 1, write: new Uint8Array(1) }])
