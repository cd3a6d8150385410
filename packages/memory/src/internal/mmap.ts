import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Errno, type Fd, type Kernel } from "@effect-linux/core"
import {
  about,
  Check,
  checked,
  cutting,
  descriptorOf,
  invoke,
  type KernelImpl,
  type Owner,
  owning,
  pageSizeOf,
  Refusal
} from "@effect-linux/core/internal"
import { MAP_ANONYMOUS, MAP_NORESERVE, MAP_PRIVATE, MAP_SHARED } from "../generated/mman/defs.ts"
import { PROT_READ, PROT_WRITE } from "../generated/mman/flags.ts"
import { type Backing, backingOf, checkExtent } from "./backing.ts"
import type { Mapping } from "./handle.ts"
import { Native, type Origin, Pages } from "./pages.ts"
import { withKernel } from "./run.ts"

/** What to map of a file or a device, and how. */
export interface MapOptions<Mutable extends boolean = boolean> {
  /** Left out, it is the rest of a regular file or a block device. */
  readonly length?: number | bigint | undefined
  /** A multiple of the page size; 0 unless given. */
  readonly offset?: number | bigint | undefined
  /** False unless given. */
  readonly mutable?: Mutable | undefined
  /** Whether writes reach the file and other processes; true unless given. If not, a page is copied when written. */
  readonly shared?: boolean | undefined
  /** `MAP_NORESERVE`: lets a private mapping be larger than the memory that could back it. */
  readonly noReserve?: boolean | undefined
}

/** How to map memory that has no file. */
export interface AnonymousOptions<Mutable extends boolean = boolean> extends Pick<MapOptions, "noReserve"> {
  readonly length: number | bigint
  /** True unless given. */
  readonly mutable?: Mutable | undefined
  /** False unless given. */
  readonly shared?: boolean | undefined
}

const common = ["length", "mutable", "shared", "noReserve"] as const

/** The size of a page, which the offsets of mappings are multiples of. */
export const pageSize: Effect.Effect<number, never, Kernel> = withKernel((kernel) => Effect.succeed(pageSizeOf(kernel)))

export const checkLength = (value: unknown): number =>
  Number(Check.wide("length", value, 1n, BigInt(Number.MAX_SAFE_INTEGER)))

const restOf = ({ size }: Backing, offset: bigint): bigint => {
  if (size === undefined) throw new Refusal("length must be given, as only a file or a block device has a size")
  if (offset >= size) throw new Refusal(`there is nothing to map at offset ${offset} of ${size} bytes`, "ENXIO")
  return size - offset
}

const map = <Mutable extends boolean>(
  owner: Owner,
  kernel: KernelImpl,
  origin: Origin,
  length: number,
  mutable: boolean,
  noReserve: boolean
): Effect.Effect<Mapping<Mutable>, Errno> => {
  const { backing, fd, offset, shared } = origin
  // A huge page that was not reserved is a SIGBUS when the pool is empty.
  const reserve = noReserve && backing.hugePage === undefined ? MAP_NORESERVE : 0
  const flags = (shared ? MAP_SHARED : MAP_PRIVATE) | (fd === undefined ? MAP_ANONYMOUS : 0) | reserve
  const protection = mutable ? PROT_READ | PROT_WRITE : PROT_READ
  // Linux sizes the object behind a shared mapping of /dev/zero without regard to the offset.
  const position = backing.kind === "anonymous" ? 0 : offset
  const result = invoke(kernel, Native.mmap, [0, length, protection, flags, fd?.number ?? -1, position])
  if (result < 0) return Effect.fail(Errno.make(-result, about("mmap", fd)))
  const pages = new Pages(owner, kernel, BigInt(result), length, origin)
  pages.writable = mutable
  return Effect.succeed(pages.mapping(mutable))
}

/**
 * Maps a file, a memfd or a device for as long as the scope lasts; the descriptor may be closed sooner. Asking for more
 * than a regular file or a block device has fails with `ENXIO`.
 *
 * If something outside this library cuts the file short, touching the lost pages is a SIGBUS. Seal a memfd with
 * `F_SEAL_SHRINK` to rule that out.
 *
 * @see https://man7.org/linux/man-pages/man2/mmap.2.html
 */
export const mmap = <Mutable extends boolean = false>(
  fd: Fd,
  options?: MapOptions<Mutable>
): Effect.Effect<Mapping<NoInfer<Mutable>>, Errno, Scope.Scope> =>
  owning((owner) =>
    checked(about("mmap", fd), function attempt(): Effect.Effect<Mapping<Mutable>, Errno> {
      if (cutting.count > 0) return cutting.whenIdle(() => checked(about("mmap", fd), attempt))
      const given = Check.options("options", options, [...common, "offset"])
      const { length: wanted, mutable, noReserve, offset: start = 0, shared } = given
      const descriptor = descriptorOf("fd", fd)
      const page = pageSizeOf(descriptor.kernel)
      const offset = BigInt(Check.offset("offset", start))
      if (offset % BigInt(page) !== 0n) Check.refuse("offset", `a multiple of the page size, ${page}`, offset)
      const backing = backingOf(descriptor, page)
      if (typeof backing === "number") return Effect.fail(descriptor.error("mmap", backing))
      const length = checkLength(wanted === undefined ? restOf(backing, offset) : wanted)
      checkExtent(backing, offset, length)
      // munmap would refuse any other length.
      if (length % (backing.hugePage ?? 1) !== 0) Check.refuse("length", `a multiple of ${backing.hugePage}`, length)
      const origin = { fd: descriptor, backing, offset, shared: Check.boolean("shared", shared, true) }
      return map(
        owner,
        descriptor.kernel,
        origin,
        length,
        Check.boolean("mutable", mutable),
        Check.boolean("noReserve", noReserve)
      )
    })
  )

/**
 * Maps zeroed memory for as long as the scope lasts.
 *
 * @see https://man7.org/linux/man-pages/man2/mmap.2.html
 */
export const mmapAnonymous = <Mutable extends boolean = true>(
  options: AnonymousOptions<Mutable>
): Effect.Effect<Mapping<NoInfer<Mutable>>, Errno, Kernel | Scope.Scope> =>
  owning((owner) =>
    withKernel((kernel) =>
      checked({ syscall: "mmap" }, () => {
        const { length, mutable, noReserve, shared } = Check.options("options", options, common)
        const backing = { kind: "anonymous" } as const
        const origin = { fd: undefined, backing, offset: 0n, shared: Check.boolean("shared", shared) }
        const size = checkLength(length)
        return map(
          owner,
          kernel,
          origin,
          size,
          Check.boolean("mutable", mutable, true),
          Check.boolean("noReserve", noReserve)
        )
      })
    )
  )
