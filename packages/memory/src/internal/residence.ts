/**
 * The calls about where the pages of a mapping are. Each may wait for a disk, so all run on a thread.
 */
import { totalmem } from "node:os"
import * as Effect from "effect/Effect"
import type { Errno, Flag, Flags } from "@effect-linux/core"
import {
  Check,
  offload,
  type Raw,
  pageSizeOf,
  Refusal,
  refused,
  type Signature,
  signature
} from "@effect-linux/core/internal"
import * as F from "../generated/mman/flags.ts"
import { type Mapping, rangeOf, usable } from "./handle.ts"
import { zeroed } from "./heap.ts"
import { mappingOf, type Pages, range } from "./pages.ts"
import { settled } from "./run.ts"

/** Part of a buffer, in bytes. A call on pages acts on every page that it touches. */
export interface Range {
  /** 0 unless given. */
  readonly offset?: number | undefined
  /** Left out, it is the rest. */
  readonly length?: number | undefined
}

const Native = {
  msync: signature("msync", "syscall", { ...range, flags: "integer" }),
  madvise: signature("madvise", "syscall", { ...range, advice: "integer" }),
  mlock: signature("mlock", "syscall", range),
  munlock: signature("munlock", "syscall", range),
  mincore: signature("mincore", "syscall", { ...range, vec: "pointer" })
}

interface Touched {
  readonly block: Pages
  readonly count: number
  readonly bytes: number
  /** Whether the pages hold nothing of the mapping but the range. */
  readonly exact: boolean
}

/** `more` gives the arguments after the address and the length. */
const onPages = (
  native: Signature,
  mapping: unknown,
  part: Range | undefined,
  more: (pages: Touched) => Array<Raw>
): Effect.Effect<void, Errno> =>
  offload<void, Errno, never>(native, () => {
    try {
      const { length: wanted, offset: from } = Check.options("range", part, ["offset", "length"])
      const { block, length: total } = mappingOf(mapping)
      const [offset, length] = rangeOf(total, from, wanted)
      const end = offset + length
      if (end > block.size) throw new Refusal("mapping was cut short by mremap", "EFAULT")
      const page = pageSizeOf(block.kernel)
      const start = offset - (offset % page)
      const bytes = length === 0 ? 0 : end - start
      const exact = start === offset && (end % page === 0 || end === block.size)
      const args = [
        block.address + BigInt(start),
        bytes,
        ...more({ block, count: Math.ceil(bytes / page), bytes, exact })
      ]
      return { kernel: block.kernel, args, held: [block.lease], finish: (result) => settled(native.name, result) }
    } catch (thrown) {
      return Effect.fail(refused(thrown, { syscall: native.name }))
    }
  })

/**
 * Writes a shared mapping's changes to its file, and with `MS_SYNC`, the default, waits until they are on the device.
 *
 * @see https://man7.org/linux/man-pages/man2/msync.2.html
 */
export const msync = (mapping: Mapping, flags: Flags<"MS"> = F.MS_SYNC, range?: Range): Effect.Effect<void, Errno> =>
  onPages(Native.msync, mapping, range, () => [Check.flags("flags", flags)])

// The kernel would kill some process, not necessarily this one, to find the room.
const checkRoom = ({ bytes }: Touched): Array<Raw> => {
  if (bytes > totalmem()) throw new Refusal(`${bytes} bytes are more than this machine's memory`, "ENOMEM")
  return []
}

const isKnownAdvice = (advice: unknown): boolean =>
  Object.entries(F).some(([name, value]) => name.startsWith("MADV_") && value === advice)

/**
 * Tells the kernel how the pages will be used. Advice that changes their contents (`MADV_FREE`, `MADV_REMOVE`, and
 * `MADV_DONTNEED` on a private mapping) takes a mutable mapping and whole pages. Advice that this package does not
 * export, such as `MADV_HWPOISON`, is refused.
 *
 * @see https://man7.org/linux/man-pages/man2/madvise.2.html
 */
export const madvise = (mapping: Mapping, advice: Flag<"MADV">, range?: Range): Effect.Effect<void, Errno> =>
  onPages(Native.madvise, mapping, range, (pages) => {
    if (!isKnownAdvice(advice)) Check.refuse("advice", "one of this package's MADV constants", advice)
    const { backing, shared } = pages.block.origin
    const discards = advice === F.MADV_FREE || advice === F.MADV_REMOVE || advice === F.MADV_DONTNEED
    if (discards && (backing.kind === "device" || backing.hugePage !== undefined)) {
      throw new Refusal("the pages of a device, and huge pages, might not come back if they were discarded")
    }
    if (discards && !(shared && advice === F.MADV_DONTNEED)) {
      usable("mapping", mapping, true)
      if (!pages.exact) throw new Refusal("advice that discards data takes whole pages")
    }
    if (advice === F.MADV_POPULATE_READ || advice === F.MADV_POPULATE_WRITE) checkRoom(pages)
    return [advice]
  })

/**
 * Brings the pages in and keeps them in memory, until `munlock` or the end of the mapping.
 *
 * @see https://man7.org/linux/man-pages/man2/mlock.2.html
 */
export const mlock = (mapping: Mapping, range?: Range): Effect.Effect<void, Errno> =>
  onPages(Native.mlock, mapping, range, checkRoom)

/**
 * Lets the pages leave memory again.
 *
 * @see https://man7.org/linux/man-pages/man2/munlock.2.html
 */
export const munlock = (mapping: Mapping, range?: Range): Effect.Effect<void, Errno> =>
  onPages(Native.munlock, mapping, range, () => [])

const MAX_PAGES = 2 ** 26

/**
 * Gives a byte for each page, up to 2^26 of them: 1 if it is in memory, and 0 if not.
 *
 * @see https://man7.org/linux/man-pages/man2/mincore.2.html
 */
export const mincore = (mapping: Mapping, range?: Range): Effect.Effect<Uint8Array<ArrayBuffer>, Errno> =>
  Effect.suspend(() => {
    let vector: Uint8Array<ArrayBuffer>
    const filled = onPages(Native.mincore, mapping, range, ({ count }) => [
      (vector = zeroed(Check.integer("the number of pages", count, 0, MAX_PAGES)))
    ])
    return Effect.map(filled, () => vector.map((byte) => byte & 1))
  })
