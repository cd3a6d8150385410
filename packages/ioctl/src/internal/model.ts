import type { Errno, Fd, Layout } from "@effect-linux/core"
import { Check, orThrow } from "@effect-linux/core/internal"
import type * as Effect from "effect/Effect"
import * as Command from "../Command.ts"
import * as Direction from "../Direction.ts"
import { FIONBIO, POLLIN, POLLOUT } from "../generated/ioctl/defs.ts"
import { type Plan, send, type Settings } from "./send.ts"

/** How the argument travels. `buffer` is memory whose size each call puts into the command. */
export type Kind = "signal" | "writeValue" | "read" | "write" | "writeRead" | "buffer"

/** What an ioctl says about itself, for fakes and other tools. */
export interface Info<K extends Kind = Kind, L extends Layout.Any | undefined = Layout.Any | undefined> {
  /** Its number. For the kind `buffer`, the size in it is zero. */
  readonly command: Command.Command
  readonly kind: K
  /** The way in which memory really travels, whatever the number says. */
  readonly direction: Direction.Direction
  /** The type of its argument. The kinds `signal` and `buffer` have none. */
  readonly layout: L
}

/** An ioctl: a function of an `Fd` and `Args` that gives an `A`. */
export interface Ioctl<
  Args extends ReadonlyArray<unknown>,
  A,
  K extends Kind = Kind,
  L extends Layout.Any | undefined = Layout.Any | undefined,
  R = never
> extends Info<K, L> {
  (fd: Fd, ...args: Args): Effect.Effect<A, Errno, R>
}

/** The options of every combinator. */
export interface Options {
  /** The C name, for errors. */
  readonly name?: string | undefined
  /** Runs it on a thread. For a command that takes long, but not without bound: it cannot be interrupted. */
  readonly slow?: boolean | undefined
  /** After `EAGAIN`, waits until the descriptor is readable or writable and tries again, as `VIDIOC_DQBUF` needs. */
  readonly wait?: "readable" | "writable" | undefined
}

/** The options of the combinators that pass a value in place of a pointer. */
export interface ValueOptions extends Options {
  /** Vouches that the driver never takes the value for a pointer, so that it may equal an address of this process. */
  readonly unsafeValue?: boolean | undefined
}

/** A decoded argument, with the call's return value. */
export interface Returned<A> {
  readonly returned: number
  readonly value: A
}

export const settingsOf = (
  command: number,
  options: ValueOptions | undefined,
  ...more: Array<"unsafeValue">
): Settings =>
  orThrow("ioctl", () => {
    Command.decode(command)
    const { name, wait, ...rest } = Check.options("options", options, ["name", "slow", "wait", ...more])
    if (name !== undefined && typeof name !== "string") Check.refuse("name", "a string", name)
    // While a thread made a descriptor blocking, a read here could hang.
    const slow = Check.boolean("slow", rest.slow) && command !== FIONBIO
    Check.boolean("unsafeValue", rest.unsafeValue)
    if (wait !== undefined && wait !== "readable" && wait !== "writable") {
      Check.refuse("wait", '"readable" or "writable"', wait)
    }
    return { command: command >>> 0, name, slow, wait: wait === undefined ? 0 : wait === "readable" ? POLLIN : POLLOUT }
  })

/** Checks the layout of a declaration, and gives its size. */
export const sizeOf = (layout: Layout.Any): number =>
  orThrow("ioctl", () =>
    typeof layout?.unsafeRead === "function" && typeof layout.unsafeWrite === "function"
      ? Check.integer("size", layout.size, 0, Check.MAX_COUNT)
      : Check.refuse("layout", "a Layout", layout)
  )

const directions: Readonly<Record<Kind, Direction.Direction>> = {
  signal: Direction.None,
  writeValue: Direction.None,
  read: Direction.Read,
  write: Direction.Write,
  writeRead: Direction.WriteRead,
  buffer: Direction.Read
}

const plans = new WeakMap<object, Plan<never, unknown>>()

/** Gives a function the properties of an ioctl. */
export const described = <F extends object, K extends Kind, L extends Layout.Any | undefined>(
  call: F,
  { command, kind, layout }: Omit<Info<K, L>, "direction">
): F & Info<K, L> => Object.assign(call, { command, kind, direction: directions[kind], layout })

/** The function that sends a plan. */
export const fromPlan = <In, A, K extends Kind, L extends Layout.Any | undefined>(
  kind: K,
  layout: L,
  plan: Plan<In, A>
): Ioctl<[input?: In], A, K, L> => {
  const ioctl = described((fd: Fd, input?: In) => send(plan, fd, input as In), { command: plan.command, kind, layout })
  plans.set(ioctl, plan)
  return ioctl
}

/** The plan behind an ioctl that another combinator builds on. */
export const planOf = (ioctl: object): Plan<unknown, unknown> =>
  orThrow(
    "ioctl",
    () => plans.get(ioctl) ?? Check.refuse("ioctl", "made by a form of signal, read, write or writeRead", ioctl)
  ) as Plan<unknown, unknown>
