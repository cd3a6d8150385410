/**
 * Streams that collect what is written to them.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Growing } from "../../../CStream.ts"
import type { Errno } from "../../../Errno.ts"
import { SEEK_CUR, SEEK_END, SEEK_SET } from "../../../generated/io/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import { u64 } from "../../../Layout.ts"
import { scratch } from "../../allocate.ts"
import * as Check from "../../check.ts"
import { make } from "../../errno.ts"
import { invoke, type KernelImpl, kernelOf } from "../../kernel.ts"
import { type Owner, owning } from "../../owner.ts"
import type { Offset } from "../types.ts"
import { accessOf } from "./mode.ts"
import * as Native from "./native.ts"
import { type Memory, Stream, using } from "./stream.ts"

export class GrowingStream extends Stream implements Growing {
  readonly "~effect-linux/CStream/Growing" = true as const
  /** The address of the two words in which C keeps the data's address and size. */
  private readonly cells: number
  /** C's size shrinks after a seek backwards, although the data is still there. */
  private size = 0
  private last: Uint8Array | undefined = undefined

  constructor(owner: Owner, kernel: KernelImpl, pointer: number, cells: number) {
    super(owner, kernel, pointer, accessOf("w"))
    this.cells = cells
  }

  private cell(index: number): number {
    const bytes = new Uint8Array(u64.size)
    invoke(this.kernel, Native.copyFromC, [bytes, this.cells + index * u64.size, u64.size])
    return Number(u64.unsafeRead(new DataView(bytes.buffer), 0))
  }

  override write(memory: Memory): Effect.Effect<number, Errno> {
    Check.integer("the size of the stream", this.ask(Native.ftell) + memory().length, 0, Check.MAX_COUNT)
    return super.write(memory)
  }

  override flush(syscall: string): Effect.Effect<void, Errno> {
    return Effect.map(super.flush(syscall), () => void (this.size = Math.max(this.size, this.cell(1))))
  }

  override seek(offset: Offset, whence: number): Effect.Effect<void, Errno> {
    return this.after("fseek", this.flush("fseek"), () => {
      const base = whence === SEEK_END ? this.size : whence === SEEK_CUR ? this.ask(Native.ftell) : 0
      return super.seek(Check.integer("the position", base + Number(offset), 0, Check.MAX_COUNT), SEEK_SET)
    })
  }

  private snapshot(syscall: string): Effect.Effect<Uint8Array, Errno> {
    return this.after(syscall, this.flush(syscall), () => {
      const bytes = scratch("the size of the stream", this.size)
      if (bytes.length > 0) invoke(this.kernel, Native.copyFromC, [bytes, this.cell(0), bytes.length])
      return Effect.succeed(bytes)
    })
  }

  contents(): Effect.Effect<Uint8Array, Errno> {
    return Effect.catch(
      using("contents", this, () => this.snapshot("contents")),
      (error) => (this.last === undefined ? Effect.fail(error) : Effect.succeed(this.last.slice()))
    )
  }

  protected finish(): Effect.Effect<void, Errno> {
    return Effect.map(this.snapshot("fclose"), (bytes) => void (this.last = bytes))
  }

  protected dispose(): void {
    invoke(this.kernel, Native.free, [this.cell(0)])
    invoke(this.kernel, Native.free, [this.cells])
  }
}

/**
 * Makes a stream for writing that grows as needed, to less than 2 GiB. `CStream.contents` gives what it holds.
 *
 * @see https://man7.org/linux/man-pages/man3/open_memstream.3.html
 */
export const open_memstream = (): Effect.Effect<Growing, Errno, Kernel | Scope.Scope> =>
  owning((owner, fiber) => {
    const kernel = kernelOf(fiber)
    const cells = invoke(kernel, Native.calloc, [2, u64.size])
    const pointer = cells < 0 ? cells : invoke(kernel, Native.open_memstream, [cells, cells + u64.size])
    if (pointer >= 0) return Effect.succeed(new GrowingStream(owner, kernel, pointer, cells))
    if (cells >= 0) invoke(kernel, Native.free, [cells])
    return Effect.fail(make(-pointer, { syscall: "open_memstream" }))
  })
