/**
 * Keeps paths inside sysfs. Names come from users, and a device may have been rebuilt from what another process sent.
 */
import { quote, Refusal } from "@effect-linux/core/internal"
import type { Device } from "../Device.ts"
import type { Backend, Roots } from "./backend.ts"
import { deviceOf } from "./device.ts"
import { fileSystemOf, realPath } from "./files.ts"
import { isNormal, isWithin, textOf } from "./paths.ts"

/** Whether a real path is in sysfs. cgroupfs, debugfs and efivarfs are mounted below it, and are not. */
export const isInside = ({ kernel, sysfs }: Roots, real: string): boolean =>
  real.startsWith(`${sysfs}/`) &&
  (isWithin(`${sysfs}/devices`, real) || fileSystemOf(kernel, real) === fileSystemOf(kernel, sysfs))

/** The real path of a file, if it exists. It is refused if it is not in sysfs. */
export const confined = (roots: Roots, path: string): string | undefined => {
  const real = realPath(roots.kernel, path)
  if (real === undefined || isInside(roots, real)) return real
  throw new Refusal(`${quote(path)} leads outside sysfs`)
}

/** The syspath of an argument, checked as text. Links in it are for `confined` to check. */
export const syspathOf = ({ sysfs }: Roots, device: unknown): string => {
  const syspath = textOf("syspath", deviceOf("device", device).syspath)
  if (syspath.startsWith(`${sysfs}/`) && isNormal(syspath.slice(sysfs.length + 1))) return syspath
  throw new Refusal(`${quote(syspath)} is not a path in ${quote(sysfs)}`)
}

/** The device that a path leads to, if it leads to one in sysfs. */
export const deviceAt = (backend: Backend, path: string): Device | undefined => {
  const real = realPath(backend.kernel, path)
  return real !== undefined && isInside(backend, real) ? backend.read(real) : undefined
}
