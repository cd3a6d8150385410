import type { Effect, Scope } from "effect"
import { type Errno, type Fd, type Flags, type Kernel, Layout, Sys } from "effect-linux/core"
import { MADV_FREE, Memory, MS_SYNC, PROT_READ, PROT_WRITE } from "effect-linux/memory"

declare const fd: Fd
declare const loose: Memory<true, false, "gc">
declare const frozen: Memory<false, true, "gc">
declare const mapping: Memory.Mapping<true>
declare const unsure: Memory.Mapping
declare const flag: boolean
declare const protection: Flags<"PROT">

type Gives<A, R = never> = Effect.Effect<A, Errno, R>

export const writable: Gives<Memory.Mapping<true>, Scope.Scope> = Memory.mmap(fd, { mutable: true, shared: true })
export const plain: Gives<Memory.Mapping<false>, Scope.Scope> = Memory.mmap(fd)
export const anonymous: Gives<Memory.Mapping<true>, Kernel | Scope.Scope> = Memory.mmapAnonymous({ length: 1 })
export const sealed: Gives<Memory.Mapping<false>> = Memory.mprotect(mapping, PROT_READ)
export const opened: Gives<Memory.Mapping<true>> = Memory.mprotect(unsure, [PROT_READ, PROT_WRITE])
export const pinned: Gives<Memory<true, true, "gc">, Kernel> = Memory.pin(loose)
export const copy: Gives<Memory<false, true, "gc">> = Memory.freeze(mapping)
export const thawed: Gives<Memory<true, true, "gc">> = Memory.thaw(frozen)
export const part: Gives<Memory<true, true, "scope">> = Memory.slice(mapping, 1)
export const wide: Gives<bigint> = Memory.read(frozen, Layout.u64be)
export const sent: Gives<number> = Sys.writeBuf(fd, frozen)

// @ts-expect-error An immutable buffer has no view.
Memory.bytes(frozen)
// @ts-expect-error Nor has one that may be immutable.
Memory.bytes(unsure)
// @ts-expect-error It cannot be written,
Memory.write(frozen, Layout.u8, 1)
// @ts-expect-error filled,
Memory.fill(frozen, 0)
// @ts-expect-error copied into,
Memory.copy(frozen, loose)
// @ts-expect-error or read into.
Sys.readBuf(fd, frozen)
// @ts-expect-error An unpinned buffer has no address.
Memory.address(loose)
// @ts-expect-error The value must suit the layout.
Memory.write(loose, Layout.u32, 1n)
// @ts-expect-error Only a mapping can be synced.
Memory.msync(frozen)
// @ts-expect-error A slice is no mapping.
export const sliced: Gives<Memory.Mapping> = Memory.slice(mapping, 1)
// @ts-expect-error A mapping needs a scope.
export const unscoped: Gives<Memory.Mapping> = Memory.mmap(fd)
// @ts-expect-error The type that is wanted does not make a mapping mutable.
export const wished: Gives<Memory.Mapping<true>, Scope.Scope> = Memory.mmap(fd, { length: 1 })
// @ts-expect-error Nor does a flag that may be false,
export const perhaps: Gives<Memory.Mapping<true>, Scope.Scope> = Memory.mmap(fd, { mutable: flag })
// @ts-expect-error or a protection that is not known.
export const unknown: Gives<Memory.Mapping<true>> = Memory.mprotect(mapping, protection)
// @ts-expect-error A scope's memory is not the collector's.
export const owned: Memory<true, true, "gc"> = mapping
// @ts-expect-error A symbol is immutable unless it is loaded as mutable.
export const symbol: Effect.Effect<Memory<true>, unknown, unknown> = Memory.loadSymbol("a")
// @ts-expect-error A flag of another family.
Memory.madvise(mapping, MS_SYNC)
// @ts-expect-error The same.
Memory.mprotect(mapping, MADV_FREE)
// @ts-expect-error The same.
Sys.open("a", PROT_READ)
// @ts-expect-error This form takes a pinned buffer,
Memory.embedPinnedBuffer(loose)
// @ts-expect-error and this an unpinned one.
Memory.embedUnpinnedBuffer(frozen)
