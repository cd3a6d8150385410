/**
 * What evdev tells about a device.
 */
import { type Errno, type Fd, type Flag, Layout, Name } from "@effect-linux/core"
import { Command, Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import * as C from "../../generated/input/defs.ts"
import * as F from "../../generated/input/flags.ts"

/** What kind of product a device is. */
export interface Id {
  readonly bustype: Flag<"BUS">
  readonly vendor: number
  readonly product: number
  readonly version: number
}

/** Who a device is. */
export interface Info {
  readonly name: string
  readonly id: Id
  /** Where it is plugged in. */
  readonly phys: Option.Option<string>
  /** Its serial number or address. */
  readonly uniq: Option.Option<string>
}

/** An absolute axis. */
export interface Axis {
  readonly code: Flag<"ABS">
  readonly value: number
  readonly minimum: number
  readonly maximum: number
  /** The noise that the kernel filters out. */
  readonly fuzz: number
  /** The dead zone of a joystick. */
  readonly flat: number
  /** Units for each millimetre or radian, or zero. */
  readonly resolution: number
}

/** What a device can report, each list in the order of its numbers. */
export interface Capabilities {
  /** Keys and buttons. */
  readonly keys: ReadonlyArray<Flag<"KEY">>
  readonly relativeAxes: ReadonlyArray<Flag<"REL">>
  readonly absoluteAxes: ReadonlyArray<Axis>
  readonly misc: ReadonlyArray<Flag<"MSC">>
  readonly switches: ReadonlyArray<Flag<"SW">>
  readonly leds: ReadonlyArray<Flag<"LED">>
  readonly sounds: ReadonlyArray<Flag<"SND">>
  readonly properties: ReadonlyArray<Flag<"INPUT_PROP">>
  /** Whether a key that is held down repeats. */
  readonly repeat: boolean
}

/** Asks for a string. */
export type Text = (fd: Fd) => Effect.Effect<string, Errno>
/** Asks for a bitmap, and gives the numbers of the bits that are set. */
export type Bits<Family extends string> = (fd: Fd) => Effect.Effect<Array<Flag<Family>>, Errno>

const variable = (command: number, name: string) => {
  const { number, type } = Command.decode(command)
  return Ioctl.readVariableBuffer(type, number, { name })
}

export const text = (command: number, name: string): Text => {
  const read = variable(command, name)
  return (fd) => Effect.map(read(fd), (bytes) => Name.decode(bytes).split("\0", 1)[0]!)
}

const bits = <Family extends string>(command: number, name: string): Bits<Family> => {
  const read = variable(command, name)
  return (fd) =>
    Effect.map(read(fd), (bytes) => {
      const set: Array<Flag<Family>> = []
      for (let bit = 0; bit < bytes.length * 8; bit++) {
        if (bytes[bit >> 3]! & (1 << (bit & 7))) set.push(bit as Flag<Family>)
      }
      return set
    })
}

export const supported = <Family extends string>(fd: Fd, type: number): Effect.Effect<Array<Flag<Family>>, Errno> =>
  bits<Family>(C.EVIOCGBIT_0 + type, "EVIOCGBIT")(fd)

// Each of these three also takes the events of its type out of the descriptor's queue.
export const keys: Bits<"KEY"> = bits(C.EVIOCGKEY_0, "EVIOCGKEY")
export const leds: Bits<"LED"> = bits(C.EVIOCGLED_0, "EVIOCGLED")
export const switches: Bits<"SW"> = bits(C.EVIOCGSW_0, "EVIOCGSW")

const Native = {
  name: text(C.EVIOCGNAME_0, "EVIOCGNAME"),
  phys: text(C.EVIOCGPHYS_0, "EVIOCGPHYS"),
  uniq: text(C.EVIOCGUNIQ_0, "EVIOCGUNIQ"),
  id: Ioctl.readCmd(C.EVIOCGID, C.input_id, { name: "EVIOCGID" }),
  properties: bits<"INPUT_PROP">(C.EVIOCGPROP_0, "EVIOCGPROP")
}

const orNone = (ask: Effect.Effect<string, Errno>): Effect.Effect<Option.Option<string>, Errno> =>
  Effect.flatMap(orEmpty(ask), (found) => (found === "" ? Effect.succeedNone : Effect.succeedSome(found)))

const orEmpty = (ask: Effect.Effect<string, Errno>) => Effect.catchTag(ask, "ENOENT", () => Effect.succeed(""))

export const info = (fd: Fd): Effect.Effect<Info, Errno> =>
  Effect.all({
    name: orEmpty(Native.name(fd)),
    id: Native.id(fd),
    phys: orNone(Native.phys(fd)),
    uniq: orNone(Native.uniq(fd))
  })

export const axis = (fd: Fd, code: Flag<"ABS">): Effect.Effect<Axis, Errno> =>
  Effect.map(Ioctl.readCmd(C.EVIOCGABS_0 + code, C.input_absinfo, { name: "EVIOCGABS" })(fd), (found) => ({
    code,
    ...found
  }))

export const axes = (fd: Fd): Effect.Effect<Array<Axis>, Errno> =>
  Effect.flatMap(
    supported<"ABS">(fd, F.EV_ABS),
    Effect.forEach((code) => axis(fd, code))
  )

/** Tells whether each contact of a multitouch device has a value of its own for an axis. */
export const isPerSlot = (code: number): boolean => code >= F.ABS_MT_TOUCH_MAJOR && code <= F.ABS_MT_TOOL_Y

const MOST_SLOTS = Math.floor(Command.maxSize / Layout.i32.size) - 1

/** The values of an axis in the slots up to `last`. A device without slots gives none. */
export const slots = (fd: Fd, code: number, last: number): Effect.Effect<Array<number>, Errno> =>
  Effect.suspend(() => {
    const { number, type } = Command.decode(C.EVIOCGMTSLOTS_0)
    const request = new Int32Array(1 + Math.max(Math.min(last + 1, MOST_SLOTS), 0))
    request[0] = code
    return Ioctl.readBytes(type, number, { name: "EVIOCGMTSLOTS" })(fd, new Uint8Array(request.buffer)).pipe(
      Effect.map(() => Array.from(request.subarray(1))),
      // Some joysticks have so many axes that their numbers run into those of multitouch.
      Effect.catchTag("EINVAL", () => Effect.succeed([]))
    )
  })

export const capabilities = (fd: Fd): Effect.Effect<Capabilities, Errno> =>
  Effect.all({
    keys: supported<"KEY">(fd, F.EV_KEY),
    relativeAxes: supported<"REL">(fd, F.EV_REL),
    absoluteAxes: axes(fd),
    misc: supported<"MSC">(fd, F.EV_MSC),
    switches: supported<"SW">(fd, F.EV_SW),
    leds: supported<"LED">(fd, F.EV_LED),
    sounds: supported<"SND">(fd, F.EV_SND),
    properties: Native.properties(fd),
    // In place of its codes, EV_SYN lists the types.
    repeat: Effect.map(supported<"EV">(fd, F.EV_SYN), (types) => types.includes(F.EV_REP))
  })
