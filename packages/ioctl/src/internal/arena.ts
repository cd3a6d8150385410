/**
 * Memory that an inaccessible page follows. Arenas are mapped when first needed and reused for good: as they are never
 * unmapped, no view of one can outlive its memory, and a driver that keeps an address can do no harm with it.
 */
import { Cell as Bytes, invoke, type KernelImpl, Refusal, signature } from "@effect-linux/core/internal"
import { MADV_DONTNEED, MAP_ANONYMOUS, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE } from "../generated/ioctl/defs.ts"

// A multiple of every page size that Linux has on the supported CPUs.
const GUARD = 2 ** 16

/** The most bytes that can be guarded. */
export const LARGEST: number = 2 ** 24

const CAPACITIES = [2 ** 16, 2 ** 20, LARGEST]
const MOST_RESERVED = 2 ** 30
const LARGEST_KEPT_CELL = 1024

// Under a name of their own, so that a fault that is meant for the program's mappings does not hit these.
const helper = (as: string, ...params: Array<string>) =>
  signature(
    "ioctlArena",
    "syscall",
    params.map((name) => ({ name, role: "integer" as const })),
    { as }
  )

const Native = {
  mmap: helper("mmap", "addr", "size", "prot", "flags", "fd", "offset"),
  mprotect: helper("mprotect", "addr", "size", "prot"),
  munmap: helper("munmap", "addr", "size"),
  madvise: helper("madvise", "addr", "size", "advice")
}

/** The last bytes of an arena. */
export interface Cell {
  readonly arena: Arena
  readonly size: number
  readonly bytes: Bytes
  readonly view: DataView
}

interface Arena {
  readonly start: number
  readonly capacity: number
  readonly buffer: ArrayBuffer
  readonly pool: Array<Arena>
  /** By size, because a `DataView` is slow to make. */
  readonly cells: Array<Cell | undefined>
}

const pools = CAPACITIES.map((): Array<Arena> => [])
let reserved = 0

const map = (kernel: KernelImpl, capacity: number, pool: Array<Arena>): Arena => {
  const total = capacity + GUARD
  if (reserved + total > MOST_RESERVED) throw new Refusal("calls already hold 1 GiB of guarded memory", "ENOMEM")
  const start = invoke(kernel, Native.mmap, [0, total, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0])
  if (start <= 0 || invoke(kernel, Native.mprotect, [start, capacity, PROT_READ | PROT_WRITE]) < 0) {
    if (start > 0) invoke(kernel, Native.munmap, [start, total])
    throw new Refusal("cannot map memory for the argument", "ENOMEM")
  }
  reserved += total
  const cells = Array.from<Cell | undefined>({ length: LARGEST_KEPT_CELL + 1 })
  return { start, capacity, buffer: kernel.unsafeView(BigInt(start), capacity), pool, cells }
}

const cellOf = (arena: Arena, size: number): Cell => {
  const bytes = new Bytes(arena.buffer, arena.capacity - size, size)
  return { arena, size, bytes, view: bytes.view }
}

const arenaFor = (kernel: KernelImpl, name: string, size: number): Arena => {
  const rank = CAPACITIES.findIndex((capacity) => size <= capacity)
  if (rank === -1) throw new Refusal(`${name} has ${size} bytes, but the limit is 16 MiB`)
  return pools[rank]!.pop() ?? map(kernel, CAPACITIES[rank]!, pools[rank]!)
}

// The cell that came back last stays out of its pool, as the next call mostly wants the same size.
let latest: Cell | undefined

const fetch = (kernel: KernelImpl, name: string, size: number): Cell => {
  latest?.arena.pool.push(latest.arena)
  latest = undefined
  const arena = arenaFor(kernel, name, size)
  return size <= LARGEST_KEPT_CELL ? (arena.cells[size] ??= cellOf(arena, size)) : cellOf(arena, size)
}

/** Lends `size` zeroed bytes that end at a guard page. */
export const take = (kernel: KernelImpl, name: string, size: number): Cell => {
  const cell = latest?.size === size ? latest : fetch(kernel, name, size)
  latest = undefined
  cell.bytes.clear()
  return cell
}

/** Takes a cell back. The pages of a large one return to the system. */
export const give = (kernel: KernelImpl, cell: Cell): void => {
  const { arena } = cell
  if (arena.pool !== pools[0]) invoke(kernel, Native.madvise, [arena.start, arena.capacity, MADV_DONTNEED])
  if (latest === undefined) latest = cell
  else arena.pool.push(arena)
}

/** Where a cell starts. */
export const addressOf = ({ arena, bytes }: Cell): bigint => BigInt(arena.start + bytes.byteOffset)
