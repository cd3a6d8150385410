import type { Fd } from "../Fd.ts"
import type { Kernel } from "../Kernel.ts"
import type { None, Param } from "./Arg.ts"
import type { Signature } from "./backend.ts"
import { signature, type SignatureOptions } from "./signature.ts"

type Params = ReadonlyArray<Param<never, unknown>>

type Unless<T, Rest extends ReadonlyArray<unknown>> = [T] extends [None] ? Rest : [T, ...Rest]

type Ins<P> = P extends readonly [Param<infer In, unknown>, ...infer Rest] ? Unless<In, Ins<Rest>> : []

type Outs<P> = P extends readonly [Param<never, infer Out>, ...infer Rest] ? Unless<Out, Outs<Rest>> : []

/** A call that is sure to be given an `Fd` uses that one's kernel. */
export type Needs<Args> = Args extends readonly [infer First, ...infer Rest]
  ? [First] extends [Fd]
    ? never
    : Needs<Rest>
  : Kernel

export interface Options<Results extends ReadonlyArray<unknown>, A> extends SignatureOptions {
  /**
   * Where it runs. `inline`, the default, is for what returns at once. `file` is inline too, except inside
   * `Sys.threaded`. `thread` is for what is bounded but slow.
   */
  readonly way?: "inline" | "file" | "thread"
  /** The `POLL*` events of the first descriptor to wait for when the call gives `EAGAIN`. */
  readonly wait?: number
  /** Says that the arguments keep it from blocking whatever the descriptor's flags are, as `MSG_DONTWAIT` does. */
  readonly neverBlocks?: boolean
  /** Makes the result from the return value and the out-parameters. Without it the result is `void`. */
  readonly result?: (returned: number, ...outs: Results) => A
}

/** A declared call, which takes `Args` and gives `A`. */
export interface Declared<Args extends ReadonlyArray<unknown>, A> {
  readonly signature: Signature
  readonly params: Params
  /** Which arguments can be an `Fd`, and which parameters give a result. */
  readonly descriptors: ReadonlyArray<number>
  readonly outs: ReadonlyArray<number>
  readonly way: "inline" | "file" | "thread"
  readonly wait: number
  readonly neverBlocks: boolean
  readonly result: ((returned: number, ...outs: Array<unknown>) => A) | undefined
  readonly "~args"?: (args: Args) => Args
}

type Declare = <const P extends Params, A = void>(
  name: string,
  params: P,
  options?: Options<Outs<P>, A>
) => Declared<Ins<P>, A>

const indexesOf = (params: Params, wanted: (param: Params[number]) => boolean): Array<number> =>
  params.map((param, index) => (wanted(param) ? index : -1)).filter((index) => index !== -1)

const declare =
  (via: "libc" | "syscall"): Declare =>
  (name, params, options = {}) => ({
    signature: signature(name, via, params, options),
    params,
    descriptors: indexesOf(
      params.filter((param) => param.takes),
      (param) => param.role === "fd"
    ),
    outs: indexesOf(params, (param) => param.lift !== undefined),
    way: options.way ?? "inline",
    wait: options.wait ?? 0,
    neverBlocks: options.neverBlocks ?? false,
    result: options.result as never
  })

/** Declares a function that both glibc and musl have, or one of another `library`. */
export const libc: Declare = declare("libc")

/** Declares a raw system call. It fails with `ENOSYS` on a CPU whose table lacks it. */
export const syscall: Declare = declare("syscall")

/** A `result` that keeps the return value. */
export const returned = (value: number): number => value
