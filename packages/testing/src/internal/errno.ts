import { Errno } from "@effect-linux/core"
import { Check } from "@effect-linux/core/internal"
import * as Option from "effect/Option"

/** The results that Linux keeps for errors. */
const MAX_ERRNO = 4095

/** Checks the name or number of an errno, and gives the number. */
export const errnoOf = (errno: unknown): number =>
  typeof errno === "string"
    ? (Option.getOrUndefined(Errno.lookup(errno))?.errno ?? Check.refuse("errno", "the name of an errno", errno))
    : Check.integer("errno", errno, 1, MAX_ERRNO)
