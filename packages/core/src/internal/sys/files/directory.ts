import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import { dirent64, DIRENT_NAME_OFFSET, DT_UNIT } from "../../../generated/files/defs.ts"
import { O_DIRECTORY } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import { returned, syscall } from "../../declare.ts"
import { isDescriptor } from "../../descriptor.ts"
import { type FileType, fileTypeOf } from "../../fileType.ts"
import { open } from "../open.ts"
import { batches, nameAt, reading, viewOf } from "./records.ts"

/** An entry of a directory. */
export interface Dirent {
  readonly name: string
  /** `Unknown` on file systems that do not tell; ask `lstat` then. */
  readonly type: FileType
  readonly ino: bigint
  /** Where `lseek` must go for the entry after this one. */
  readonly off: bigint
}

const Native = {
  getdents64: syscall("getdents64", [Arg.fd(), Arg.target("dirp"), Arg.length("count")], {
    way: "file",
    result: returned
  })
}

const decode = (bytes: Uint8Array): Array<Dirent> => {
  const view = viewOf(bytes)
  const entries: Array<Dirent> = []
  for (let at = 0; at + DIRENT_NAME_OFFSET < bytes.length;) {
    const raw = dirent64.unsafeRead(view, at)
    const name = nameAt(bytes, at + DIRENT_NAME_OFFSET, at + raw.d_reclen)
    entries.push({ name, type: fileTypeOf(raw.d_type * DT_UNIT), ino: raw.d_ino, off: raw.d_off })
    at += Math.max(raw.d_reclen, DIRENT_NAME_OFFSET)
  }
  return entries
}

/**
 * Gives the next entries of an open directory, as many as fit in `count` bytes, and none at its end. `.` and `..` are
 * among them.
 *
 * @see https://man7.org/linux/man-pages/man2/getdents64.2.html
 */
export const getdents64 = (fd: Fd, count = 32768): Effect.Effect<ReadonlyArray<Dirent>, Errno> =>
  Effect.map(
    reading("getdents64", count, (bytes) => call(Native.getdents64, fd, bytes)),
    decode
  )

const entriesOf = (fd: Fd): Stream.Stream<Dirent, Errno> =>
  Stream.filter(batches(getdents64(fd)), ({ name }) => name !== "." && name !== "..")

/** The entries of a directory, without `.` and `..`. An open directory is read from its position, and stays open. */
export const direntStream: {
  (directory: Fd): Stream.Stream<Dirent, Errno>
  (directory: Fd | Name): Stream.Stream<Dirent, Errno, Kernel>
} = (directory: Fd | Name) =>
  (isDescriptor(directory)
    ? entriesOf(directory)
    : Stream.unwrap(Effect.map(open(directory as Name, O_DIRECTORY), entriesOf))) as Stream.Stream<Dirent, Errno>
