/**
 * Control messages, to and from their C form.
 */
import * as Option from "effect/Option"
import type { Fd } from "../../../Fd.ts"
import { CMSG_ALIGNMENT, cmsghdr, SCM_CREDENTIALS, SCM_RIGHTS, ucred } from "../../../generated/sockets/defs.ts"
import { SOL_SOCKET } from "../../../generated/sockets/flags.ts"
import { i32 } from "../../../Layout.ts"
import * as Check from "../../check.ts"
import { type Descriptor, descriptorOf, own } from "../../descriptor.ts"
import { invoke, type KernelImpl } from "../../kernel.ts"
import { bytesAt } from "../../layout/model.ts"
import type { Owner } from "../../owner.ts"
import { Refusal } from "../../refusal.ts"
import { close } from "../../signatures.ts"
import { learnLinger } from "./sockopt.ts"
import type { ControlMessage, Credentials, OutgoingMessage, ReceiveOptions } from "./types.ts"

const MAX_ITEMS = 1024
const MAX_SIZE = 65536

export const align = (size: number): number => Math.ceil(size / CMSG_ALIGNMENT) * CMSG_ALIGNMENT

/** `CMSG_SPACE`. */
const spaceFor = (size: number): number => cmsghdr.size + align(size)

const checkRaw = (value: unknown, index: number): ControlMessage => {
  const message = value as ControlMessage | undefined
  const level = Check.integer(`control[${index}].level`, message?.level, 0, 2 ** 31 - 1)
  const type = Check.integer(`control[${index}].type`, message?.type, 0, 2 ** 31 - 1)
  if (level === SOL_SOCKET && type === SCM_RIGHTS) throw new Refusal("descriptors must be sent as fds, not as control")
  return { level, type, data: Check.bytes(`control[${index}].data`, message?.data, false) }
}

const encodeCredentials = (credentials: Credentials): Uint8Array => {
  const data = new Uint8Array(ucred.size)
  // A field that is left out would be zero, which is root.
  const { gid = Number.NaN, pid = Number.NaN, uid = Number.NaN } = credentials ?? {}
  ucred.unsafeWrite(new DataView(data.buffer), 0, { pid, uid, gid }, undefined, "credentials")
  return data
}

/** Checks the control data of a message, and gives its C form. The descriptors in it are added to `sent`. */
export const encode = (message: OutgoingMessage, sent: Array<Descriptor>): Uint8Array | undefined => {
  const { control, credentials, fds } = message
  if (control === undefined && credentials === undefined && fds === undefined) return undefined
  const parts = Array.from(Check.list("control", control ?? [], MAX_ITEMS), checkRaw)
  if (credentials !== undefined) {
    parts.push({ level: SOL_SOCKET, type: SCM_CREDENTIALS, data: encodeCredentials(credentials) })
  }
  const descriptors = Array.from(Check.list("fds", fds ?? [], MAX_ITEMS), (fd, i) => descriptorOf(`fds[${i}]`, fd))
  if (descriptors.length > 0) {
    const numbers = Int32Array.from(descriptors, (descriptor) => descriptor.number)
    parts.push({ level: SOL_SOCKET, type: SCM_RIGHTS, data: new Uint8Array(numbers.buffer) })
    sent.push(...descriptors)
  }
  const size = parts.reduce((sum, part) => sum + spaceFor(part.data.length), 0)
  const bytes = new Uint8Array(Check.integer("the size of the control messages", size, 0, MAX_SIZE))
  const view = new DataView(bytes.buffer)
  let at = 0
  for (const { data, level, type } of parts) {
    cmsghdr.unsafeWrite(view, at, { cmsg_len: cmsghdr.size + data.length, cmsg_level: level, cmsg_type: type })
    bytes.set(data, at + cmsghdr.size)
    at += spaceFor(data.length)
  }
  return bytes
}

export const maxFdsOf = (options: ReceiveOptions | undefined): number =>
  Check.integer("maxFds", options?.maxFds ?? 0, 0, MAX_ITEMS)

/** The room for the control messages of one message. */
export const roomFor = (options: ReceiveOptions | undefined): number =>
  align(Check.integer("controlSize", options?.controlSize ?? 256, 0, MAX_SIZE)) +
  spaceFor(ucred.size) +
  spaceFor(maxFdsOf(options) * i32.size)

/** The control data of one received message. */
export class Received {
  readonly fds: Array<Fd> = []
  readonly control: Array<ControlMessage> = []
  credentials: Option.Option<Credentials> = Option.none()
  /** Whether descriptors were closed for want of room. */
  dropped = false

  /** Decodes `size` bytes at `start`. Up to `maxFds` descriptors go to `owner`. */
  constructor(view: DataView, start: number, size: number, kernel: KernelImpl, maxFds: number, owner?: Owner) {
    const end = start + size
    for (let at = start; at + cmsghdr.size <= end;) {
      const { cmsg_len, cmsg_level: level, cmsg_type: type } = cmsghdr.unsafeRead(view, at)
      const from = at + cmsghdr.size
      const length = Math.max(0, Math.min(at + Number(cmsg_len), end) - from)
      if (level === SOL_SOCKET && type === SCM_RIGHTS) {
        for (let next = from; next + i32.size <= from + length; next += i32.size) {
          this.take(kernel, i32.unsafeRead(view, next), this.fds.length < maxFds ? owner : undefined)
        }
      } else if (level === SOL_SOCKET && type === SCM_CREDENTIALS && length >= ucred.size) {
        this.credentials = Option.some(ucred.unsafeRead(view, from))
      } else {
        this.control.push({ level, type, data: bytesAt(view, from, length).slice() })
      }
      at += spaceFor(length)
    }
  }

  private take(kernel: KernelImpl, number: number, owner: Owner | undefined): void {
    if (owner === undefined) {
      // Linux fills all the room that it finds with descriptors, including what was meant for other messages.
      invoke(kernel, close, [number])
      this.dropped = true
    } else {
      const fd = own(owner, kernel, number, { shared: true })
      learnLinger(fd as Descriptor)
      this.fds.push(fd)
    }
  }
}
