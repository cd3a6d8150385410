/**
 * File calls for the scan, which makes several for each device and cannot afford an effect for each. They go through
 * the kernel service, throw `Errno`, and give `undefined` for what is not there, as any device can go at any moment.
 */
import { Buffer } from "node:buffer"
import { AT_FDCWD, Errno, Name, O_CLOEXEC, O_DIRECTORY, O_NOCTTY, O_NONBLOCK } from "@effect-linux/core"
import { Check, failure, invoke, type KernelImpl, type Raw, signature, Signatures } from "@effect-linux/core/internal"
import * as C from "../generated/udev/defs.ts"

const buffered = { buf: "pointer", count: "length" } as const

const Native = {
  read: signature("read", "libc", { fd: "fd", ...buffered }, { returns: "long" }),
  getdents64: signature("getdents64", "syscall", { fd: "fd", ...buffered }),
  readlink: signature("readlink", "libc", { path: "path", ...buffered }, { returns: "long" }),
  access: signature("access", "libc", { path: "path", mode: "integer" }),
  statfs: signature("statfs", "syscall", { path: "path", buf: "pointer" }),
  realpath: signature("realpath", "libc", { path: "path", resolved: "pointer" }, { returns: "long", fails: "null" })
}

/** The most bytes that are read from one file. */
export const MAX_FILE: number = 64 << 20

const ABSENT = (["ENOENT", "ENODEV", "ENXIO", "ENOTDIR", "ENAMETOOLONG"] as const).map(failure)

/** Whether an error says that the file, or its device, is not there. */
export const isAbsent = (error: Errno): boolean => ABSENT.includes(-error.errno)

const absent = (result: number, syscall: string, path: string): undefined => {
  if (!ABSENT.includes(result)) throw Errno.make(-result, { syscall, path })
  return undefined
}

let shared: Buffer | undefined
const scratch = (): Buffer => (shared ??= Buffer.allocUnsafeSlow(1 << 16))

const decode = (bytes: Buffer, start: number, end: number): string => {
  const text = bytes.toString(undefined, start, end)
  return text.includes("\ufffd") ? Name.decode(bytes.subarray(start, end)) : text
}

const raw = (path: string): Raw => Check.cString("path", path)

const opened = <A>(kernel: KernelImpl, path: string, flags: number, use: (fd: number) => A): A | undefined => {
  const fd = invoke(kernel, Signatures.openat, [AT_FDCWD, raw(path), flags | O_CLOEXEC | O_NONBLOCK | O_NOCTTY])
  if (fd < 0) return absent(fd, "open", path)
  try {
    return use(fd)
  } finally {
    // Nothing was written, so an error here loses nothing.
    invoke(kernel, Signatures.close, [fd])
  }
}

const readRest = (kernel: KernelImpl, fd: number, path: string, parts: Array<Buffer>): Buffer | undefined => {
  const buffer = scratch()
  for (let total = 0; total <= MAX_FILE;) {
    const count = invoke(kernel, Native.read, [fd, buffer, buffer.length])
    if (count < 0) return absent(count, "read", path)
    if (count === 0) return Buffer.concat(parts)
    parts.push(Buffer.from(buffer.subarray(0, count)))
    total += count
  }
  throw Errno.make("EFBIG", { syscall: "read", path })
}

export const readBytes = (kernel: KernelImpl, path: string): Uint8Array | undefined =>
  opened(kernel, path, 0, (fd) => readRest(kernel, fd, path, []))

/** Reads a file of lines. A short read that ends with a line is taken for the end, which saves a call. */
export const readLines = (kernel: KernelImpl, path: string): string | undefined =>
  opened(kernel, path, 0, (fd) => {
    const buffer = scratch()
    const count = invoke(kernel, Native.read, [fd, buffer, buffer.length])
    if (count <= 0) return count === 0 ? "" : absent(count, "read", path)
    if (count < buffer.length && buffer[count - 1] === 0x0a) return decode(buffer, 0, count)
    const all = readRest(kernel, fd, path, [Buffer.from(buffer.subarray(0, count))])
    return all && Name.decode(all)
  })

/** The target of a symbolic link. Any other kind of file counts as absent. */
export const readLink = (kernel: KernelImpl, path: string): string | undefined => {
  const buffer = scratch()
  const count = invoke(kernel, Native.readlink, [raw(path), buffer, C.PATH_MAX])
  if (count >= 0) return decode(buffer, 0, count)
  return count === failure("EINVAL") ? undefined : absent(count, "readlink", path)
}

export const exists = (kernel: KernelImpl, path: string): boolean => {
  const result = invoke(kernel, Native.access, [raw(path), C.F_OK])
  return result === 0 || (absent(result, "access", path) ?? false)
}

export const realPath = (kernel: KernelImpl, path: string): string | undefined => {
  const buffer = scratch()
  const result = invoke(kernel, Native.realpath, [raw(path), buffer])
  return result < 0 ? absent(result, "realpath", path) : decode(buffer, 0, buffer.indexOf(0))
}

/** The magic number of the file system that holds a path. */
export const fileSystemOf = (kernel: KernelImpl, path: string): number | undefined => {
  const status = Buffer.alloc(C.STATFS_SIZE)
  const result = invoke(kernel, Native.statfs, [raw(path), status])
  return result < 0 ? absent(result, "statfs", path) : status.readUInt32LE(C.F_TYPE)
}

export interface Entry {
  readonly name: string
  /** A `DT_*`. */
  readonly type: number
}

const typeOf = (kernel: KernelImpl, path: string): number =>
  readLink(kernel, path) !== undefined ? C.DT_LNK : exists(kernel, `${path}/`) ? C.DT_DIR : C.DT_REG

/** The entries of a directory, without hidden ones. */
export const readDirectory = (kernel: KernelImpl, path: string): Array<Entry> => {
  const entries: Array<Entry> = []
  opened(kernel, path, O_DIRECTORY, (fd) => {
    const buffer = scratch()
    for (;;) {
      const count = invoke(kernel, Native.getdents64, [fd, buffer, buffer.length])
      if (count <= 0) return count === 0 ? undefined : absent(count, "getdents64", path)
      for (let at = 0; at < count; at += buffer.readUInt16LE(at + C.D_RECLEN)) {
        const name = decode(buffer, at + C.D_NAME, buffer.indexOf(0, at + C.D_NAME))
        if (name[0] !== ".") entries.push({ name, type: buffer[at + C.D_TYPE]! })
      }
    }
  })
  // sysfs always tells the type, but a copy of it can lie on a file system that does not.
  return entries.map((entry) =>
    entry.type === C.DT_UNKNOWN ? { name: entry.name, type: typeOf(kernel, `${path}/${entry.name}`) } : entry
  )
}
