import { O_APPEND, O_CREAT, O_EXCL, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } from "../../../generated/io/flags.ts"
import * as Check from "../../check.ts"

/** A checked mode. */
export interface Access {
  /** The mode for C, without the letters on which the C libraries disagree. */
  readonly text: string
  readonly reads: boolean
  readonly writes: boolean
  /** The flags with which `fopen` opens the file. */
  readonly flags: number
}

const grammar = /^(?:r(?:\+b?|b\+?)?|[wa](?:\+b?|b\+?)?x?)e?$/

export const accessOf = (mode: unknown): Access => {
  if (typeof mode !== "string" || !grammar.test(mode)) return Check.refuse("mode", 'a mode such as "r" or "w+"', mode)
  const first = mode[0]!
  const both = mode.includes("+")
  const making = first === "r" ? 0 : O_CREAT | (first === "w" ? O_TRUNC : O_APPEND) | (mode.includes("x") ? O_EXCL : 0)
  return {
    text: both ? `${first}+` : first,
    reads: both || first === "r",
    writes: both || first !== "r",
    flags: making | (both ? O_RDWR : first === "r" ? O_RDONLY : O_WRONLY)
  }
}
