import { isUint8Array } from "node:util/types"
import { Errno, type Fd, type Flag, Layout, O_RDWR } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Semaphore from "effect/Semaphore"
import * as C from "../../generated/i2c/defs.ts"
import * as Check from "../check.ts"
import * as Handle from "../handle.ts"

/** An open I2C or SMBus adapter. Any number of fibers can share it. */
export interface I2c extends Handle.Handle<"I2c"> {}

const Native = {
  functions: Ioctl.readCmd(C.I2C_FUNCS, Layout.u64, { name: "I2C_FUNCS" }),
  select: Ioctl.signalCmd(C.I2C_SLAVE, { name: "I2C_SLAVE" }),
  force: Ioctl.signalCmd(C.I2C_SLAVE_FORCE, { name: "I2C_SLAVE_FORCE" }),
  tenBit: Ioctl.signalCmd(C.I2C_TENBIT, { name: "I2C_TENBIT" }),
  pec: Ioctl.signalCmd(C.I2C_PEC, { name: "I2C_PEC" })
}

const adapters: Handle.Class<"I2c"> = {
  kinds: ["I2c"],
  noun: "an I2C adapter",
  node: "CharacterDevice",
  subsystem: "i2c-dev",
  probe: Native.functions
}

/** How to talk to the chips. Each is off by default. */
export interface OpenOptions {
  /** Also talks to a chip that a driver has claimed, which can confuse both. Otherwise that fails with `EBUSY`. */
  readonly force?: boolean | undefined
  /** Adds and checks SMBus's checksum, if the adapter has `I2C_FUNC_SMBUS_PEC`. */
  readonly pec?: boolean | undefined
  /** Addresses have ten bits, not seven. The adapter needs `I2C_FUNC_10BIT_ADDR`. */
  readonly tenBit?: boolean | undefined
}

type Settings = Readonly<Record<keyof OpenOptions, boolean>>

const settings = new WeakMap<I2c, Settings>()
// The address is a state of the descriptor, which several handles can have.
const turns = new WeakMap<Fd, Semaphore.Semaphore>()

/** Opens an adapter for as long as the scope lasts. */
export const open = <L extends Handle.Location>(location: L, options?: OpenOptions): Handle.Opened<I2c, L> =>
  Effect.gen(function* () {
    const given = yield* Check.options("I2c.open", "options", options, ["force", "pec", "tenBit"])
    const wants = (name: keyof OpenOptions) => Check.flag("I2c.open", name, given[name], false)
    const wanted = yield* Effect.all({ force: wants("force"), pec: wants("pec"), tenBit: wants("tenBit") })
    const bus = yield* Handle.open(adapters, location, O_RDWR)
    settings.set(bus, wanted)
    if (!turns.has(bus.fd)) turns.set(bus.fd, Semaphore.makeUnsafe(1))
    return bus
  })

/** What the adapter can do. Test it with `Flags.has`. */
export const functions = (bus: I2c): Effect.Effect<Flag<"I2C_FUNC">, Errno> =>
  Effect.map(Native.functions(Handle.fdOf(bus)), (mask) => Number(mask) as Flag<"I2C_FUNC">)

/** Selects each address in turn, which tells whether a driver has it, and runs `transfer` before anyone selects another. */
export const addressing = <A>(
  operation: string,
  bus: I2c,
  addresses: ReadonlyArray<number>,
  transfer: (fd: Fd, tenBit: boolean) => Effect.Effect<A, Errno>
): Effect.Effect<A, Errno> =>
  Effect.suspend(() => {
    if (!settings.has(bus)) return Check.refuse(operation, "bus", "an open I2c", bus)
    const { force, pec, tenBit } = settings.get(bus)!
    const whole = Effect.gen(function* () {
      yield* Native.tenBit(bus.fd, Number(tenBit))
      yield* Native.pec(bus.fd, Number(pec))
      for (const address of new Set(addresses)) {
        yield* Check.integer(operation, "address", address, 0, 2 ** (tenBit ? 10 : 7) - 1)
        yield* Effect.catchTag((force ? Native.force : Native.select)(bus.fd, address), "EBUSY", () =>
          Errno.make("EBUSY", { syscall: operation, detail: `a driver has claimed address 0x${address.toString(16)}` })
        )
      }
      return yield* transfer(bus.fd, tenBit)
    })
    return turns.get(bus.fd)!.withPermit(whole)
  })

/** A copy of the caller's bytes, whose length cannot change while the transfer waits for its turn. */
export const copyOf = (
  operation: string,
  name: string,
  data: Uint8Array,
  min: number,
  max: number
): Effect.Effect<Uint8Array, Errno> =>
  isUint8Array(data)
    ? Effect.andThen(
        Check.integer(operation, `the length of ${name}`, data.length, min, max),
        Effect.try({
          try: () => new Uint8Array(data),
          catch: () => Errno.make("EFAULT", { syscall: operation, detail: `${name} is detached` })
        })
      )
    : Check.refuse(operation, name, "a Uint8Array", data)
