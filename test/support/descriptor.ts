import * as Fs from "node:fs"
import type { Fd } from "effect-linux/core"
import type { Descriptor } from "@effect-linux/core/internal"

/** The number of a descriptor. `Fd.raw` would also change the way in which it is read and written. */
export const numberOf = (fd: Fd): number => (fd as Descriptor).number

/** The `O_*` flags of a descriptor, as the kernel shows them. */
export const kernelFlags = (fd: Fd | number): number => {
  const info = Fs.readFileSync(`/proc/self/fdinfo/${typeof fd === "number" ? fd : numberOf(fd)}`, "utf8")
  return Number.parseInt(/^flags:\s*(\d+)/m.exec(info)![1]!, 8)
}
