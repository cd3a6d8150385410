/**
 * Touching a mapped page past the end of its file is a SIGBUS, so calls that cut a file ask here first.
 */
import { stat } from "../generated/io/defs.ts"
import { AT_EMPTY_PATH } from "../generated/io/flags.ts"
import type { Raw, Signature } from "./backend.ts"
import type { Frame } from "./frame.ts"
import { invoke } from "./kernel.ts"
import { Lease } from "./lease.ts"
import { Refusal } from "./refusal.ts"
import { shared } from "./shared.ts"
import { signature } from "./signature.ts"
import { close } from "./signatures.ts"
import type { Offset } from "./sys/types.ts"

/** A file, and the position up to which a mapping needs it. */
export interface Extent {
  readonly dev: bigint
  readonly ino: bigint
  end: bigint
}

/** The live mappings of regular files. */
export const extents: Set<Extent> = shared("extents", () => new Set())

/** Taken by the threads that may be cutting a file. The size of no file can be relied on for a mapping until it is idle. */
export const cutting: Lease = shared("cutting", () => new Lease())

const fstatat = signature(
  "fstatat",
  "syscall",
  { dirfd: "fd", path: "path", statbuf: "pointer", flags: "integer" },
  { as: "newfstatat" }
)

/**
 * Refuses a `length` that would cut a mapping of the file at `path`, or of `fd` itself if that is empty. Call it while
 * lowering an argument, so that nothing is mapped between the check and the call.
 */
export const checkCut = (frame: Frame, fd: Raw, path: Raw, length: Offset | ((size: bigint) => bigint)): void => {
  if (frame.threaded) frame.held.push(cutting)
  if (extents.size === 0) return
  const status = new Uint8Array(stat.size)
  // The call itself will report whatever is wrong with the file.
  if (invoke(frame.kernel, fstatat, [fd, path, status, AT_EMPTY_PATH]) < 0) return
  const { st_dev, st_ino, st_size } = stat.unsafeRead(new DataView(status.buffer), 0)
  const left = typeof length === "function" ? length(st_size) : length
  for (const { dev, end, ino } of extents) {
    if (dev === st_dev && ino === st_ino && left < end) {
      throw new Refusal(`the file is mapped up to byte ${end}, so it cannot be cut to ${left}`, "EBUSY")
    }
  }
}

/** The same for an open with `O_TRUNC` that `fstatat` cannot follow. `probe` makes that open with `O_PATH` instead. */
export const checkOpenCut = (frame: Frame, open: Signature, probe: () => Array<Raw>): void => {
  const fd = extents.size === 0 ? -1 : invoke(frame.kernel, open, probe())
  try {
    checkCut(frame, fd, "", 0)
  } finally {
    if (fd >= 0) invoke(frame.kernel, close, [fd])
  }
}
