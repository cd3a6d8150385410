/**
 * Flags and other C constants, branded by family so that one call's flag does not compile in another's.
 */
import * as Check from "./internal/check.ts"
import { orThrow } from "./internal/fail.ts"

/** A constant of one family, such as `O_CREAT` of `"O"`, or a mask of that family that a call returned. */
export type Flag<Family extends string, Name extends string = string> = number & {
  readonly "~effect-linux/Flag": { readonly family: Family; readonly name: Name }
}

/** One flag, or an array of flags of the same family. */
export type Flags<Family extends string> = Flag<Family> | ReadonlyArray<Flag<Family>>

/** Joins flags into one mask. */
export const combine = <Family extends string>(flags: Flags<Family>): Flag<Family> =>
  (typeof flags === "number" ? flags : orThrow("Flags.combine", () => Check.flags("flags", flags))) as Flag<Family>

/** Tells whether `mask` has every bit of `wanted`. A flag of zero, such as `O_RDONLY`, is in every mask. */
export const has = <Family extends string>(mask: Flags<Family>, wanted: Flags<NoInfer<Family>>): boolean =>
  (combine(wanted) & ~combine(mask)) === 0

/** Gives `mask` with the bits of `unwanted` cleared. */
export const without = <Family extends string>(mask: Flags<Family>, unwanted: Flags<NoInfer<Family>>): Flag<Family> =>
  ((combine(mask) & ~combine(unwanted)) >>> 0) as Flag<Family>
