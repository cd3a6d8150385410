import { Errno, Kernel } from "@effect-linux/core"
import { Check, type KernelImpl, Refusal } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import type { LayerOptions } from "../Udev.ts"
import { attempt, type Backend, type Roots } from "./backend.ts"
import { realPath } from "./files.ts"
import { listen } from "./netlink.ts"
import { openNode } from "./node.ts"
import { textOf } from "./paths.ts"
import { collected } from "./slices.ts"
import { candidates, readDevice } from "./sysfs.ts"

const DEFAULTS = { sysfs: "/sys", database: "/run/udev" } as const

/** The backend that reads the files at these roots. Spread it to replace a part, such as `listen`. */
export const fileBackend = (roots: Roots): Backend => {
  const backend: Backend = {
    ...roots,
    list: (narrowing) => collected("Udev.enumerate", () => candidates(roots, narrowing)),
    read: (syspath) => readDevice(roots, syspath),
    listen: (options) => listen(roots, options),
    open: (device, flags) => openNode(backend, device, flags)
  }
  return backend
}

export const defaultRoots: Effect.Effect<Roots, never, Kernel> = Effect.map(Kernel.Kernel, (kernel) => ({
  kernel: kernel as KernelImpl,
  ...DEFAULTS
}))

/** Checks roots that a user chose. Syspaths are real paths, so links in that of sysfs are resolved. */
export const rootsOf = (options: LayerOptions): Effect.Effect<Roots, Errno, Kernel> =>
  Effect.flatMap(defaultRoots, ({ kernel }) =>
    attempt("Udev.layerWith", () => {
      const given = Check.options("options", options, ["sysfs", "database"])
      const { database = DEFAULTS.database, sysfs = DEFAULTS.sysfs } = given
      const path = textOf("sysfs", sysfs)
      const real = realPath(kernel, `${path}/`)
      if (real === undefined) throw Errno.make("ENOENT", { syscall: "Udev.layerWith", path })
      if (real === "/") throw new Refusal("sysfs must not be the root directory")
      return Effect.succeed({ kernel, sysfs: real, database: textOf("database", database) })
    })
  )
