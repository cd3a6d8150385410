/**
 * One copy between two descriptors, inside the kernel. Neither end blocks this thread: a copy that involves a file runs
 * on a pool thread, and one that finds a pipe, socket or device not ready waits through the reactor.
 */
import * as Effect from "effect/Effect"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import { SO_SNDBUF, SOL_SOCKET } from "../../../generated/files/defs.ts"
import { F_GETFL, POLLIN, POLLOUT } from "../../../generated/io/defs.ts"
import { O_ACCMODE, O_NONBLOCK, O_RDONLY } from "../../../generated/io/flags.ts"
import type { Raw, Signature } from "../../backend.ts"
import * as Check from "../../check.ts"
import { classify, fcntl } from "../../description.ts"
import { type Descriptor, descriptorOf, EAGAIN } from "../../descriptor.ts"
import { amend } from "../../errno.ts"
import { about, checked, refused } from "../../fail.ts"
import { invoke } from "../../kernel.ts"
import { close, getsockopt } from "../../signatures.ts"
import { type Job, offload } from "../../thread.ts"
import { reopen, TTY_CHUNK } from "../../transfer/shared.ts"
import { backOffMillis, pending, unbroken } from "../../wait.ts"
import { type Interest, readyAny } from "../events/waiting.ts"
import type { Offset } from "../types.ts"

/** How to make the call. It must keep pipes from blocking by its own flags. */
export interface Plan {
  readonly signature: Signature
  readonly args: (from: number, to: number, count: number) => Array<Raw>
  /** Whether the caller's flags ask for `EAGAIN`. */
  readonly nonblocking: boolean
}

export interface Copy {
  readonly name: string
  readonly from: Fd
  readonly to: Fd
  readonly count: Offset
  /** Checks the other arguments and the kinds of the ends, and throws a `Refusal` for a bad one. */
  readonly plan: (from: Descriptor, to: Descriptor) => Plan
}

const isAlwaysReady = ({ description }: Descriptor): boolean =>
  description.kind === "file" || description.kind === "memory"

const canBlock = (fd: Descriptor): boolean =>
  fd.description.shared &&
  !isAlwaysReady(fd) &&
  fd.description.kind !== "pipe" &&
  (fcntl(fd, F_GETFL) & O_NONBLOCK) === 0

const isIdle = ({ descriptor, events }: Interest): boolean =>
  !isAlwaysReady(descriptor) && pending(descriptor, events) === 0

/** How much a blocking descriptor that says it is writable takes at once. */
const roomOf = (fd: Descriptor): number => {
  if (fd.description.kind !== "socket") return TTY_CHUNK
  const [size, length] = [new Int32Array(1), Int32Array.of(Int32Array.BYTES_PER_ELEMENT)]
  invoke(fd.kernel, getsockopt, [
    fd.number,
    SOL_SOCKET,
    SO_SNDBUF,
    new Uint8Array(size.buffer),
    new Uint8Array(length.buffer)
  ])
  // At least a third of its buffer is free, and the kernel's bookkeeping counts against that too.
  return Math.max(1, size[0]! >> 3)
}

const ends = (copy: Copy): readonly [Interest, Interest] => [
  { descriptor: descriptorOf("from", copy.from), events: POLLIN },
  { descriptor: descriptorOf("to", copy.to), events: POLLOUT }
]

const wait = (copy: Copy, plan: Plan, tries: number): Effect.Effect<number, Errno> =>
  checked(about(copy.name, copy.from), () => {
    const both = ends(copy)
    const idle = both.find(isIdle)
    const concerned = idle === undefined ? both : [idle]
    if (plan.nonblocking || concerned.some(({ descriptor }) => descriptor.description.nonblocking)) {
      return Effect.fail(concerned[0]!.descriptor.error(copy.name, EAGAIN))
    }
    // The end that is ready is watched for no event, so that only its closing or failing ends the wait.
    const others = both
      .filter((end) => end !== idle)
      .map(({ descriptor }) => ({ descriptor, events: 0 }))
      .filter(isIdle)
    // With both ends ready, one became so just now, or a driver's poll is not to be trusted.
    const woken =
      idle === undefined ? readyAny(copy.name, others, backOffMillis(tries)) : readyAny(copy.name, [idle, ...others])
    return Effect.andThen(woken, perform(copy, idle === undefined ? tries + 1 : 0))
  })

const prepare = (copy: Copy, tries: number): Job<number, Errno, never> | Effect.Effect<number, Errno> => {
  const [source, sink] = ends(copy)
  const [from, to] = [source.descriptor, sink.descriptor]
  const plan = copy.plan(from, to)
  const wanted = Math.min(Number(Check.offset("count", copy.count)), Check.MAX_COUNT)
  const blocks = canBlock(to)
  if (wanted > 0 && ((canBlock(from) && isIdle(source)) || (blocks && isIdle(sink)))) return wait(copy, plan, tries)
  const reopened =
    blocks && to.description.kind === "pty" && (to.description.flags! & O_ACCMODE) !== O_RDONLY ? reopen(to) : -1
  const args =
    reopened >= 0
      ? plan.args(from.number, reopened, wanted)
      : plan.args(from.number, to.number, blocks ? Math.min(wanted, roomOf(to)) : wanted)
  const descriptions = [from.description, to.description]
  for (const description of descriptions) description.transfers++
  return {
    kernel: from.kernel,
    args,
    held: [from.lease, to.lease, ...args.filter((arg) => arg instanceof Uint8Array)],
    finish: (result) => {
      for (const description of descriptions) description.transfers--
      if (reopened >= 0) invoke(to.kernel, close, [reopened])
      if (result === EAGAIN) return wait(copy, plan, tries)
      return result >= 0
        ? Effect.succeed(result)
        : Effect.fail(amend(from.error(copy.name, result), { dest: to.description.path }))
    }
  }
}

/** Copies once, and gives the count. */
export const perform = (copy: Copy, tries = 0): Effect.Effect<number, Errno> => {
  const attempt = <A>(step: () => A): A | Effect.Effect<never, Errno> => {
    try {
      return step()
    } catch (thrown) {
      return Effect.fail(refused(thrown, about(copy.name, copy.from)))
    }
  }
  return unbroken(() =>
    attempt(() => {
      const [{ descriptor: from }, { descriptor: to }] = ends(copy)
      const known = classify(from) || classify(to)
      if (known < 0) return Effect.fail(from.error(copy.name, known))
      const { signature: native } = copy.plan(from, to)
      // These calls have no way to ask whether the disk would be needed.
      if (isAlwaysReady(from) || isAlwaysReady(to)) return offload(native, () => attempt(() => prepare(copy, tries)))
      const job = prepare(copy, tries)
      return "finish" in job ? job.finish(invoke(from.kernel, native, job.args)) : job
    })
  )
}
