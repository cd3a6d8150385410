/**
 * The calls that take addresses away from views and threads.
 */
import * as Effect from "effect/Effect"
import { Errno, type Flag, type Flags } from "@effect-linux/core"
import {
  Check,
  checked,
  cutting,
  descriptorOf,
  invoke,
  pageSizeOf,
  Refusal,
  signature
} from "@effect-linux/core/internal"
import { MREMAP_MAYMOVE } from "../generated/mman/defs.ts"
import { PROT_EXEC, PROT_READ, PROT_WRITE } from "../generated/mman/flags.ts"
import { backingOf, checkExtent } from "./backing.ts"
import type { Mapping } from "./handle.ts"
import { checkLength } from "./mmap.ts"
import { mappingOf, type Pages, range } from "./pages.ts"

const Native = {
  mprotect: signature("mprotect", "syscall", { ...range, prot: "integer" }),
  mremap: signature("mremap", "syscall", { ...range, newLength: "integer", flags: "integer" })
}

/** Runs `body` when no thread is using the mapping or cutting a file. It may have been released during the wait. */
const whenIdle = <A>(
  syscall: string,
  mapping: unknown,
  body: (span: ReturnType<typeof mappingOf>) => A | number
): Effect.Effect<A, Errno> =>
  checked({ syscall }, () => {
    const span = mappingOf(mapping)
    // Checking again must not take a step of its own, in which a thread could start.
    const busy = [span.block.lease, cutting].find((lease) => lease.count > 0)
    if (busy !== undefined) return busy.whenIdle(() => whenIdle(syscall, mapping, body))
    const result = body(span)
    return typeof result === "number" ? Effect.fail(Errno.make(-result, { syscall })) : Effect.succeed(result)
  })

type NamesOf<P> = (P extends ReadonlyArray<infer Each> ? Each : P) extends Flag<"PROT", infer Name> ? Name : never

/** Whether flags of this type allow writing. */
export type Writes<P> = string extends NamesOf<P> ? boolean : "PROT_WRITE" extends NamesOf<P> ? true : false

/**
 * Changes the protection of a whole mapping, and gives it anew with the type to match. Taking a right away empties its
 * views, even if the call fails. Older buffers over it stay, and fail with `EFAULT` at what is no longer allowed.
 *
 * @see https://man7.org/linux/man-pages/man2/mprotect.2.html
 */
export const mprotect = <const P extends Flags<"PROT">>(
  mapping: Mapping,
  protection: P
): Effect.Effect<Mapping<Writes<P>>, Errno> =>
  whenIdle("mprotect", mapping, ({ block }) => {
    const flags = Check.flags("protection", protection)
    if ((flags & ~(PROT_READ | PROT_WRITE | PROT_EXEC)) !== 0) Check.refuse("protection", "PROT flags", flags)
    const readable = (flags & PROT_READ) !== 0
    const writable = (flags & PROT_WRITE) !== 0
    if (writable && !readable) throw new Refusal("PROT_WRITE needs PROT_READ")
    if ((block.readable && !readable) || (block.writable && !writable)) block.recall()
    const result = invoke(block.kernel, Native.mprotect, [block.address, block.size, flags])
    // A failure can leave some pages changed, so unless that can be undone only what both settings allow is safe.
    const before = (block.readable ? PROT_READ : 0) | (block.writable ? PROT_WRITE : 0)
    if (result < 0 && invoke(block.kernel, Native.mprotect, [block.address, block.size, before]) >= 0) return result
    block.readable = readable && (result >= 0 || block.readable)
    block.writable = writable && (result >= 0 || block.writable)
    return result < 0 ? result : block.mapping<Writes<P>>(writable)
  })

/** A negative result is an errno. */
const checkGrowth = ({ kernel, origin }: Pages, length: number): number => {
  const { kind } = origin.backing
  if (kind === "device") throw new Refusal("a mapping of a device cannot grow")
  if (kind === "anonymous") {
    if (origin.shared) throw new Refusal("a shared anonymous mapping cannot grow; map a memfd")
    return 0
  }
  const backing = backingOf(descriptorOf("the descriptor, which tells the file's size,", origin.fd), pageSizeOf(kernel))
  if (typeof backing === "number") return backing
  checkExtent(backing, origin.offset, length)
  return 0
}

/**
 * Changes the length of a mapping, which may move, and gives it anew. It empties its views, even if the kernel then
 * refuses. Older buffers over it stay for as long as they fit. To grow a file's mapping, extend the file first and keep
 * the descriptor open.
 *
 * @see https://man7.org/linux/man-pages/man2/mremap.2.html
 */
export const mremap = <Mutable extends boolean>(
  mapping: Mapping<Mutable>,
  length: number | bigint
): Effect.Effect<Mapping<Mutable>, Errno> =>
  whenIdle("mremap", mapping, ({ block, mutable }) => {
    const size = checkLength(length)
    if (block.holds > 0) throw new Refusal("a scope still holds the mapping's address", "EBUSY")
    if (block.origin.backing.hugePage !== undefined)
      throw new Refusal("a mapping of huge pages cannot change its length")
    const allowed = size > block.size ? checkGrowth(block, size) : 0
    if (allowed < 0) return allowed
    block.recall()
    const result = invoke(block.kernel, Native.mremap, [block.address, block.size, size, MREMAP_MAYMOVE])
    if (result < 0) return result
    block.moved(BigInt(result), size)
    return block.mapping<Mutable>(mutable)
  })
