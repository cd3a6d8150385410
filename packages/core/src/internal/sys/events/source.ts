import * as Check from "../../check.ts"
import type { Traits } from "../../descriptor.ts"

/** The traits of a descriptor for events that was made with its family's `nonblock` flag added to the caller's. */
export const sourceTraits = (flags: unknown, nonblock: number): Traits => ({
  kind: "other",
  shared: false,
  nonblocking: (Check.flags("flags", flags) & nonblock) !== 0
})
