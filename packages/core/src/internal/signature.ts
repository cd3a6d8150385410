import type { Convention, Role, Signature } from "./backend.ts"

export interface SignatureOptions {
  /** The symbol or system call that does the work, if it is not the name that users know. */
  readonly as?: string
  /** The shared library that has the function. If it does not load, calls fail with `ELIBACC`. */
  readonly library?: string
  /** The C type of the result; `long` serves for sizes and pointers too. `int` by default, `long` for a raw call. */
  readonly returns?: Signature["returns"]
  /** `minusOne` by default. */
  readonly fails?: Convention
  readonly releases?: boolean
}

/** A function for `invoke`, whose caller checks the arguments. Most calls are declared with `libc` or `syscall`. */
export const signature = (
  name: string,
  via: "libc" | "syscall",
  params: Readonly<Record<string, Role>> | Signature["params"],
  options: SignatureOptions = {}
): Signature => ({
  name,
  symbol: options.as ?? name,
  raw: via === "syscall",
  library: options.library,
  params: Array.isArray(params)
    ? params
    : Object.entries(params as Record<string, Role>).map(([param, role]) => ({ name: param, role })),
  returns: options.returns ?? (via === "syscall" ? "long" : "int"),
  fails: options.fails ?? "minusOne",
  releases: options.releases ?? false,
  cache: undefined
})
