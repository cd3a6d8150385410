import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Flags } from "../../../Flags.ts"
import { GRND_NONBLOCK } from "../../../generated/system/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import { filled, scratch } from "../../allocate.ts"
import * as Arg from "../../Arg.ts"
import { call } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import { checked } from "../../fail.ts"
import { whileBusy } from "../../wait.ts"

const params = [Arg.target("buf"), Arg.length(), Arg.flags<"GRND">("flags", GRND_NONBLOCK)] as const

const Native = {
  inline: syscall("getrandom", params, { result: returned }),
  thread: syscall("getrandom", params, { way: "thread", result: returned })
}

const LARGEST_INLINE = 64 * 1024
// An interruption waits for one piece at most.
const PIECE = 4 * 1024 * 1024

/**
 * Gives exactly `count` random bytes. Early in boot it waits for the kernel's generator, unless `GRND_NONBLOCK` is given.
 *
 * @see https://man7.org/linux/man-pages/man2/getrandom.2.html
 */
export const getrandom = (count: number, flags?: Flags<"GRND">): Effect.Effect<Uint8Array, Errno, Kernel> =>
  checked({ syscall: "getrandom" }, () => {
    const waits = (Check.flags("flags", flags) & GRND_NONBLOCK) === 0
    const bytes = scratch("count", count)
    const native = count > LARGEST_INLINE ? Native.thread : Native.inline
    const fill = (from: number): Effect.Effect<Uint8Array, Errno, Kernel> => {
      const piece = from === 0 && count <= PIECE ? bytes : bytes.subarray(from, from + PIECE)
      return Effect.flatMap(
        whileBusy(call(native, piece, flags), (error) => waits && error._tag === "EAGAIN"),
        (done) => (from + done < count ? fill(from + done) : Effect.succeed(filled(bytes, count)))
      )
    }
    return fill(0)
  })
