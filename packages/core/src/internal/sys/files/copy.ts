import type * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { SPLICE_F_NONBLOCK } from "../../../generated/files/flags.ts"
import type { Role } from "../../backend.ts"
import * as Check from "../../check.ts"
import type { Descriptor } from "../../descriptor.ts"
import { Refusal } from "../../refusal.ts"
import { signature } from "../../signature.ts"
import type { Offset } from "../types.ts"
import { perform, type Plan } from "./copying.ts"

const spliced: Record<string, Role> = {
  fd_in: "fd",
  off_in: "pointer",
  fd_out: "fd",
  off_out: "pointer",
  len: "length",
  flags: "integer"
}

const Native = {
  sendfile: signature("sendfile", "syscall", { out_fd: "fd", in_fd: "fd", offset: "pointer", count: "length" }),
  sendfileToPipe: signature("sendfile", "syscall", spliced, { as: "splice" }),
  splice: signature("splice", "syscall", spliced),
  tee: signature("tee", "syscall", { fd_in: "fd", fd_out: "fd", len: "length", flags: "integer" }),
  copy_file_range: signature("copy_file_range", "syscall", spliced)
}

const positionOf = (name: string, value: Offset | null): Uint8Array | null =>
  value === null || value === undefined
    ? null
    : new Uint8Array(BigInt64Array.of(BigInt(Check.offset(name, value))).buffer)

const isPipe = (fd: Descriptor): boolean => fd.description.kind === "pipe"

const splicing = (
  native: Plan["signature"],
  fromOffset: Offset | null,
  toOffset: Offset | null,
  flags: number,
  always: number
): Plan => {
  const [fromAt, toAt] = [positionOf("fromOffset", fromOffset), positionOf("toOffset", toOffset)]
  return {
    signature: native,
    args: (from, to, count) => [from, fromAt, to, toAt, count, flags | always],
    nonblocking: (flags & SPLICE_F_NONBLOCK) !== 0
  }
}

/**
 * Copies up to `count` bytes of a file to any descriptor, waiting until there is room for some, and gives how many. An
 * `offset` of `null` uses and moves the file's position.
 *
 * @see https://man7.org/linux/man-pages/man2/sendfile.2.html
 */
export const sendfile = (to: Fd, from: Fd, offset: Offset | null, count: Offset): Effect.Effect<number, Errno> =>
  perform({
    name: "sendfile",
    from,
    to,
    count,
    plan: (source, sink) => {
      if (isPipe(source)) throw new Refusal("from is a pipe; use splice")
      const at = positionOf("offset", offset)
      // It does the same, and has a flag that keeps any pipe from blocking.
      if (isPipe(sink)) return splicing(Native.sendfileToPipe, offset, null, 0, SPLICE_F_NONBLOCK)
      return {
        signature: Native.sendfile,
        args: (input, output, size) => [output, input, at, size],
        nonblocking: false
      }
    }
  })

/**
 * Moves up to `count` bytes into or out of a pipe, waiting for both ends, and gives how many; 0 at the end of `from`. An
 * offset of `null` uses and moves that end's position.
 *
 * @see https://man7.org/linux/man-pages/man2/splice.2.html
 */
export const splice = (
  from: Fd,
  fromOffset: Offset | null,
  to: Fd,
  toOffset: Offset | null,
  count: Offset,
  flags?: Flags<"SPLICE_F">
): Effect.Effect<number, Errno> =>
  perform({
    name: "splice",
    from,
    to,
    count,
    plan: (source, sink) => {
      if (!isPipe(source) && !isPipe(sink)) throw new Refusal("one end must be a pipe")
      return splicing(Native.splice, fromOffset, toOffset, Check.flags("flags", flags), SPLICE_F_NONBLOCK)
    }
  })

/**
 * Copies up to `count` bytes from one pipe to another without consuming them, and gives how many.
 *
 * @see https://man7.org/linux/man-pages/man2/tee.2.html
 */
export const tee = (from: Fd, to: Fd, count: Offset, flags?: Flags<"SPLICE_F">): Effect.Effect<number, Errno> =>
  perform({
    name: "tee",
    from,
    to,
    count,
    plan: (source, sink) => {
      if (!isPipe(source) || !isPipe(sink)) throw new Refusal("both ends must be pipes")
      const mask = Check.flags("flags", flags)
      return {
        signature: Native.tee,
        args: (input, output, size) => [input, output, size, mask | SPLICE_F_NONBLOCK],
        nonblocking: (mask & SPLICE_F_NONBLOCK) !== 0
      }
    }
  })

/**
 * Copies up to `count` bytes between two files, on a thread, and gives how many; 0 at the end of `from`. An offset of
 * `null` uses and moves that file's position.
 *
 * @see https://man7.org/linux/man-pages/man2/copy_file_range.2.html
 */
export const copy_file_range = (
  from: Fd,
  fromOffset: Offset | null,
  to: Fd,
  toOffset: Offset | null,
  count: Offset
): Effect.Effect<number, Errno> =>
  perform({
    name: "copy_file_range",
    from,
    to,
    count,
    plan: (source, sink) => {
      if (source.description.kind !== "file" || sink.description.kind !== "file")
        throw new Refusal("both ends must be files")
      return splicing(Native.copy_file_range, fromOffset, toOffset, 0, 0)
    }
  })
