/**
 * Runs the handlers of fake ioctls.
 */
import { Buffer } from "node:buffer"
import { isUint8Array } from "node:util/types"
import { Errno, type Fd, Layout } from "@effect-linux/core"
import {
  Check,
  descriptorOf,
  F_DUPFD_CLOEXEC,
  F_SETFD,
  failure,
  fcntl,
  type KernelImpl,
  owned,
  type Raw,
  Refusal,
  refused
} from "@effect-linux/core/internal"
import { Command, type Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import * as Result from "effect/Result"
import type * as Scope from "effect/Scope"
import { errnoOf } from "./errno.ts"
import { type Attempt, type Hook, hook, type Station } from "./hooks.ts"

export const HandlerId = "~effect-linux/FakeIoctl/Handler"

/** An ioctl, and the function that answers it. */
export interface Handler {
  readonly "~effect-linux/FakeIoctl/Handler": "~effect-linux/FakeIoctl/Handler"
}

/** The call that a handler is answering. Its functions work only until the handler returns. */
export interface Call {
  /** The error for a handler to return. */
  readonly fail: (errno: Errno.Info["code"] | number) => Errno
  /** Sets the call's return value. It is 0 by default, and for a buffer the number of bytes that fitted. */
  readonly returns: (value: number) => void
  /** The number of a new duplicate of `fd`, for an answer that `Ioctl.returnsFd` takes over. */
  readonly duplicate: (fd: Fd) => number
  /**
   * The bytes at an address, or behind the pointer field of that name. What the handler writes to them reaches the
   * caller. As in a driver, nothing checks the address or the length: a wrong one can crash the process.
   */
  readonly unsafeMemory: (pointer: string | bigint, length: number) => Uint8Array
}

interface Entry extends Handler {
  readonly ioctl: Ioctl.Info
  readonly answer: (request: unknown, call: Call) => unknown
}

const entryOf = (value: unknown): Entry => {
  const entry = (Predicate.hasProperty(value, HandlerId) ? value : Check.refuse("handler", "a Handler", value)) as Entry
  if (typeof entry.ioctl?.kind !== "string") Check.refuse("ioctl", "made by a combinator of Ioctl", entry.ioctl)
  if (typeof entry.answer !== "function") Check.refuse("answer", "a function", entry.answer)
  return entry
}

const isFor = ({ ioctl: { command, kind } }: Entry, sent: number): boolean => {
  if (kind !== "buffer") return command === sent
  const { direction, number, type } = Command.decode(sent)
  return command === Command.make(direction, type, number)
}

const requestOf = ({ kind, layout }: Ioctl.Info, arg: Raw): unknown => {
  if (kind === "read") return undefined
  if (kind === "buffer") return (arg as Uint8Array).length
  if (kind === "signal") return BigInt(arg as bigint)
  const bytes = isUint8Array(arg) ? arg : new Uint8Array(BigUint64Array.of(BigInt(arg as bigint)).buffer)
  return Result.getOrThrow(Layout.decode(layout!, bytes))
}

/** Writes an answer into the argument, and gives the call's result unless the handler chose one. */
const deliver = ({ kind, layout }: Ioctl.Info, answer: unknown, into: Uint8Array): number => {
  if (kind === "buffer") {
    const bytes = Check.data("the answer", answer).subarray(0, into.length)
    into.set(bytes)
    return bytes.length
  }
  if (kind !== "read" && kind !== "writeRead") return 0
  const bytes = Result.getOrThrow(Layout.encode(layout!, answer as never))
  if (bytes.length > into.length) return failure("EFAULT")
  into.set(bytes)
  return 0
}

const respond = (kernel: KernelImpl, { answer, ioctl }: Entry, arg: Raw, duplicates: Set<number>): number => {
  // A driver answers the same to a caller that passes an integer for a pointer, or too little memory.
  const wantsMemory = ioctl.kind !== "signal" && ioctl.kind !== "writeValue"
  if (wantsMemory !== isUint8Array(arg) || (isUint8Array(arg) && arg.length < (ioctl.layout?.size ?? 0))) {
    return failure("EFAULT")
  }
  const lent: Array<{ readonly memory: Uint8Array; readonly before: Uint8Array; readonly copy: Uint8Array }> = []
  let [returned, running] = [undefined as number | undefined, true]
  const addressIn = (field: string): bigint =>
    Result.getOrThrow(
      Layout.decode(Layout.u64, arg as Uint8Array, Layout.offsetOf(ioctl.layout as never, field as never))
    )
  const during =
    <Args extends ReadonlyArray<unknown>, A>(body: (...args: Args) => A) =>
    (...args: Args): A => {
      if (!running) throw Errno.make("EINVAL", { syscall: "ioctl", detail: "the handler has returned" })
      return body(...args)
    }
  const call: Call = {
    fail: during((errno) => Errno.make(errnoOf(errno), { syscall: "ioctl" })),
    returns: during((value) => void (returned = Check.integer("the return value", value, 0, Number.MAX_SAFE_INTEGER))),
    duplicate: during((fd) => {
      const descriptor = descriptorOf("fd", fd)
      // The caller takes it for one that others use, and may change its flags.
      descriptor.description.shared = true
      const number = fcntl({ kernel, number: descriptor.number } as typeof descriptor, F_DUPFD_CLOEXEC)
      if (number < 0) throw descriptor.error("fcntl", number)
      duplicates.add(number)
      return number
    }),
    unsafeMemory: during((pointer, length) => {
      const address = typeof pointer === "string" ? addressIn(pointer) : pointer
      if (Check.integer("length", length, 0, Check.MAX_COUNT) === 0) return new Uint8Array()
      if (address === 0n) throw new Refusal("the pointer is NULL", "EFAULT")
      // A copy, so that a handler that keeps it holds no memory that is freed later.
      const memory = new Uint8Array(kernel.unsafeView(address, length))
      lent.push({ memory, before: memory.slice(), copy: memory.slice() })
      return lent.at(-1)!.copy
    })
  }
  try {
    const given = answer(requestOf(ioctl, arg), call)
    if (Errno.isErrno(given)) return -errnoOf(given.errno)
    if (Effect.isEffect(given) || Predicate.isPromiseLike(given)) throw new Refusal("a handler must be synchronous")
    for (const { before, copy, memory } of lent) if (Buffer.compare(before, copy) !== 0) memory.set(copy)
    const result = deliver(ioctl, given, arg as Uint8Array)
    return result < 0 ? result : (returned ?? result)
  } finally {
    running = false
  }
}

/** Checks handlers, and gives the effect that installs them for the calls that `isTarget` accepts. */
export const answering = (
  station: Station,
  handlers: ReadonlyArray<Handler>,
  isTarget: (attempt: Attempt) => boolean
): Effect.Effect<void, never, Scope.Scope> => {
  const entries = Array.from(Check.list("handlers", handlers, 4096), entryOf)
  const defects: Array<unknown> = []
  /** The true descriptors in the answer that was given last, until another call is made. */
  let genuine: ReadonlySet<number> | undefined

  // `Ioctl.returnsFd` vets a number with this call. One that a handler made up may be Node's, and would be closed.
  const guard: Hook["onCall"] = ({ args, signature }) => {
    const answered = genuine
    genuine = undefined
    const adopting = answered !== undefined && signature.name === "fcntl" && args[1] === F_SETFD
    const madeUp = adopting && !answered.has(Number(args[0])) && owned[Number(args[0])] !== true
    return madeUp ? { result: failure("EBADF") } : undefined
  }

  const onCall: Hook["onCall"] = (attempt) => {
    const { args, signature } = attempt
    const entry = signature.symbol === "ioctl" ? entries.findLast((each) => isFor(each, Number(args[1]))) : undefined
    if (entry === undefined || !isTarget(attempt)) return undefined
    const duplicates = new Set<number>()
    try {
      return { result: respond(station.bare, entry, args[2]!, duplicates), after: () => void (genuine = duplicates) }
    } catch (thrown) {
      defects.push(thrown instanceof Refusal ? refused(thrown, { syscall: "FakeIoctl.handler" }) : thrown)
      return { result: failure("EIO") }
    }
  }

  return Effect.addFinalizer(() => (defects.length === 0 ? Effect.void : Effect.die(defects[0]))).pipe(
    Effect.andThen(hook(station, { stage: "observer", onCall: guard })),
    Effect.andThen(hook(station, { stage: "ioctl", onCall }))
  )
}
