import type { Fd } from "../../Fd.ts"
import type { Flag } from "../../Flags.ts"

/** A 64-bit position or size. A `number` must be a safe integer. */
export type Offset = number | bigint

/** Permission bits, as a number such as `0o644` or as `S_*` flags. */
export type Mode = number | ReadonlyArray<Flag<"S">>

/** The directory that a relative path starts from: an open one, or `AT_FDCWD`. */
export type Dir = Fd | Flag<"Cwd">
