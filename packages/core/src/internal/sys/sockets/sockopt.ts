import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import * as C from "../../../generated/sockets/defs.ts"
import { SOL_SOCKET } from "../../../generated/sockets/flags.ts"
import * as Layout from "../../../Layout.ts"
import type { Readable, Writable } from "../../../SocketOption.ts"
import * as Check from "../../check.ts"
import { type Descriptor, descriptorOf, lingers } from "../../descriptor.ts"
import { failure } from "../../errno.ts"
import { about, checked } from "../../fail.ts"
import { Frame } from "../../frame.ts"
import { invoke } from "../../kernel.ts"
import { Refusal } from "../../refusal.ts"
import { signature } from "../../signature.ts"
import * as Common from "../../signatures.ts"

const Native = {
  get: Common.getsockopt,
  set: signature("setsockopt", "libc", {
    fd: "fd",
    level: "integer",
    optname: "integer",
    optval: "pointer",
    optlen: "integer"
  })
}

const LARGEST_VALUE = 1024 * 1024
const FIRST_GUESS = 1024

const length = new DataView(new ArrayBuffer(Layout.u32.size))
const lengthBytes = new Uint8Array(length.buffer)

/** Gives an option's value, or a negative errno. */
export const query = <A>(
  socket: Descriptor,
  level: number,
  number: number,
  layout: Layout.Layout<A, never>,
  size: number = layout.size + (layout.tail === undefined ? 0 : FIRST_GUESS)
): { readonly value: A } | number => {
  const bytes = new Uint8Array(Check.integer("the size of the option", size, 0, LARGEST_VALUE))
  length.setUint32(0, size, true)
  const result = invoke(socket.kernel, Native.get, [socket.number, level, number, bytes, lengthBytes])
  const actual = length.getUint32(0, true)
  const cut = actual > size && (result >= 0 || result === failure("ERANGE"))
  if (cut && layout.tail !== undefined) return query(socket, level, number, layout, actual)
  if (result < 0) return result
  return { value: layout.unsafeRead(new DataView(bytes.buffer, 0, Math.max(layout.size, Math.min(actual, size))), 0) }
}

const timeoutOf = (socket: Descriptor, number: number): number => {
  const found = query(socket, SOL_SOCKET, number, C.timeval)
  return (
    (typeof found !== "number" && Number(found.value.tv_sec) * 1000 + Number(found.value.tv_usec) / 1000) || Infinity
  )
}

/** Notes whether closing can block. */
export const learnLinger = (socket: Descriptor): void => {
  socket.description.lingers = lingers(socket)
}

/** Notes the timeouts, which are ours to keep, as Linux applies them only to calls that block. */
export const learnTimeouts = (socket: Descriptor): void => {
  socket.description.timeouts = { receive: timeoutOf(socket, C.SO_RCVTIMEO), send: timeoutOf(socket, C.SO_SNDTIMEO) }
}

const checkOption = (
  option: Readable<unknown> | Writable<never>,
  layout: Layout.Any | undefined,
  kind: string
): void => {
  if (typeof layout?.unsafeRead !== "function" || typeof option.name !== "string") {
    Check.refuse("option", `a socket option that can be ${kind}`, option?.name ?? option)
  }
  Check.integer("level", option.level, 0, 2 ** 31 - 1)
  Check.integer("number", option.number, 0, 2 ** 31 - 1)
}

/**
 * Reads an option, which knows its level and its type.
 *
 * @see https://man7.org/linux/man-pages/man2/getsockopt.2.html
 */
export const getsockopt = <A>(fd: Fd, option: Readable<A>): Effect.Effect<A, Errno> =>
  checked(about("getsockopt", fd), () => {
    const socket = descriptorOf("fd", fd)
    checkOption(option, option?.get, "read")
    if (option.level === SOL_SOCKET && option.number === C.SO_GET_FILTER) {
      throw new Refusal("SO_GET_FILTER counts instructions and not bytes, so it would overrun the value")
    }
    const found = query(socket, option.level, option.number, option.get)
    return typeof found === "number"
      ? Effect.fail(socket.error("getsockopt", found, option.name))
      : Effect.succeed(found.value)
  })

/**
 * Sets an option, which knows its level and its type.
 *
 * @see https://man7.org/linux/man-pages/man2/setsockopt.2.html
 */
export const setsockopt = <In>(fd: Fd, option: Writable<In>, value: NoInfer<In>): Effect.Effect<void, Errno> =>
  checked(about("setsockopt", fd), () => {
    const socket = descriptorOf("fd", fd)
    checkOption(option, option?.set, "set")
    const { level, name, number, set } = option
    const bytes = new Uint8Array(Check.integer(`the size of ${name}`, Layout.sizeOf(set, value), 0, LARGEST_VALUE))
    const frame = new Frame(socket.kernel, false)
    set.unsafeWrite(new DataView(bytes.buffer), 0, value, frame, name)
    const result = invoke(socket.kernel, Native.set, [socket.number, level, number, bytes, bytes.length])
    // Using the frame here is what keeps the memory that the value points to from being collected during the call.
    frame.held.length = 0
    if (result < 0) return Effect.fail(socket.error("setsockopt", result, name))
    if (level === SOL_SOCKET && number === C.SO_LINGER) learnLinger(socket)
    if (level === SOL_SOCKET && (number === C.SO_RCVTIMEO || number === C.SO_SNDTIMEO)) learnTimeouts(socket)
    return Effect.void
  })
