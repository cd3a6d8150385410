/**
 * The C form of a batch of messages. A `struct mmsghdr` begins with a `struct msghdr`, so a batch of one serves
 * `sendmsg` and `recvmsg` too.
 */
import { iovec } from "../../../generated/io/defs.ts"
import { mmsghdr } from "../../../generated/sockets/defs.ts"
import type { KernelImpl } from "../../kernel.ts"
import { align } from "./control.ts"

/** One message. Its address and control data are bytes to send, or the size of the room to receive them in. */
export interface Parts {
  readonly buffers: ReadonlyArray<Uint8Array>
  readonly name: Uint8Array | number | undefined
  readonly control: Uint8Array | number | undefined
}

/** Memory that holds the headers, and all that they point to except the data. */
export interface Table {
  readonly bytes: Uint8Array
  readonly view: DataView
  readonly address: number
}

const SHARED_SIZE = 65536
let shared: Table | undefined

const allocate = (kernel: KernelImpl, size: number): Table => {
  const bytes = new Uint8Array(size)
  return { bytes, view: new DataView(bytes.buffer), address: Number(kernel.address(bytes)) }
}

const sizeOf = (part: Parts["name"]): number => (typeof part === "number" ? part : (part?.length ?? 0))

/** Writes the headers into a table that is good until the next call. The caller keeps `messages` alive. */
export const write = (kernel: KernelImpl, messages: ReadonlyArray<Parts>): Table => {
  let at = messages.length * mmsghdr.size
  let size = at
  for (const { buffers, control, name } of messages) {
    size += buffers.length * iovec.size + align(sizeOf(name)) + align(sizeOf(control))
  }
  const table = size > SHARED_SIZE ? allocate(kernel, size) : (shared ??= allocate(kernel, SHARED_SIZE))
  table.bytes.fill(0, 0, size)
  const place = (part: Parts["name"]): number => {
    if (part === undefined) return 0
    const address = table.address + at
    if (typeof part !== "number") table.bytes.set(part, at)
    at += align(sizeOf(part))
    return address
  }
  for (let index = 0; index < messages.length; index++) {
    const { buffers, control, name } = messages[index]!
    const msg_iov = table.address + at
    for (const bytes of buffers) {
      iovec.unsafeWrite(table.view, at, { iov_base: kernel.address(bytes), iov_len: bytes.length })
      at += iovec.size
    }
    mmsghdr.unsafeWrite(table.view, index * mmsghdr.size, {
      msg_hdr: {
        msg_name: place(name),
        msg_namelen: sizeOf(name),
        msg_iov,
        msg_iovlen: buffers.length,
        msg_control: place(control),
        msg_controllen: sizeOf(control)
      }
    })
  }
  return table
}

/** The header of one message, as the call left it. */
export const read = (table: Table, index: number): ReturnType<typeof mmsghdr.unsafeRead> =>
  mmsghdr.unsafeRead(table.view, index * mmsghdr.size)
