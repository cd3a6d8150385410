/**
 * What is behind a mapping, and how much of it there is. Linux maps any length, and sends SIGBUS for a page too many.
 */
import { Sys } from "@effect-linux/core"
import { type Descriptor, failure, invoke, Refusal, signature, Signatures } from "@effect-linux/core/internal"
import * as C from "../generated/mman/defs.ts"

export interface Backing {
  /** The driver of a `device` decides what can be mapped. /dev/zero is `anonymous`. */
  readonly kind: "file" | "block" | "device" | "anonymous"
  readonly size?: bigint | undefined
  readonly dev?: bigint | undefined
  readonly ino?: bigint | undefined
  /** The size of a page, if the file is on hugetlbfs. */
  readonly hugePage?: number | undefined
}

const Native = {
  fstatfs: signature("fstatfs", "syscall", { fd: "fd", buf: "pointer" }),
  getsockopt: signature("getsockopt", "syscall", {
    fd: "fd",
    level: "integer",
    name: "integer",
    value: "pointer",
    size: "pointer"
  }),
  ioctl: signature("ioctl", "syscall", { fd: "fd", request: "integer", arg: "pointer" })
}

/** A negative result is an errno. It makes its calls in one step, so that the answer still holds for the next one. */
export const backingOf = ({ kernel, number }: Descriptor, pageSize: number): Backing | number => {
  const out = new Uint8Array(Math.max(C.stat.size, C.statfs.size))
  const view = new DataView(out.buffer)
  const result = invoke(kernel, Signatures.fstat, [number, out])
  if (result < 0) return result
  const status = C.stat.unsafeRead(view, 0)
  switch (status.st_mode & C.S_IFMT) {
    case C.S_IFREG: {
      const unit = Number(status.st_blksize)
      const huge =
        unit > pageSize &&
        invoke(kernel, Native.fstatfs, [number, out]) === 0 &&
        Number(C.statfs.unsafeRead(view, 0).f_type) === C.HUGETLBFS_MAGIC
      const { st_dev: dev, st_ino: ino, st_size: size } = status
      return { kind: "file", size, dev, ino, hugePage: huge ? unit : undefined }
    }
    case C.S_IFBLK: {
      const asked = invoke(kernel, Native.ioctl, [number, C.BLKGETSIZE64, out])
      return asked < 0 ? asked : { kind: "block", size: view.getBigUint64(0, true) }
    }
    case C.S_IFCHR:
      // No header has the minor number of /dev/zero; it is in the kernel's devices.txt.
      return { kind: status.st_rdev === Sys.makedev(C.MEM_MAJOR, 5) ? "anonymous" : "device" }
    case C.S_IFSOCK: {
      const size = Uint8Array.of(4, 0, 0, 0)
      const asked = invoke(kernel, Native.getsockopt, [number, C.SOL_SOCKET, C.SO_DOMAIN, out, size])
      if (asked < 0) return asked
      const domain = view.getInt32(0, true)
      // Only these have rings. TCP accepts a mapping too, and puts no pages behind it.
      return domain === C.AF_PACKET || domain === C.AF_XDP ? { kind: "device" } : failure("ENODEV")
    }
    default:
      return { kind: "device" }
  }
}

export const checkExtent = ({ kind, size }: Backing, offset: bigint, length: number): void => {
  if (size === undefined || offset + BigInt(length) <= size) return
  const what = kind === "file" ? "file" : "device"
  throw new Refusal(`${length} bytes at offset ${offset} run past the end of the ${what}, which has ${size}`, "ENXIO")
}
