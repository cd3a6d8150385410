/**
 * Loop devices, which show a file as a block device.
 *
 * @see https://man7.org/linux/man-pages/man4/loop.4.html
 */
import { Errno, Fd, type Kernel, Layout, Name, O_RDONLY, O_RDWR, Sys } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"
import * as C from "./generated/block/defs.ts"
import * as Check from "./internal/check.ts"
import * as Handle from "./internal/handle.ts"
import { fdOf } from "./internal/handle.ts"
import { mappedUpTo } from "./internal/mapped.ts"

/** An open loop device. It is a `Block` too. */
export interface Loop extends Handle.Handle<"Loop" | "Block"> {
  /** Its node, such as `/dev/loop3`. */
  readonly path: string
}

const info = Layout.struct({
  ...C.loop_info64.fields,
  lo_file_name: Layout.cString(C.LO_NAME_SIZE, { terminated: false })
})
const config = Layout.struct({ ...C.loop_config.fields, fd: Ioctl.fd }, { size: C.loop_config.size })

const Native = {
  getFree: Ioctl.signalCmdRet(C.LOOP_CTL_GET_FREE, { name: "LOOP_CTL_GET_FREE", slow: true }),
  configure: Ioctl.writeCmd(C.LOOP_CONFIGURE, config, { name: "LOOP_CONFIGURE", slow: true }),
  getStatus: Ioctl.readCmd(C.LOOP_GET_STATUS64, info, { name: "LOOP_GET_STATUS64" }),
  setStatus: Ioctl.writeCmd(C.LOOP_SET_STATUS64, info, { name: "LOOP_SET_STATUS64", slow: true }),
  setCapacity: Ioctl.signalCmd(C.LOOP_SET_CAPACITY, { name: "LOOP_SET_CAPACITY", slow: true })
}

const loops: Handle.Class<"Loop" | "Block"> = {
  kinds: ["Loop", "Block"],
  noun: "a loop device",
  node: "BlockDevice",
  major: C.LOOP_MAJOR
}

const pathOf = (number: number): string => `/dev/loop${number}`

/** Opens a loop device that is already attached, and leaves it so. One that has no file fails with `ENXIO`. */
export const open = <L extends Handle.Location>(
  location: L,
  options?: { readonly writable?: boolean | undefined }
): Handle.Opened<Loop, L> =>
  Handle.allOrNothing(
    Effect.gen(function* () {
      yield* Check.options("Loop.open", "options", options, ["writable"])
      const writable = yield* Check.flag("Loop.open", "writable", options?.writable, false)
      const handle = yield* Handle.open(loops, location, writable ? O_RDWR : O_RDONLY)
      return { ...handle, path: pathOf((yield* Native.getStatus(handle.fd)).lo_number) }
    })
  )

/** How to attach a file. */
export interface AttachOptions {
  /** Where in the file the device starts. */
  readonly offset?: number | bigint | undefined
  /** The most bytes to show. Zero, the default, is the rest of the file. */
  readonly sizeLimit?: number | bigint | undefined
  readonly readOnly?: boolean | undefined
  /** Makes devices for the partitions in the file, such as `/dev/loop3p1`. */
  readonly partitionScan?: boolean | undefined
  /** The logical sector size: a power of two from 512, the default, to the page size. */
  readonly sectorSize?: number | undefined
}

// Fibers of one process would all be offered the same free device, so they take turns.
const turn = Semaphore.makeUnsafe(1)

// Each EBUSY means that another process won that device, unless one holds a free device exclusively for good.
const MOST_TRIES = 1000

const claim = (control: Fd, wanted: Layout.Input<typeof config>): Effect.Effect<Loop, Errno, Kernel | Scope.Scope> =>
  Effect.gen(function* () {
    const path = pathOf(yield* Native.getFree(control))
    const fd = yield* Sys.open(path, O_RDWR)
    yield* Native.configure(fd, wanted)
    return { ...Handle.handleOf(loops, fd), path }
  }).pipe(
    Handle.allOrNothing,
    // ENXIO is a device that is being detached or removed.
    Effect.retry({ while: (error) => error._tag === "EBUSY" || error._tag === "ENXIO", times: MOST_TRIES }),
    (attempts) => turn.withPermit(attempts)
  )

/**
 * Attaches a file to a free loop device. The kernel detaches it when the scope has closed and nothing else uses it,
 * even if the process is killed. It needs Linux 5.8.
 */
export const attach = (file: Name | Fd, options?: AttachOptions): Effect.Effect<Loop, Errno, Kernel | Scope.Scope> =>
  Effect.scopedWith((brief) =>
    Effect.gen(function* () {
      const operation = "Loop.attach"
      yield* Check.options(operation, "options", options, [
        "offset",
        "sizeLimit",
        "readOnly",
        "partitionScan",
        "sectorSize"
      ])
      const lo_offset = yield* Check.offset(operation, "offset", options?.offset ?? 0)
      const lo_sizelimit = yield* Check.offset(operation, "sizeLimit", options?.sizeLimit ?? 0)
      const readOnly = yield* Check.flag(operation, "readOnly", options?.readOnly, false)
      const scan = yield* Check.flag(operation, "partitionScan", options?.partitionScan, false)
      const block_size = yield* Check.integer(operation, "sectorSize", options?.sectorSize ?? 512, 512, 65536)
      const briefly = (path: Name, writable: boolean) =>
        Scope.provide(Sys.open(path, writable ? O_RDWR : O_RDONLY), brief)
      // Opening a FIFO would wait, and the kernel's EINVAL does not say what is wrong.
      const { type } = yield* Fd.isFd(file) ? Sys.fstat(file) : Sys.stat(file)
      if (type !== "File" && type !== "BlockDevice") {
        return yield* Check.refuse(operation, "file", "a regular file or a block device", type)
      }
      const fd = Fd.isFd(file) ? file : yield* briefly(file, !readOnly)
      const lo_file_name = Fd.isFd(file) ? "" : Name.encode(file).subarray(0, C.LO_NAME_SIZE - 1)
      const lo_flags = C.LO_FLAGS_AUTOCLEAR | (readOnly ? C.LO_FLAGS_READ_ONLY : 0) | (scan ? C.LO_FLAGS_PARTSCAN : 0)
      const control = yield* briefly("/dev/loop-control", true)
      return yield* claim(control, { fd, block_size, info: { lo_offset, lo_sizelimit, lo_flags, lo_file_name } })
    })
  )

/** What a loop device is attached to, and how. */
export interface Status {
  /** The N of `/dev/loopN`. */
  readonly number: number
  /** The first 63 bytes of the path that the file was attached by. `dev` and `ino` identify it. */
  readonly fileName: string
  readonly dev: bigint
  readonly ino: bigint
  readonly offset: bigint
  /** Zero if there is none. */
  readonly sizeLimit: bigint
  readonly readOnly: boolean
  readonly partitionScan: boolean
  /** Whether it detaches itself when its last user leaves. */
  readonly autoClear: boolean
  readonly directIo: boolean
}

/** The status of a loop device. */
export const status = (loop: Loop): Effect.Effect<Status, Errno> =>
  Effect.map(Native.getStatus(fdOf(loop)), (raw) => ({
    number: raw.lo_number,
    fileName: raw.lo_file_name,
    dev: raw.lo_device,
    ino: raw.lo_inode,
    offset: raw.lo_offset,
    sizeLimit: raw.lo_sizelimit,
    readOnly: (raw.lo_flags & C.LO_FLAGS_READ_ONLY) !== 0,
    partitionScan: (raw.lo_flags & C.LO_FLAGS_PARTSCAN) !== 0,
    autoClear: (raw.lo_flags & C.LO_FLAGS_AUTOCLEAR) !== 0,
    directIo: (raw.lo_flags & C.LO_FLAGS_DIRECT_IO) !== 0
  }))

/**
 * Makes the device follow the present size of its file, with a new size limit if one is given. It is not undone, as a
 * file system may have grown into the room.
 *
 * A limit that would cut into a mapping of the device in this process fails with `EBUSY`.
 */
export const resize = (loop: Loop, sizeLimit?: number | bigint): Effect.Effect<void, Errno> =>
  Effect.gen(function* () {
    if (sizeLimit !== undefined) {
      const lo_sizelimit = yield* Check.offset("Loop.resize", "sizeLimit", sizeLimit)
      const mapped = yield* mappedUpTo(fdOf(loop))
      if (lo_sizelimit !== 0n && lo_sizelimit < mapped) {
        const detail = `the device is mapped up to byte ${mapped}, so it cannot be cut to ${lo_sizelimit}`
        return yield* Errno.make("EBUSY", { syscall: "Loop.resize", path: loop.path, detail })
      }
      yield* Native.setStatus(fdOf(loop), { ...(yield* Native.getStatus(fdOf(loop))), lo_sizelimit })
    }
    yield* Native.setCapacity(fdOf(loop))
  })
