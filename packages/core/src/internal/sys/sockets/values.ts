/**
 * The layouts of socket options' values.
 */
import * as Duration from "effect/Duration"
import * as Option from "effect/Option"
import * as C from "../../../generated/sockets/defs.ts"
import * as Layout from "../../../Layout.ts"
import type { Flag } from "../../../Flags.ts"
import * as Check from "../../check.ts"
import { FOREVER, nanosOf } from "../system/timespec.ts"
import { parse4, parse6 } from "./ip.ts"

/** One instruction of a classic BPF program. Fields that are left out are zero. */
export interface FilterInstruction {
  readonly code: number
  readonly jt?: number | undefined
  readonly jf?: number | undefined
  readonly k?: number | undefined
}

/** A multicast group, on the interface with that index or on one that Linux chooses. */
export interface Membership {
  readonly group: string
  readonly ifindex?: number | undefined
}

/** What a packet socket asks an interface to receive. */
export interface PacketMembership {
  readonly ifindex: number
  readonly type: Flag<"PACKET_MR">
  readonly address?: Uint8Array | undefined
}

/** What a packet socket got since it was last asked. `packets` includes `drops`. */
export interface PacketStatistics {
  readonly packets: number
  readonly drops: number
}

// Unlike `Layout.map`, this lets the checks word their own refusals.
const adapt = <A, In, B, BIn>(
  layout: Layout.Layout<A, In>,
  decode: (value: A) => B,
  encode: (value: BIn, name: string) => NoInfer<In>
): Layout.Layout<B, BIn> => ({
  size: layout.size,
  alignment: layout.alignment,
  unsafeRead: (view, offset) => decode(layout.unsafeRead(view, offset)),
  unsafeWrite: (view, offset, value, pins, name = "value") =>
    layout.unsafeWrite(view, offset, encode(value, name), pins, name)
})

const input = <In, BIn>(
  layout: Layout.Layout<unknown, In>,
  encode: (value: BIn, name: string) => NoInfer<In>
): Layout.Layout<unknown, BIn> => adapt(layout, () => undefined, encode)

export const boolean: Layout.Layout<boolean> = adapt(
  Layout.i32,
  (value) => value !== 0,
  (value, name) => (typeof value === "boolean" ? Number(value) : Check.refuse(name, "a boolean", value))
)

export const nothing: Layout.Layout<unknown, void> = input(Layout.i32, () => 0)

const millisOf = (value: Duration.Input, name: string): number => {
  const nanos = nanosOf(name, value)
  return nanos === FOREVER ? Infinity : Number(nanos) / 1e6
}

// A bare number is milliseconds, so rounding would turn the 60 of a C programmer into one second without a word.
const wholeSeconds = (value: Duration.Input, name: string): number => {
  const millis = millisOf(value, name)
  return millis % 1000 === 0 ? millis / 1000 : Check.refuse(name, "whole seconds", `${millis} ms`)
}

export const seconds: Layout.Layout<Duration.Duration, Duration.Input> = adapt(
  Layout.i32,
  Duration.seconds,
  wholeSeconds
)

export const millis: Layout.Layout<Duration.Duration, Duration.Input> = adapt(
  Layout.i32,
  Duration.millis,
  (value, name) => Math.ceil(millisOf(value, name))
)

export const timeout: Layout.Layout<Duration.Duration, Duration.Input> = adapt(
  C.timeval,
  ({ tv_sec, tv_usec }) =>
    tv_sec === 0n && tv_usec === 0n ? Duration.infinity : Duration.micros(tv_sec * 1_000_000n + tv_usec),
  (value, name) => {
    const micros = Math.ceil(millisOf(value, name) * 1000)
    return micros === Infinity ? {} : { tv_sec: Math.floor(micros / 1e6), tv_usec: micros % 1e6 }
  }
)

export const linger: Layout.Layout<Option.Option<Duration.Duration>, Option.Option<Duration.Input>> = adapt(
  C.linger,
  (raw) => (raw.l_onoff === 0 ? Option.none() : Option.some(Duration.seconds(raw.l_linger))),
  (value, name) => {
    if (!Option.isOption(value)) return Check.refuse(name, "an Option of a duration", value)
    return Option.isNone(value) ? {} : { l_onoff: 1, l_linger: wholeSeconds(value.value, name) }
  }
)

export const errno: Layout.Layout<Option.Option<number>, never> = adapt(
  Layout.i32,
  (value) => (value === 0 ? Option.none() : Option.some(value)),
  () => 0
)

export const groups: Layout.Layout<ReadonlyArray<number>, never> = {
  size: 0,
  alignment: Layout.u32.alignment,
  tail: { sizeFor: (count) => count * Layout.u32.size, sizeOf: () => 0 },
  unsafeRead: (view, offset) =>
    Layout.array(Layout.u32, Math.floor((view.byteLength - offset) / Layout.u32.size)).unsafeRead(view, offset),
  unsafeWrite: () => {}
}

export const filter: Layout.Layout<unknown, ReadonlyArray<FilterInstruction>> = input(C.sock_fprog, (value, name) => {
  const { length } = Check.list(name, value, C.BPF_MAXINSNS)
  const program = new Uint8Array(length * C.sock_filter.size)
  Layout.array(C.sock_filter, length).unsafeWrite(new DataView(program.buffer), 0, value, undefined, name)
  return { len: length, filter: program }
})

export const membership4: Layout.Layout<unknown, Membership> = input(C.ip_mreqn, (value) => ({
  imr_multiaddr: parse4("group", value?.group),
  imr_ifindex: value.ifindex
}))

export const interface4: Layout.Layout<unknown, number> = input(C.ip_mreqn, (index, name) => ({
  imr_ifindex: Check.integer(name, index, 0, 2 ** 31 - 1)
}))

export const membership6: Layout.Layout<unknown, Membership> = input(C.ipv6_mreq, (value) => ({
  ipv6mr_multiaddr: parse6("group", value?.group),
  ipv6mr_interface: value.ifindex
}))

export const packetMembership: Layout.Layout<unknown, PacketMembership> = input(C.packet_mreq, (value) => ({
  mr_ifindex: Check.integer("ifindex", value?.ifindex, 0, 2 ** 31 - 1),
  mr_type: Check.integer("type", value.type, 0, 2 ** 16 - 1),
  mr_address: value.address,
  mr_alen: value.address?.length
}))

export const packetStatistics: Layout.Layout<PacketStatistics, never> = adapt(
  C.tpacket_stats,
  (raw) => ({ packets: raw.tp_packets, drops: raw.tp_drops }),
  () => ({})
)
