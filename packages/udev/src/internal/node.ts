import { Errno, type Fd, type Flag, type Flags, Kernel, O_CREAT, O_TRUNC, Sys } from "@effect-linux/core"
import { Check } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Device } from "../Device.ts"
import { attempt, type Backend } from "./backend.ts"
import { confined, syspathOf } from "./confine.ts"

export const isBlock = (device: Device): boolean => Option.getOrUndefined(device.subsystem) === "block"

/** The words that systemd takes for true and false. */
export const booleanOf = (text: string): boolean | undefined =>
  /^(1|y|yes|t|true|on)$/i.test(text) ? true : /^(0|n|no|f|false|off)$/i.test(text) ? false : undefined

const isOtherDisk = ({ initialized, properties }: Device, now: Device): boolean =>
  initialized &&
  booleanOf(properties.ID_IGNORE_DISKSEQ ?? "") !== true &&
  properties.DISKSEQ !== undefined &&
  properties.DISKSEQ !== now.properties.DISKSEQ

/** Opens a device's node. It looks before, as opening the wrong device can do harm, and after, as nodes are reused. */
export const openNode = (
  backend: Backend,
  device: Device,
  flags: Flags<"O"> | undefined
): Effect.Effect<Fd, Errno, Scope.Scope> => {
  const syspath = syspathOf(backend, device)
  const mask = (Check.flags("flags", flags) & ~(O_CREAT | O_TRUNC)) as Flag<"O">
  const [node, devnum] = [Option.getOrUndefined(device.devnode), Option.getOrUndefined(device.devnum)]
  const fail = (code: "ENODEV" | "ENXIO", detail: string): Effect.Effect<never, Errno> =>
    Effect.fail(Errno.make(code, { syscall: "Device.open", path: node ?? syspath, detail }))
  if (node === undefined || devnum === undefined) return fail("ENODEV", "the device has no node")

  const current = attempt("Device.open", () => {
    const real = confined(backend, syspath)
    const now = real === undefined ? undefined : backend.read(real)
    if (now === undefined) return fail("ENODEV", "the device is gone")
    const same = Option.getOrUndefined(now.devnum) === devnum && isBlock(now) === isBlock(device)
    return same && !isOtherDisk(device, now)
      ? Effect.void
      : fail("ENXIO", "another device or medium has taken its place")
  })
  const verify = ({ rdev, type }: Sys.Stat): Effect.Effect<void, Errno> =>
    rdev === devnum && type === (isBlock(device) ? "BlockDevice" : "CharacterDevice")
      ? Effect.void
      : fail("ENXIO", `the file is not the node of ${device}`)

  return Effect.gen(function* () {
    yield* current
    yield* Effect.flatMap(Sys.stat(node), verify)
    const fd = yield* Sys.open(node, mask)
    yield* Effect.flatMap(Sys.fstat(fd), verify).pipe(
      Effect.andThen(current),
      Effect.onError(() => Effect.ignore(Sys.close(fd)))
    )
    return fd
  }).pipe(Effect.provideService(Kernel.Kernel, backend.kernel))
}
