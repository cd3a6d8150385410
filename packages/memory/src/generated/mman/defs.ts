// Generated from native-defs/areas/mman.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"
import * as arm64 from "./arm64.ts"
import * as x64 from "./x64.ts"

const isArm64 = process.arch === "arm64"

export * from "./shared.ts"

export const MAP_NORESERVE = 16384
export const MAP_SHARED = 1
export const MAP_PRIVATE = 2
export const MAP_FIXED = 16
export const MAP_ANONYMOUS = 32
export const S_IFMT = 61440
export const S_IFCHR = 8192
export const S_IFBLK = 24576
export const S_IFREG = 32768
export const S_IFSOCK = 49152
export const AF_PACKET = 17
export const AF_XDP = 44
export const SOL_SOCKET = 1
export const SO_DOMAIN = 39
export const MREMAP_MAYMOVE = 1
export const HUGETLBFS_MAGIC = 2508478710
export const MEM_MAJOR = 1
export const BLKGETSIZE64 = 0x80081272
export const stat = isArm64 ? arm64.stat : x64.stat

export const __fsid_t = /* @__PURE__ */ (() => Layout.struct({
  __val: Layout.array(Layout.i32, 2)
}, { name: "__fsid_t" }))()

export const statfs = /* @__PURE__ */ (() => Layout.struct({
  f_type: Layout.i64,
  f_bsize: Layout.i64,
  f_blocks: Layout.u64,
  f_bfree: Layout.u64,
  f_bavail: Layout.u64,
  f_files: Layout.u64,
  f_ffree: Layout.u64,
  f_fsid: __fsid_t,
  f_namelen: Layout.i64,
  f_frsize: Layout.i64,
  f_flags: Layout.i64,
  f_spare: Layout.array(Layout.i64, 4)
}, { name: "statfs" }))()
