/**
 * Transfers that go on until everything is moved.
 */
import { Buffer } from "node:buffer"
import * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import { IOV_MAX } from "../../generated/io/defs.ts"
import * as Check from "../check.ts"
import { type Descriptor, descriptorOf } from "../descriptor.ts"
import { amend, failure } from "../errno.ts"
import { about, checked } from "../fail.ts"
import { rewind } from "./file.ts"
import { checkParts, onceThen } from "./once.ts"
import * as Op from "./operations.ts"

const MAX_PARTS = 2 ** 24

class Progress {
  /** The part that is under way, and how much of it is done. */
  index = 0
  skip = 0
  total = 0
  readonly sizes: ReadonlyArray<number>

  constructor(sizes: ReadonlyArray<number>) {
    this.sizes = sizes
    this.advance(0)
  }

  get finished(): boolean {
    return this.index === this.sizes.length
  }

  readonly advance = (count: number): number => {
    this.total += count
    this.skip += count
    while (!this.finished && this.skip >= this.sizes[this.index]!) this.skip -= this.sizes[this.index++]!
    return count
  }
}

/** Gives what an interrupted read had taken to the next one. Bytes that cannot be read twice are kept here. */
export const putBack = (fd: Descriptor, views: ReadonlyArray<Uint8Array>, count: number): void => {
  const { description } = fd
  if (count === 0 || description.kind === "memory" || (description.kind === "file" && rewind(fd, count))) return
  const intact = views.filter((bytes) => bytes.length > 0)
  const taken = Op.listOf(Op.slice(intact, 0, count))
  description.unread = Buffer.concat(description.unread === undefined ? taken : [...taken, description.unread])
  // The kernel will not tell those who wait already.
  fd.kernel.reactor.wakeAll((waiting) => waiting.description === description)
}

/** Gives the count, which is short only if a read met the end of the file. An error says how much was transferred. */
export const full = (op: Op.Operation, fd: unknown, memory: unknown, offset?: unknown): Effect.Effect<number, Errno> =>
  checked({ ...about(op.name, fd), transferred: 0 }, () => {
    const descriptor = descriptorOf("fd", fd)
    const start = op.positioned ? Check.offset("offset", offset) : undefined
    const views = checkParts(op, memory, MAX_PARTS)
    const given = op.vectored ? (memory as ReadonlyArray<unknown>) : [memory]
    // A string is encoded once. Memory stays as it was given, so that each attempt sees whether it has been released.
    const parts = views.map((bytes, index) => (typeof given[index] === "string" ? bytes : given[index]))
    const progress = new Progress(views.map((bytes) => bytes.length))

    const step = (): Effect.Effect<number, Errno> => {
      const { advance, index, skip, total } = progress
      const rest = op.vectored ? parts.slice(index, index + IOV_MAX) : parts[0]
      return Effect.flatMap(onceThen(op, fd, rest, Op.advance(start, total), skip, advance), (count) => {
        if (progress.finished || (count === 0 && !op.write)) return Effect.succeed(progress.total)
        return count > 0 ? step() : Effect.fail(descriptor.error(op.name, failure("EIO"), "it took no bytes"))
      })
    }

    const all = Effect.mapError(step(), (error) => amend(error, { transferred: progress.total }))
    if (op.write || op.positioned) return all
    return Effect.onInterrupt(all, () => Effect.sync(() => putBack(descriptor, views, progress.total)))
  })
