import { MSG_DONTWAIT, MSG_NOSIGNAL, POLLIN, POLLOUT } from "../../generated/io/defs.ts"
import { RWF_NOWAIT } from "../../generated/io/flags.ts"
import type { Raw, Role, Signature } from "../backend.ts"
import type { Descriptor } from "../descriptor.ts"
import { invoke } from "../kernel.ts"
import { signature } from "../signature.ts"

/** One buffer or, for a vectored call, a list of them. */
export type Buffers = Uint8Array | ReadonlyArray<Uint8Array>

/** Where in the file; `undefined` for the descriptor's own position. */
export type Position = number | bigint | undefined

/** A read or a write. Each has several system calls that can do its work, and they all carry its name. */
export interface Operation {
  readonly name: string
  readonly write: boolean
  readonly vectored: boolean
  readonly positioned: boolean
  /** Whether it is neither of those. */
  readonly simple: boolean
  readonly events: number
  /** `RWF_*` flags from the caller, which only `preadv2` and `pwritev2` can have. */
  readonly flags: number | undefined
  readonly plain: Signature
  readonly flagged: Signature
  readonly message: Signature
}

const operation = (name: string, write: boolean, vectored: boolean, positioned: boolean): Operation => {
  const vector: Record<string, Role> = { fd: "fd", iov: "iovec", iovcnt: "integer" }
  const base: Record<string, Role> = vectored ? vector : { fd: "fd", buf: "pointer", count: "length" }
  return {
    name,
    write,
    vectored,
    positioned,
    simple: !vectored && !positioned,
    events: write ? POLLOUT : POLLIN,
    flags: undefined,
    plain: signature(name, "libc", positioned ? { ...base, offset: "integer" } : base, { returns: "long" }),
    flagged: signature(
      name,
      "syscall",
      { ...vector, offset: "integer", high: "integer", flags: "integer" },
      { as: write ? "pwritev2" : "preadv2" }
    ),
    message: signature(
      name,
      "syscall",
      { fd: "fd", msg: "message", flags: "integer" },
      { as: write ? "sendmsg" : "recvmsg" }
    )
  }
}

export const read: Operation = operation("read", false, false, false)
export const pread: Operation = operation("pread", false, false, true)
export const readv: Operation = operation("readv", false, true, false)
export const preadv: Operation = operation("preadv", false, true, true)
export const write: Operation = operation("write", true, false, false)
export const pwrite: Operation = operation("pwrite", true, false, true)
export const writev: Operation = operation("writev", true, true, false)
export const pwritev: Operation = operation("pwritev", true, true, true)

const withFlags = (name: string, writes: boolean): ((positioned: boolean, flags: number) => Operation) => {
  const base = operation(name, writes, true, false)
  return (positioned, flags) => ({ ...base, positioned, flags, plain: base.flagged })
}

export const preadv2: (positioned: boolean, flags: number) => Operation = withFlags("preadv2", false)
export const pwritev2: (positioned: boolean, flags: number) => Operation = withFlags("pwritev2", true)

export const listOf = (buffers: Buffers): ReadonlyArray<Uint8Array> =>
  ArrayBuffer.isView(buffers) ? [buffers] : buffers

export const sizeOf = (buffers: Buffers): number =>
  ArrayBuffer.isView(buffers) ? buffers.length : buffers.reduce((size, bytes) => size + bytes.length, 0)

/** The bytes from `start` to `end`, in the same shape. */
export const slice = (buffers: Buffers, start: number, end = Infinity): Buffers => {
  if (ArrayBuffer.isView(buffers)) return buffers.subarray(start, end)
  let at = 0
  return buffers.map((bytes) => {
    const from = at
    at += bytes.length
    return bytes.subarray(Math.max(0, start - from), Math.max(0, end - from))
  })
}

export const advance = (at: Position, count: number): Position => {
  if (at === undefined || count === 0) return at
  return typeof at === "number" && Number.isSafeInteger(at + count) ? at + count : BigInt(at) + BigInt(count)
}

/** The arguments of `operation.plain`. */
export const plainArgs = (op: Operation, fd: number, buffers: Buffers, at: Position): Array<Raw> => {
  if (op.flags !== undefined) return [fd, buffers, buffers.length, at ?? -1, 0, op.flags]
  return at === undefined ? [fd, buffers, buffers.length] : [fd, buffers, buffers.length, at]
}

export const plainly = (op: Operation, fd: Descriptor, buffers: Buffers, at: Position): number =>
  invoke(fd.kernel, op.plain, plainArgs(op, fd.number, buffers, at))

/** Transfers only what needs no waiting, if this kind of file can tell. */
export const withoutWaiting = (op: Operation, fd: Descriptor, buffers: Buffers, at: Position): number => {
  const list = listOf(buffers)
  return invoke(fd.kernel, op.flagged, [fd.number, list, list.length, at ?? -1, 0, (op.flags ?? 0) | RWF_NOWAIT])
}

/** The same for a socket, which can on every kernel. */
export const asMessage = (op: Operation, fd: Descriptor, buffers: Buffers): number =>
  invoke(fd.kernel, op.message, [fd.number, listOf(buffers), op.write ? MSG_DONTWAIT | MSG_NOSIGNAL : MSG_DONTWAIT])
