// Generated from native-defs/areas/mman.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"
import { timespec } from "./shared.ts"

export const stat = /* @__PURE__ */ (() => Layout.struct({
  st_dev: Layout.u64,
  st_ino: Layout.u64,
  st_mode: Layout.u32,
  st_nlink: Layout.map(Layout.u32, { decode: BigInt, encode: (value: number | bigint) => Number(value) }),
  st_uid: Layout.u32,
  st_gid: Layout.u32,
  st_rdev: Layout.u64,
  st_size: Layout.at(48, Layout.i64),
  st_blksize: Layout.map(Layout.i32, { decode: BigInt, encode: (value: number | bigint) => Number(value) }),
  st_blocks: Layout.i64,
  st_atim: timespec,
  st_mtim: timespec,
  st_ctim: timespec
}, { name: "stat", size: 128 }))()
