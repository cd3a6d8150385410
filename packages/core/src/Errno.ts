/**
 * Every Linux errno as a tagged error whose `_tag` is its C name.
 */
import type * as Cause from "effect/Cause"
import * as Option from "effect/Option"
import * as Predicate from "effect/Predicate"
import { aliases, errnos } from "./generated/errno/defs.ts"
import * as internal from "./internal/errno.ts"

/** The C name of an errno. `"EUNKNOWN"` stands for every number that Linux's headers do not name. */
export type Code = keyof typeof errnos | "EUNKNOWN"

/** What was being done when an error occurred. */
export interface Context {
  /** The call that failed. */
  readonly syscall: string
  /** The path that the call was given, or the one that its descriptor was opened by. */
  readonly path?: string | undefined
  /** The second path, of calls such as `rename`. */
  readonly dest?: string | undefined
  /** The number of the descriptor that the call was given. */
  readonly fd?: number | undefined
  /** What the errno alone does not tell, such as the argument that was refused or the ioctl that was sent. */
  readonly detail?: string | undefined
  /** How many bytes a `Full` call had transferred. */
  readonly transferred?: number | undefined
  /** The bytes that `readFull` or `preadFull` had read. */
  readonly partial?: Uint8Array | undefined
}

/** The error of one code, such as `Errno.Of<"ENOENT">`. */
export interface Of<C extends Code> extends Cause.YieldableError, Context {
  readonly "~effect-linux/Errno": "~effect-linux/Errno"
  readonly _tag: C
  /** The positive number that C's `errno` held. */
  readonly errno: number
}

/** Any errno. A driver or a FUSE file system can answer any call with any of them. */
export type Errno = { [C in Code]: Of<C> }[Code]

/** The name, number and meaning of an errno. */
export interface Info {
  readonly code: Exclude<Code, "EUNKNOWN">
  readonly errno: number
  readonly description: string
}

/** Tells whether a value is an `Errno`. */
export const isErrno = (value: unknown): value is Errno => Predicate.hasProperty(value, internal.TypeId)

/** Makes an error from a code or a positive number. */
export const make: {
  <C extends Info["code"]>(code: C, context: Context): Extract<Errno, { readonly _tag: C }>
  (errno: number, context: Context): Errno
} = (code: Info["code"] | number, context: Context) =>
  internal.make(
    Option.match(lookup(code), { onSome: (info) => info.errno, onNone: () => Number(code) }),
    context
  ) as never

/** Every errno that Linux names, in the order of their numbers. */
export const all: ReadonlyArray<Info> = internal.infos

/** Finds an errno by its number, its C name or an alias such as `EWOULDBLOCK`. */
export const lookup = (key: string | number): Option.Option<Info> => {
  const name = Object.hasOwn(aliases, key) ? aliases[key as keyof typeof aliases] : key
  return Option.fromUndefinedOr(all.find((info) => info.code === name || info.errno === name))
}
