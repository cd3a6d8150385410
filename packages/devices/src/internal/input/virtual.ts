import { Errno, type Fd, type Kernel, O_RDWR, Sys } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as C from "../../generated/input/defs.ts"
import * as F from "../../generated/input/flags.ts"
import * as Check from "../check.ts"
import * as Handle from "../handle.ts"
import { type Code, codeName, type Event, type Raw, writeReport } from "./event.ts"
import { type Axis, type Capabilities, type Id, text } from "./query.ts"

/** An input device whose events come from this program. */
export interface Virtual extends Handle.Handle<"VirtualInput"> {
  /** Its name in the subsystem `input`, such as `input7`. */
  readonly sysname: string
}

type Optional<A> = { readonly [K in keyof A]?: A[K] | undefined }

/** What device to create. It can report only what is listed; the `capabilities` of another device fit here. */
export interface VirtualOptions extends Optional<Omit<Capabilities, "absoluteAxes">> {
  readonly name: string
  /** The bus is `BUS_VIRTUAL` by default, and the numbers are zero. */
  readonly id?: Optional<Id> | undefined
  readonly absoluteAxes?: ReadonlyArray<Pick<Axis, "code" | "minimum" | "maximum"> & Optional<Axis>> | undefined
}

const Native = {
  enableType: Ioctl.signalCmd(C.UI_SET_EVBIT, { name: "UI_SET_EVBIT" }),
  enableProperty: Ioctl.signalCmd(C.UI_SET_PROPBIT, { name: "UI_SET_PROPBIT" }),
  setUpAxis: Ioctl.writeCmd(C.UI_ABS_SETUP, C.uinput_abs_setup, { name: "UI_ABS_SETUP" }),
  setUp: Ioctl.writeCmd(C.UI_DEV_SETUP, C.uinput_setup, { name: "UI_DEV_SETUP" }),
  create: Ioctl.signalCmd(C.UI_DEV_CREATE, { name: "UI_DEV_CREATE", slow: true }),
  destroy: Ioctl.signalCmd(C.UI_DEV_DESTROY, { name: "UI_DEV_DESTROY", slow: true }),
  sysname: text(C.UI_GET_SYSNAME_0, "UI_GET_SYSNAME")
}

const lists = [
  ["keys", F.EV_KEY, C.KEY_MAX, Ioctl.signalCmd(C.UI_SET_KEYBIT, { name: "UI_SET_KEYBIT" })],
  ["relativeAxes", F.EV_REL, C.REL_MAX, Ioctl.signalCmd(C.UI_SET_RELBIT, { name: "UI_SET_RELBIT" })],
  ["misc", F.EV_MSC, C.MSC_MAX, Ioctl.signalCmd(C.UI_SET_MSCBIT, { name: "UI_SET_MSCBIT" })],
  ["switches", F.EV_SW, C.SW_MAX, Ioctl.signalCmd(C.UI_SET_SWBIT, { name: "UI_SET_SWBIT" })],
  ["leds", F.EV_LED, C.LED_MAX, Ioctl.signalCmd(C.UI_SET_LEDBIT, { name: "UI_SET_LEDBIT" })],
  ["sounds", F.EV_SND, C.SND_MAX, Ioctl.signalCmd(C.UI_SET_SNDBIT, { name: "UI_SET_SNDBIT" })]
] as const

const CREATE = "Input.createVirtual"
const MOST_ITEMS = 65536

/** By type, the codes that a virtual device can report. */
const declared = new WeakMap<Fd, ReadonlyMap<number, ReadonlySet<number>>>()

const codesOf = (name: string, value: ReadonlyArray<number> | undefined, max: number) =>
  Effect.flatMap(
    Check.list(CREATE, name, value ?? [], 0, MOST_ITEMS),
    Effect.forEach((code, index) => Check.integer(CREATE, `${name}[${index}]`, code, 0, max))
  )

const declareAxes = (fd: Fd, axes: VirtualOptions["absoluteAxes"]) =>
  Effect.flatMap(
    Check.list(CREATE, "absoluteAxes", axes ?? [], 0, MOST_ITEMS),
    Effect.forEach((axis, index) =>
      Effect.gen(function* () {
        const name = `absoluteAxes[${index}]`
        const known = ["code", "value", "minimum", "maximum", "fuzz", "flat", "resolution"] as const
        const { code, ...absinfo } = yield* Check.options(CREATE, name, axis, known)
        yield* Check.integer(CREATE, `${name}.code`, code!, 0, C.ABS_MAX)
        const minimum = yield* Check.integer(CREATE, `${name}.minimum`, absinfo.minimum!, -(2 ** 31), 2 ** 31 - 1)
        yield* Check.integer(CREATE, `${name}.maximum`, absinfo.maximum!, minimum, 2 ** 31 - 1)
        yield* Native.setUpAxis(fd, { code, absinfo })
        return code!
      })
    )
  )

/** Creates a device that lasts as long as the scope. It needs access to `/dev/uinput`. */
export const createVirtual = (options: VirtualOptions): Effect.Effect<Virtual, Errno, Kernel | Scope.Scope> =>
  Effect.gen(function* () {
    const known = ["name", "id", "absoluteAxes", "properties", "repeat", ...lists.map(([name]) => name)] as const
    const given = yield* Check.options(CREATE, "options", options, known)
    const id = yield* Check.options(CREATE, "id", given.id, ["bustype", "vendor", "product", "version"])
    const repeat = yield* Check.flag(CREATE, "repeat", given.repeat, false)
    const { name } = given
    if (typeof name !== "string" || name === "") return yield* Check.refuse(CREATE, "name", "some text", name)

    const fd = yield* Sys.open("/dev/uinput", O_RDWR)
    yield* Native.setUp(fd, { name, id: { ...id, bustype: id.bustype ?? F.BUS_VIRTUAL } })
    const codes = new Map<number, ReadonlySet<number>>([
      [F.EV_SYN, new Set([F.SYN_REPORT, F.SYN_CONFIG, F.SYN_MT_REPORT])],
      [F.EV_REP, new Set(repeat ? [F.REP_DELAY, F.REP_PERIOD] : [])],
      [F.EV_ABS, new Set(yield* declareAxes(fd, given.absoluteAxes))]
    ])
    for (const [list, type, max, enable] of lists) {
      codes.set(type, new Set(yield* codesOf(list, given[list], max)))
      for (const code of codes.get(type)!) yield* enable(fd, code)
    }
    for (const [type, { size }] of codes) if (size > 0) yield* Native.enableType(fd, type)
    for (const property of yield* codesOf("properties", given.properties, C.INPUT_PROP_MAX)) {
      yield* Native.enableProperty(fd, property)
    }
    // Closing would destroy it too, but on the main thread.
    yield* Handle.undoing(Native.create(fd), () => Native.destroy(fd))
    declared.set(fd, codes)
    return { ...Handle.handleOf({ kinds: ["VirtualInput"] }, fd), sysname: yield* Native.sysname(fd) }
  }).pipe(Handle.allOrNothing)

/** The path at which to open a virtual device, such as `/dev/input/event5`. It is looked up in sysfs. */
export const devnode = (device: Virtual): Effect.Effect<string, Errno, Kernel> =>
  Effect.gen(function* () {
    const path = `/sys/class/input/${yield* Native.sysname(Handle.fdOf(device))}`
    const node = yield* Stream.runHead(Stream.filter(Sys.direntStream(path), ({ name }) => /^event\d+$/.test(name)))
    if (Option.isSome(node)) return `/dev/input/${node.value.name}`
    return yield* Errno.make("ENOENT", { syscall: "Input.devnode", path, detail: "the evdev module is not loaded" })
  })

/** Reports events as having happened at one moment. A code that the device was not created with is refused. */
export const emit = (
  device: Virtual,
  events: ReadonlyArray<Event | (Code & { readonly value: number })>
): Effect.Effect<void, Errno> =>
  Effect.gen(function* () {
    const codes = declared.get(Handle.fdOf(device))
    if (codes === undefined) return yield* Check.refuse("Input.emit", "device", "a virtual device", device)
    const checked: Array<Raw> = []
    for (const [index, event] of (yield* Check.list("Input.emit", "events", events, 0, MOST_ITEMS)).entries()) {
      const { code, type, value } = event ?? {}
      // The kernel would drop it without a word.
      if (codes.get(type)?.has(code) !== true) {
        return yield* Check.refuse("Input.emit", `events[${index}]`, "of a code that the device has", codeName(event))
      }
      yield* Check.integer("Input.emit", `events[${index}].value`, value, -(2 ** 31), 2 ** 31 - 1)
      checked.push({ type, code, value })
    }
    yield* writeReport(device.fd, checked)
  })
