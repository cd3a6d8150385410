/**
 * Keyboards, pointers, touch screens and switches, through `/dev/input/event*`, and virtual ones, through uinput.
 *
 * @see https://docs.kernel.org/input/event-codes.html
 */
export { type Code, codeName, type Event, type Report } from "./internal/input/event.ts"
export * from "./internal/input/handle.ts"
export type { Axis, Capabilities, Id, Info } from "./internal/input/query.ts"
export * from "./internal/input/virtual.ts"
