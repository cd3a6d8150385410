import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import { MFD_CLOEXEC } from "../../../generated/files/flags.ts"
import { O_RDWR } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { acquire } from "../../call.ts"
import { returned, syscall } from "../../declare.ts"

const Native = {
  memfd_create: syscall("memfd_create", [Arg.text("name"), Arg.flags<"MFD">("flags", MFD_CLOEXEC)], {
    result: returned
  })
}

/**
 * Makes a file that lives in memory. `name` only labels it in /proc. With `MFD_ALLOW_SEALING`, `fcntl` can seal it.
 *
 * @see https://man7.org/linux/man-pages/man2/memfd_create.2.html
 */
export const memfd_create = (name: Name, flags?: Flags<"MFD">): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.memfd_create, [name, flags], () => ({ kind: "file", shared: false, flags: O_RDWR }))
