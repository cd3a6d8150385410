import { Errno, type Flag } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as C from "../../generated/terminal/defs.ts"
import * as F from "../../generated/terminal/flags.ts"
import * as Check from "../check.ts"
import { type Change, fdOf } from "../handle.ts"
import { changing, getTermios, setTermios, type Terminal, type Termios } from "./handle.ts"

/** The speed and framing of a serial line. */
export interface Serial {
  /** Any rate that the hardware can make, not only the standard ones. */
  readonly baudRate: number
  readonly dataBits: 5 | 6 | 7 | 8
  readonly parity: "none" | "even" | "odd" | "mark" | "space"
  readonly stopBits: 1 | 2
  /** `hardware` is RTS and CTS; `software` is XON and XOFF. */
  readonly flowControl: "none" | "hardware" | "software"
}

/** What to change of a serial line. The rest stays. */
export type SerialChanges = { readonly [K in keyof Serial]?: Serial[K] | undefined }

const sizes = [
  [5, F.CS5],
  [6, F.CS6],
  [7, F.CS7],
  [8, F.CS8]
] as const

const parities = [
  ["none", 0],
  ["even", F.PARENB],
  ["odd", F.PARENB | F.PARODD],
  ["mark", F.PARENB | F.CMSPAR | F.PARODD],
  ["space", F.PARENB | F.CMSPAR]
] as const

const PARITY = F.PARENB | F.CMSPAR | F.PARODD

// A standard rate goes by its code, since programs that use the C library's termios cannot read any other.
const codeOf = (baudRate: number): number => (Reflect.get(C, `B${baudRate}`) as number | undefined) ?? C.BOTHER

const decode = ({ c_cflag, c_iflag, c_ospeed }: Termios): Serial => ({
  baudRate: c_ospeed,
  dataBits: sizes.find(([, bits]) => bits === (c_cflag & F.CSIZE))![0],
  parity: parities.find(([, bits]) => bits === (c_cflag & PARITY))?.[0] ?? "none",
  stopBits: c_cflag & F.CSTOPB ? 2 : 1,
  flowControl: c_cflag & F.CRTSCTS ? "hardware" : c_iflag & F.IXON ? "software" : "none"
})

const operation = "Terminal.setSerial"

const bitsFor = <A>(name: string, value: A, table: ReadonlyArray<readonly [A, number]>): Effect.Effect<number, Errno> =>
  Effect.map(
    Check.oneOf(
      operation,
      name,
      value,
      table.map(([key]) => key)
    ),
    () => table.find(([key]) => key === value)![1]
  )

const encode = (
  now: Termios,
  { baudRate, dataBits, flowControl, parity, stopBits }: SerialChanges
): Effect.Effect<Termios, Errno> =>
  Effect.gen(function* () {
    const next = { ...now }
    const control = (mask: number, bits: number) =>
      (next.c_cflag = (((next.c_cflag & ~mask) | bits) >>> 0) as Flag<"ControlMode">)
    const input = (mask: number, bits: number) => (next.c_iflag = ((next.c_iflag & ~mask) | bits) as Flag<"InputMode">)
    control(0, F.CREAD | F.CLOCAL)
    if (baudRate !== undefined) {
      next.c_ispeed = next.c_ospeed = yield* Check.integer(operation, "baudRate", baudRate, 1, 2 ** 31 - 1)
      control(C.CBAUD | C.CIBAUD, codeOf(baudRate))
    }
    if (dataBits !== undefined) control(F.CSIZE, yield* bitsFor("dataBits", dataBits, sizes))
    if (stopBits !== undefined)
      control(
        F.CSTOPB,
        yield* bitsFor("stopBits", stopBits, [
          [1, 0],
          [2, F.CSTOPB]
        ])
      )
    if (parity !== undefined) {
      control(PARITY, yield* bitsFor("parity", parity, parities))
      input(F.INPCK, parity === "none" ? 0 : F.INPCK)
    }
    if (flowControl !== undefined) {
      yield* Check.oneOf(operation, "flowControl", flowControl, ["none", "hardware", "software"])
      control(F.CRTSCTS, flowControl === "hardware" ? F.CRTSCTS : 0)
      input(F.IXON | F.IXOFF | F.IXANY, flowControl === "software" ? F.IXON | F.IXOFF : 0)
    }
    return next
  })

/** The speed and framing of the line. */
export const serial = (terminal: Terminal): Effect.Effect<Serial, Errno> =>
  Effect.map(getTermios(fdOf(terminal)), decode)

// Two ends whose rates differ by more than this lose characters.
const TOLERANCE = 0.03

const settings = ["baudRate", "dataBits", "parity", "stopBits", "flowControl"] as const

const isIgnored = (name: keyof Serial, wanted: SerialChanges, got: Serial): boolean =>
  wanted[name] !== undefined &&
  (name === "baudRate" ? Math.abs(got.baudRate / wanted.baudRate! - 1) > TOLERANCE : got[name] !== wanted[name])

/**
 * Sets up the line until the scope closes, turns its receiver on, and makes it ignore the carrier. It gives what is now
 * in force, as a driver may round the rate. If the driver ignores a setting, it fails with `EINVAL` and changes nothing.
 */
export const setSerial = (terminal: Terminal, changes: SerialChanges): Change<Serial> =>
  changing(terminal, (now) =>
    Effect.gen(function* () {
      const wanted = yield* Check.options(operation, "changes", changes, settings)
      yield* setTermios(terminal.fd, yield* encode(now, wanted))
      const got = yield* serial(terminal)
      const ignored = settings.find((name) => isIgnored(name, wanted, got))
      if (ignored === undefined) return got
      yield* setTermios(terminal.fd, now)
      const detail = `the driver does not support ${ignored} ${wanted[ignored]}, and chose ${got[ignored]}`
      return yield* Errno.make("EINVAL", { syscall: operation, detail })
    })
  )
