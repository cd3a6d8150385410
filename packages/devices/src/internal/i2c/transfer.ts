import { Errno, Layout } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as C from "../../generated/i2c/defs.ts"
import * as Check from "../check.ts"
import { addressing, copyOf, type I2c } from "./handle.ts"

/** One part of a transfer: the bytes to write, or the number of bytes to read. Either can be up to 8,192. */
export type Message =
  | { readonly address: number; readonly write: Uint8Array; readonly read?: undefined }
  | { readonly address: number; readonly read: number; readonly write?: undefined }

/** The bytes of each message that reads. */
export type Replies<M extends ReadonlyArray<Message>> = M extends readonly []
  ? readonly []
  : M extends readonly [infer First, ...infer Rest extends ReadonlyArray<Message>]
    ? [First] extends [{ readonly read: number }]
      ? readonly [Uint8Array, ...Replies<Rest>]
      : [First] extends [{ readonly write: Uint8Array }]
        ? Replies<Rest>
        : ReadonlyArray<Uint8Array>
    : ReadonlyArray<Uint8Array>

const combined = Ioctl.writeCmdRet(
  C.I2C_RDWR,
  Layout.struct({
    ...C.i2c_rdwr_ioctl_data.fields,
    msgs: Ioctl.pointerTo(Layout.array(C.i2c_msg, C.I2C_RDWR_IOCTL_MAX_MSGS))
  }),
  { name: "I2C_RDWR", slow: true }
)

const TRANSFER = "I2c.transfer"
// The driver's limit, which no header states.
const MOST_BYTES = 8192

const prepare = (message: Message, index: number) =>
  Effect.gen(function* () {
    const name = `messages[${index}]`
    const { address, read, write } = yield* Check.options(TRANSFER, name, message, ["address", "read", "write"])
    if ((read === undefined) === (write === undefined)) {
      return yield* Check.refuse(TRANSFER, name, "either a read or a write", message)
    }
    const bytes =
      write === undefined
        ? new Uint8Array(yield* Check.integer(TRANSFER, `${name}.read`, read!, 0, MOST_BYTES))
        : yield* copyOf(TRANSFER, `${name}.write`, write, 0, MOST_BYTES)
    return { address: address!, reads: write === undefined, bytes }
  })

/**
 * Sends 1 to 42 messages without letting go of the bus in between, and gives the bytes of those that read. The adapter
 * needs `I2C_FUNC_I2C`; one that knows only SMBus fails with `EOPNOTSUPP`.
 */
export const transfer = <const M extends ReadonlyArray<Message>>(
  bus: I2c,
  messages: M
): Effect.Effect<Replies<M>, Errno> =>
  Effect.gen(function* () {
    const given = yield* Check.list(TRANSFER, "messages", messages, 1, C.I2C_RDWR_IOCTL_MAX_MSGS)
    const parts = yield* Effect.forEach(given, prepare)
    const addresses = parts.map(({ address }) => address)
    const done = yield* addressing(TRANSFER, bus, addresses, (fd, tenBit) => {
      const msgs = parts.map(({ address, bytes, reads }) => ({
        addr: address,
        flags: (reads ? C.I2C_M_RD : 0) | (tenBit ? C.I2C_M_TEN : 0),
        len: bytes.length,
        buf: bytes.length === 0 ? null : bytes
      }))
      return combined(fd, { msgs, nmsgs: msgs.length })
    })
    if (done < parts.length) {
      const detail = `the adapter stopped after ${done} of ${parts.length} messages`
      return yield* Errno.make("EIO", { syscall: TRANSFER, detail })
    }
    const replies: ReadonlyArray<Uint8Array> = parts.flatMap(({ bytes, reads }) => (reads ? [bytes] : []))
    return replies as Replies<M>
  })
