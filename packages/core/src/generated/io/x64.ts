// Generated from native-defs/areas/io.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"
import { timespec } from "./shared.ts"

export const O_DIRECTORY = 65536
export const O_NOFOLLOW = 131072
export const O_DIRECT = 16384
export const O_TMPFILE = 4259840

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

export const epoll_event = /* @__PURE__ */ (() => Layout.packed({
  events: Layout.u32,
  data: Layout.u64
}, { name: "epoll_event" }))()
