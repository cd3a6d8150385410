import { type Errno, Layout } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import * as C from "../../generated/i2c/defs.ts"
import * as Check from "../check.ts"
import { addressing, copyOf, type I2c } from "./handle.ts"

const smbus = Ioctl.writeCmd(C.I2C_SMBUS, C.i2c_smbus_ioctl_data, { name: "I2C_SMBUS", slow: true })

type Sent = Layout.Input<typeof C.i2c_smbus_data>
type Received = Layout.Type<typeof C.i2c_smbus_data>
/** Checks what is to be sent, in the name of an operation. */
type Payload = (operation: string) => Effect.Effect<Sent, Errno>

const nothing: Payload = () => Effect.succeed({ byte: 0 })
const byte =
  (value: number): Payload =>
  (operation) =>
    Effect.all({ byte: Check.integer(operation, "value", value, 0, 0xff) })
const word =
  (value: number): Payload =>
  (operation) =>
    Effect.all({ word: Check.integer(operation, "value", value, 0, 0xffff) })
const block =
  (data: Uint8Array): Payload =>
  (operation) =>
    Effect.map(copyOf(operation, "data", data, 1, C.I2C_SMBUS_BLOCK_MAX), (copy) => ({
      block: Uint8Array.of(copy.length, ...copy)
    }))

const toByte = (received: Received): number => received.byte
const toWord = (received: Received): number => received.word
const toBlock = ({ block: bytes }: Received): Uint8Array => bytes.slice(1, 1 + bytes[0]!)
const toVoid = (): void => {}

const exchange =
  <A>(operation: string, direction: number, protocol: number, result: (received: Received) => A) =>
  (bus: I2c, address: number, command: number, payload: Payload = nothing): Effect.Effect<A, Errno> =>
    Effect.gen(function* () {
      yield* Check.integer(operation, "command", command, 0, 0xff)
      const data = Result.getOrThrow(Layout.encode(C.i2c_smbus_data, yield* payload(operation)))
      yield* addressing(operation, bus, [address], (fd) =>
        smbus(fd, { read_write: direction, command, size: protocol, data })
      )
      return result(Result.getOrThrow(Layout.decode(C.i2c_smbus_data, data)))
    })

const READ = C.I2C_SMBUS_READ
const WRITE = C.I2C_SMBUS_WRITE

/** Sends only the address, for writing. It succeeds if a chip answers; a few chips take it as a command. */
export const writeQuick = (bus: I2c, address: number): Effect.Effect<void, Errno> =>
  exchange("I2c.writeQuick", WRITE, C.I2C_SMBUS_QUICK, toVoid)(bus, address, 0)

/** Receives a byte, with no command. */
export const readByte = (bus: I2c, address: number): Effect.Effect<number, Errno> =>
  exchange("I2c.readByte", READ, C.I2C_SMBUS_BYTE, toByte)(bus, address, 0)

/** Sends a command, with no data. */
export const writeByte = (bus: I2c, address: number, command: number): Effect.Effect<void, Errno> =>
  exchange("I2c.writeByte", WRITE, C.I2C_SMBUS_BYTE, toVoid)(bus, address, command)

/** Reads a byte. For most chips, the command is the number of a register. */
export const readByteData = (bus: I2c, address: number, command: number): Effect.Effect<number, Errno> =>
  exchange("I2c.readByteData", READ, C.I2C_SMBUS_BYTE_DATA, toByte)(bus, address, command)

/** Writes a byte. */
export const writeByteData = (bus: I2c, address: number, command: number, value: number): Effect.Effect<void, Errno> =>
  exchange("I2c.writeByteData", WRITE, C.I2C_SMBUS_BYTE_DATA, toVoid)(bus, address, command, byte(value))

/** Reads 16 bits, of which the low byte travels first. */
export const readWordData = (bus: I2c, address: number, command: number): Effect.Effect<number, Errno> =>
  exchange("I2c.readWordData", READ, C.I2C_SMBUS_WORD_DATA, toWord)(bus, address, command)

/** Writes 16 bits, of which the low byte travels first. */
export const writeWordData = (bus: I2c, address: number, command: number, value: number): Effect.Effect<void, Errno> =>
  exchange("I2c.writeWordData", WRITE, C.I2C_SMBUS_WORD_DATA, toVoid)(bus, address, command, word(value))

/** Writes 16 bits and reads 16 bits back, without letting go of the bus. */
export const processCall = (bus: I2c, address: number, command: number, value: number): Effect.Effect<number, Errno> =>
  exchange("I2c.processCall", WRITE, C.I2C_SMBUS_PROC_CALL, toWord)(bus, address, command, word(value))

/** Reads up to 32 bytes from a chip that first tells how many. */
export const readBlockData = (bus: I2c, address: number, command: number): Effect.Effect<Uint8Array, Errno> =>
  exchange("I2c.readBlockData", READ, C.I2C_SMBUS_BLOCK_DATA, toBlock)(bus, address, command)

/** Writes 1 to 32 bytes, after their number. */
export const writeBlockData = (
  bus: I2c,
  address: number,
  command: number,
  data: Uint8Array
): Effect.Effect<void, Errno> =>
  exchange("I2c.writeBlockData", WRITE, C.I2C_SMBUS_BLOCK_DATA, toVoid)(bus, address, command, block(data))

/** Reads 1 to 32 bytes from a chip that does not tell how many, such as an EEPROM. */
export const readI2cBlockData = (
  bus: I2c,
  address: number,
  command: number,
  length: number
): Effect.Effect<Uint8Array, Errno> => {
  const room: Payload = (operation) =>
    Effect.map(Check.integer(operation, "length", length, 1, C.I2C_SMBUS_BLOCK_MAX), () => ({
      block: Uint8Array.of(length)
    }))
  return exchange("I2c.readI2cBlockData", READ, C.I2C_SMBUS_I2C_BLOCK_DATA, toBlock)(bus, address, command, room)
}

/** Writes 1 to 32 bytes, without their number. */
export const writeI2cBlockData = (
  bus: I2c,
  address: number,
  command: number,
  data: Uint8Array
): Effect.Effect<void, Errno> =>
  exchange("I2c.writeI2cBlockData", WRITE, C.I2C_SMBUS_I2C_BLOCK_DATA, toVoid)(bus, address, command, block(data))
