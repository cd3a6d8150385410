/**
 * The messages that the kernel and udevd send over netlink. udevd's header is in no header file: it is described by
 * `monitor_netlink_header` in systemd's device-monitor.c.
 */
import { Name, type Sys } from "@effect-linux/core"
import type { Device } from "../Device.ts"
import * as C from "../generated/udev/defs.ts"
import type { Narrowing } from "./backend.ts"
import { emptyRecord } from "./device.ts"
import { deviceOfEvent } from "./draft.ts"
import { isLiteral } from "./glob.ts"

const MAGIC = 0xfeedcafe
/** Offsets in udevd's header. All but `properties` are big-endian. */
const Header = { magic: 8, properties: 16, subsystem: 24, devtype: 28, bloomHigh: 32, bloomLow: 36, size: 40 } as const

const deviceOf = (root: string, bytes: Uint8Array, initialized: boolean): Device | undefined => {
  const pairs = Name.decode(bytes).split("\0")
  if (pairs.pop() !== "") return undefined
  const properties = emptyRecord()
  for (const pair of pairs) {
    // Some drivers end a value with a line break, which their uevent file would not show.
    const line = pair.split(/[\n\r]/, 1)[0]!
    const equals = line.indexOf("=")
    if (equals === -1) return undefined
    properties[line.slice(0, equals)] = line.slice(equals + 1)
  }
  return deviceOfEvent(root, properties, initialized)
}

/** The device that a message is about, or nothing if it is malformed. */
export const parseMessage = (root: string, bytes: Uint8Array): Device | undefined => {
  const end = bytes.indexOf(0)
  if (end === -1) return undefined
  const title = Name.decode(bytes.subarray(0, end))
  if (title !== "libudev") return title.includes("@/") ? deviceOf(root, bytes.subarray(end + 1), false) : undefined
  if (bytes.length < Header.size) return undefined
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  if (view.getUint32(Header.magic) !== MAGIC) return undefined
  return deviceOf(root, bytes.subarray(view.getUint32(Header.properties, true)), true)
}

/** MurmurHash2 with a seed of 0, which is what udevd puts in its header. */
const hash = (text: string): number => {
  const bytes = Name.encode(text)
  const mix = (value: number): number => Math.imul(value, 0x5bd1e995)
  const word = (at: number): number => bytes.subarray(at, at + 4).reduceRight((sum, byte) => (sum << 8) | byte, 0)
  let state = bytes.length
  let at = 0
  for (; at + 4 <= bytes.length; at += 4) {
    const mixed = mix(word(at))
    state = mix(state) ^ mix(mixed ^ (mixed >>> 24))
  }
  if (at < bytes.length) state = mix(state ^ word(at))
  state = mix(state ^ (state >>> 13))
  return (state ^ (state >>> 15)) >>> 0
}

/** The four bits of the 64 that a tag sets, as the high and the low word. */
const bloom = (tag: string): readonly [number, number] => {
  const bits = [0, 6, 12, 18].reduce((all, shift) => all | (1n << BigInt((hash(tag) >>> shift) & 63)), 0n)
  return [Number(bits >> 32n), Number(BigInt.asUintN(32, bits))]
}

type Program = Array<Sys.FilterInstruction>

const step = (code: number, k: number, jt = 0, jf = 0): Sys.FilterInstruction => ({ code, jt, jf, k })
const load = (offset: number): Sys.FilterInstruction => step(C.BPF_LD | C.BPF_W | C.BPF_ABS, offset)
const and = (mask: number): Sys.FilterInstruction => step(C.BPF_ALU | C.BPF_AND | C.BPF_K, mask)
const ifEqual = (value: number, skip: number, otherwise: number): Sys.FilterInstruction =>
  step(C.BPF_JMP | C.BPF_JEQ | C.BPF_K, value, skip, otherwise)
const give = (bytes: number): Sys.FilterInstruction => step(C.BPF_RET | C.BPF_K, bytes)

// A jump passes at most 255 instructions, and a tag takes six.
const MAX_NAMES = 32

/** The names, if hashes can stand for them. */
export const literals = (patterns: ReadonlyArray<string> | undefined): ReadonlyArray<string> =>
  patterns !== undefined && patterns.length <= MAX_NAMES && patterns.every(isLiteral) ? patterns : []

/** Drops the message unless one of the names passes `test`, which is given how far to jump if it does. */
const oneOf = (names: ReadonlyArray<string>, test: (name: string, skip: number) => Program): Program =>
  names.length === 0 ? [] : names.reduce((rest, name) => [...test(name, rest.length), ...rest], [give(0)])

/** A socket filter for udevd's messages, so that unwanted ones neither wake the process nor fill its buffer. */
export const socketFilter = ({ devtypes, subsystems, tags }: Narrowing): Program => [
  ...oneOf(literals(subsystems), (name, skip) => [load(Header.subsystem), ifEqual(hash(name), skip, 0)]),
  ...oneOf(literals(devtypes), (name, skip) => [load(Header.devtype), ifEqual(hash(name), skip, 0)]),
  ...oneOf(literals(tags), (name, skip) => {
    const [high, low] = bloom(name)
    return [
      load(Header.bloomHigh),
      and(high),
      ifEqual(high, 0, 3),
      load(Header.bloomLow),
      and(low),
      ifEqual(low, skip, 0)
    ]
  }),
  give(2 ** 32 - 1)
]
