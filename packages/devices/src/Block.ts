/**
 * Block devices: disks, partitions and loop devices. Read and write their data with `Sys.pread` and `Sys.pwrite`.
 */
import { type Errno, Layout, O_DIRECT, O_EXCL, O_RDONLY, O_RDWR, Sys } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as C from "./generated/block/defs.ts"
import * as Check from "./internal/check.ts"
import * as Handle from "./internal/handle.ts"
import { fdOf } from "./internal/handle.ts"

/** An open block device. */
export interface Block extends Handle.Handle<"Block"> {}

const blocks: Handle.Class<"Block"> = { kinds: ["Block"], noun: "a block device", node: "BlockDevice" }

const range = Layout.array(Layout.u64, 2)

const Native = {
  size: Ioctl.readCmd(C.BLKGETSIZE64, Layout.u64, { name: "BLKGETSIZE64" }),
  logical: Ioctl.readCmd(C.BLKSSZGET, Layout.i32, { name: "BLKSSZGET" }),
  physical: Ioctl.readCmd(C.BLKPBSZGET, Layout.u32, { name: "BLKPBSZGET" }),
  minimumIo: Ioctl.readCmd(C.BLKIOMIN, Layout.u32, { name: "BLKIOMIN" }),
  optimalIo: Ioctl.readCmd(C.BLKIOOPT, Layout.u32, { name: "BLKIOOPT" }),
  alignmentOffset: Ioctl.readCmd(C.BLKALIGNOFF, Layout.i32, { name: "BLKALIGNOFF" }),
  getReadOnly: Ioctl.readCmd(C.BLKROGET, Layout.i32, { name: "BLKROGET" }),
  setReadOnly: Ioctl.writeCmd(C.BLKROSET, Layout.i32, { name: "BLKROSET" }),
  discard: Ioctl.writeCmd(C.BLKDISCARD, range, { name: "BLKDISCARD", slow: true }),
  zeroOut: Ioctl.writeCmd(C.BLKZEROOUT, range, { name: "BLKZEROOUT", slow: true }),
  flush: Ioctl.signalCmd(C.BLKFLSBUF, { name: "BLKFLSBUF", slow: true }),
  rereadPartitions: Ioctl.signalCmd(C.BLKRRPART, { name: "BLKRRPART", slow: true })
}

/** How to open a block device. Each is off by default. */
export interface OpenOptions {
  readonly writable?: boolean | undefined
  /** Fails with `EBUSY` if the device is mounted or claimed, and keeps others from mounting or claiming it. */
  readonly exclusive?: boolean | undefined
  /** Bypasses the page cache. Memory, offsets and lengths must then be aligned to the logical sector size. */
  readonly direct?: boolean | undefined
}

/** Opens a block device for as long as the scope lasts; read-only unless `writable` is set. */
export const open = <L extends Handle.Location>(location: L, options?: OpenOptions): Handle.Opened<Block, L> =>
  Effect.gen(function* () {
    yield* Check.options("Block.open", "options", options, ["writable", "exclusive", "direct"])
    const wants = (name: keyof OpenOptions) => Check.flag("Block.open", name, options?.[name], false)
    return yield* Handle.open(blocks, location, [
      (yield* wants("writable")) ? O_RDWR : O_RDONLY,
      ...((yield* wants("exclusive")) ? [O_EXCL] : []),
      ...((yield* wants("direct")) ? [O_DIRECT] : [])
    ])
  })

/** The size in bytes. */
export const size = (block: Block): Effect.Effect<bigint, Errno> => Native.size(fdOf(block))

/** The units in which a device works, in bytes. */
export interface SectorSizes {
  /** The smallest unit that can be addressed. */
  readonly logical: number
  /** The smallest unit that is written without reading first. */
  readonly physical: number
  readonly minimumIo: number
  /** Zero if the device states none. */
  readonly optimalIo: number
  /** How far the start is from a physical boundary, or -1 if stacked devices disagree. */
  readonly alignmentOffset: number
}

/** The sector sizes and the preferred sizes of transfers. */
export const sectorSizes = (block: Block): Effect.Effect<SectorSizes, Errno> =>
  Effect.all({
    logical: Native.logical(fdOf(block)),
    physical: Native.physical(fdOf(block)),
    minimumIo: Native.minimumIo(fdOf(block)),
    optimalIo: Native.optimalIo(fdOf(block)),
    alignmentOffset: Native.alignmentOffset(fdOf(block))
  })

/** Tells whether the device refuses writes, whoever opens it. */
export const isReadOnly = (block: Block): Effect.Effect<boolean, Errno> =>
  Effect.map(Native.getReadOnly(fdOf(block)), (value) => value !== 0)

// The flag outlives a loop device's file, so it is not set on a device that is read-only for a reason of its own.
const putReadOnly = (block: Block, readOnly: boolean): Effect.Effect<void, Errno> =>
  Effect.flatMap(isReadOnly(block), (now) =>
    now === readOnly ? Effect.void : Native.setReadOnly(block.fd, Number(readOnly))
  )

const changeReadOnly = Handle.restoring(isReadOnly, putReadOnly)

/** Sets the read-only flag until the scope closes. Clearing it does not make write-protected media writable. */
export const setReadOnly = (block: Block, readOnly: boolean): Handle.Change =>
  Effect.flatMap(Check.flag("Block.setReadOnly", "readOnly", readOnly), () =>
    changeReadOnly(block, putReadOnly(block, readOnly))
  )

// One call cannot be interrupted, and for a whole disk it could take hours.
const STEP = 2n ** 28n

const erasing =
  (operation: string, erase: typeof Native.discard) =>
  (block: Block, offset: number | bigint, length: number | bigint): Effect.Effect<void, Errno> =>
    Effect.gen(function* () {
      const start = yield* Check.offset(operation, "offset", offset)
      const end = start + (yield* Check.offset(operation, "length", length))
      const sector = BigInt(yield* Native.logical(fdOf(block)))
      const total = yield* size(block)
      // The kernel would find these only in the last step, with the rest already erased.
      if (start % sector !== 0n) return yield* Check.refuse(operation, "offset", `a multiple of ${sector}`, offset)
      if (end % sector !== 0n) return yield* Check.refuse(operation, "length", `a multiple of ${sector}`, length)
      if (end > total) return yield* Check.refuse(operation, "offset + length", `at most the size, ${total}`, end)
      for (let at = start; at < end;) {
        const boundary = at - (at % STEP) + STEP
        const next = boundary < end ? boundary : end
        yield* erase(block.fd, [at, next - at])
        at = next
      }
    })

/**
 * Tells the device that a range of whole sectors is no longer needed; what it reads as afterwards is the device's
 * choice. It can be interrupted every 256 MiB, and is never undone.
 */
export const discard: (block: Block, offset: number | bigint, length: number | bigint) => Effect.Effect<void, Errno> =
  erasing("Block.discard", Native.discard)

/** Fills a range of whole sectors with zeros. It can be interrupted every 256 MiB, and is never undone. */
export const zeroOut: (block: Block, offset: number | bigint, length: number | bigint) => Effect.Effect<void, Errno> =
  erasing("Block.zeroOut", Native.zeroOut)

/** Writes everything out to the medium, and drops what the kernel has cached. `Sys.fsync` does the first half alone. */
export const flush = (block: Block): Effect.Effect<void, Errno> =>
  Effect.andThen(Sys.fsync(fdOf(block)), Native.flush(fdOf(block)))

/** Makes the kernel read the partition table again. It fails with `EBUSY` while a partition is in use. */
export const rereadPartitions = (block: Block): Effect.Effect<void, Errno> => Native.rereadPartitions(fdOf(block))
