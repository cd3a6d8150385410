import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { file_handle, MAX_HANDLE_SZ, open_how } from "../../../generated/files/defs.ts"
import { RESOLVE_CACHED } from "../../../generated/files/flags.ts"
import { O_CLOEXEC, O_CREAT, O_PATH, O_TMPFILE, O_TRUNC } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call, callThen, nameOf } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import { about, checked } from "../../fail.ts"
import { checkOpenCut } from "../../mapped.ts"
import { opening } from "../../opening.ts"
import { fstat } from "../stat.ts"
import type { Dir, Mode } from "../types.ts"
import { handleAt, type FileHandle } from "./handle.ts"
import { viewOf } from "./records.ts"

/** How `openat2` opens a file. */
export interface OpenHow {
  readonly flags?: Flags<"O"> | undefined
  /** The permissions of a new file, 0o666 by default. It is an error with flags that create none. */
  readonly mode?: Mode | undefined
  readonly resolve?: Flags<"RESOLVE"> | undefined
}

const HANDLE_SIZE = file_handle.size + MAX_HANDLE_SZ

const handleOut: Arg.Param<Arg.None, FileHandle> = {
  ...Arg.derived("handle", "pointer", (frame) => {
    const bytes = new Uint8Array(HANDLE_SIZE)
    file_handle.unsafeWrite(viewOf(bytes), 0, { handle_bytes: MAX_HANDLE_SZ })
    return frame.hold(bytes)
  }),
  lift: (raw) => handleAt(raw as Uint8Array, 0)
}

const handleIn = Arg.input<FileHandle>("handle", "pointer", (handle, frame) => {
  const opaque = Check.bytes("handle.bytes", handle?.bytes, false)
  const bytes = new Uint8Array(HANDLE_SIZE)
  file_handle.unsafeWrite(viewOf(bytes), 0, {
    handle_bytes: Check.integer("handle.bytes.length", opaque.length, 1, MAX_HANDLE_SZ),
    handle_type: Check.integer("handle.type", handle.type, 0, 2 ** 31 - 1)
  })
  bytes.set(opaque, file_handle.size)
  return frame.hold(bytes)
})

type How = Readonly<Record<"flags" | "mode" | "resolve", number>>

const howRef = Arg.ref("how", open_how)

const howIn: Arg.Param<How> = Arg.input("how", "pointer", (how, frame) => {
  const probe = () => [
    ...frame.args,
    howRef.lower({ ...how, flags: O_PATH | O_CLOEXEC, mode: 0 }, frame),
    open_how.size
  ]
  if ((how.flags & O_TRUNC) !== 0) checkOpenCut(frame, Native.openat2.signature, probe)
  return howRef.lower(how, frame)
})

const handleFlags: Arg.Param<number> = Arg.input("flags", "integer", (flags, frame) => {
  const probe = () => [...frame.args, O_PATH | O_CLOEXEC]
  if ((flags & O_TRUNC) !== 0) checkOpenCut(frame, Native.open_by_handle_at.signature, probe)
  return flags
})

const Native = {
  openat2: syscall("openat2", [Arg.dir(), Arg.path(), howIn, Arg.fixed("size", open_how.size)], {
    way: "file",
    result: returned
  }),
  name_to_handle_at: syscall(
    "name_to_handle_at",
    [Arg.dir(), Arg.path(), handleOut, Arg.out("mount_id", Layout.i32), Arg.flags<"AT">()],
    { way: "file", result: (_, handle, mountId) => ({ handle, mountId }) }
  ),
  open_by_handle_at: syscall("open_by_handle_at", [Arg.dir("mount"), handleIn, handleFlags], {
    way: "file",
    result: returned
  })
}

const leadsToFifo = (open: Effect.Effect<Fd, Errno, Kernel | Scope.Scope>): Effect.Effect<boolean, never, Kernel> =>
  Effect.match(Effect.scoped(Effect.flatMap(open, fstat)), {
    onSuccess: ({ type }) => type === "FIFO",
    onFailure: () => false
  })

/**
 * `openat` with limits on how the path is followed: `RESOLVE_BENEATH`, for one, keeps it inside `dir`. Needs Linux 5.6.
 *
 * @see https://man7.org/linux/man-pages/man2/openat2.2.html
 */
export const openat2 = (dir: Dir, path: Name, how: OpenHow = {}): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> => {
  const context = { syscall: "openat2", path: nameOf(path) }
  return checked(context, () => {
    Check.options("how", how, ["flags", "mode", "resolve"])
    const flags = Check.flags("flags", how.flags) | 0
    const resolve = Check.flags("resolve", how.resolve)
    const creates = (flags & O_CREAT) !== 0 || (flags & O_TMPFILE) === O_TMPFILE
    const given = how.mode ?? (creates ? 0o666 : 0)
    const mode = Check.mode("mode", given)
    return opening({
      ...context,
      flags,
      failsWhenBusy: (resolve & RESOLVE_CACHED) !== 0,
      open: (all, adopt) => callThen(Native.openat2, [dir, path, { flags: all >>> 0, mode, resolve }], adopt),
      isFifo: () => leadsToFifo(openat2(dir, path, { flags: O_PATH, resolve: how.resolve }))
    })
  })
}

/**
 * Gives a handle that names a file whatever becomes of its path, and the id of the mount that it is on.
 *
 * @see https://man7.org/linux/man-pages/man2/name_to_handle_at.2.html
 */
export const name_to_handle_at = (
  dir: Dir,
  path: Name,
  flags?: Flags<"AT">
): Effect.Effect<{ readonly handle: FileHandle; readonly mountId: number }, Errno, Kernel> =>
  call(Native.name_to_handle_at, dir, path, flags)

/**
 * Opens the file of a handle, given any open file on its mount. Needs `CAP_DAC_READ_SEARCH`.
 *
 * @see https://man7.org/linux/man-pages/man2/open_by_handle_at.2.html
 */
export const open_by_handle_at = (
  mount: Dir,
  handle: FileHandle,
  flags?: Flags<"O">
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  checked(about("open_by_handle_at", mount), () =>
    opening({
      syscall: "open_by_handle_at",
      path: undefined,
      flags: Check.flags("flags", flags) | 0,
      open: (all, adopt) => callThen(Native.open_by_handle_at, [mount, handle, all], adopt),
      isFifo: () => leadsToFifo(open_by_handle_at(mount, handle, O_PATH))
    })
  )
