// Generated from native-defs/areas/mman.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"
import { timespec } from "./shared.ts"

export const stat = /* @__PURE__ */ (() => Layout.struct({
  st_dev: Layout.u64,
  st_ino: Layout.u64,
  st_nlink: Layout.u64,
  st_mode: Layout.u32,
  st_uid: Layout.u32,
  st_gid: Layout.u32,
  st_rdev: Layout.u64,
  st_size: Layout.i64,
  st_blksize: Layout.i64,
  st_blocks: Layout.i64,
  st_atim: timespec,
  st_mtim: timespec,
  st_ctim: timespec
}, { name: "stat", size: 144 }))()
