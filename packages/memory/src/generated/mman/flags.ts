// Generated from native-defs/areas/mman.ts by `npm run defs`. Do not edit.

import type { Flag } from "@effect-linux/core"

export const PROT_READ = 1 as Flag<"PROT", "PROT_READ">
export const PROT_WRITE = 2 as Flag<"PROT", "PROT_WRITE">
export const PROT_EXEC = 4 as Flag<"PROT", "PROT_EXEC">
export const PROT_NONE = 0 as Flag<"PROT", "PROT_NONE">
export const MS_ASYNC = 1 as Flag<"MS", "MS_ASYNC">
export const MS_SYNC = 4 as Flag<"MS", "MS_SYNC">
export const MS_INVALIDATE = 2 as Flag<"MS", "MS_INVALIDATE">
export const MADV_NORMAL = 0 as Flag<"MADV", "MADV_NORMAL">
export const MADV_RANDOM = 1 as Flag<"MADV", "MADV_RANDOM">
export const MADV_SEQUENTIAL = 2 as Flag<"MADV", "MADV_SEQUENTIAL">
export const MADV_WILLNEED = 3 as Flag<"MADV", "MADV_WILLNEED">
export const MADV_DONTNEED = 4 as Flag<"MADV", "MADV_DONTNEED">
export const MADV_FREE = 8 as Flag<"MADV", "MADV_FREE">
export const MADV_REMOVE = 9 as Flag<"MADV", "MADV_REMOVE">
export const MADV_COLD = 20 as Flag<"MADV", "MADV_COLD">
export const MADV_PAGEOUT = 21 as Flag<"MADV", "MADV_PAGEOUT">
export const MADV_POPULATE_READ = 22 as Flag<"MADV", "MADV_POPULATE_READ">
export const MADV_POPULATE_WRITE = 23 as Flag<"MADV", "MADV_POPULATE_WRITE">
export const MADV_DONTFORK = 10 as Flag<"MADV", "MADV_DONTFORK">
export const MADV_DOFORK = 11 as Flag<"MADV", "MADV_DOFORK">
export const MADV_MERGEABLE = 12 as Flag<"MADV", "MADV_MERGEABLE">
export const MADV_UNMERGEABLE = 13 as Flag<"MADV", "MADV_UNMERGEABLE">
export const MADV_HUGEPAGE = 14 as Flag<"MADV", "MADV_HUGEPAGE">
export const MADV_NOHUGEPAGE = 15 as Flag<"MADV", "MADV_NOHUGEPAGE">
export const MADV_DONTDUMP = 16 as Flag<"MADV", "MADV_DONTDUMP">
export const MADV_DODUMP = 17 as Flag<"MADV", "MADV_DODUMP">
export const MADV_WIPEONFORK = 18 as Flag<"MADV", "MADV_WIPEONFORK">
export const MADV_KEEPONFORK = 19 as Flag<"MADV", "MADV_KEEPONFORK">
