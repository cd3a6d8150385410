// Generated from native-defs/areas/io.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"
import { timespec } from "./shared.ts"

export const O_DIRECTORY = 16384
export const O_NOFOLLOW = 32768
export const O_DIRECT = 65536
export const O_TMPFILE = 4210688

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

export const epoll_event = /* @__PURE__ */ (() => Layout.struct({
  events: Layout.u32,
  data: Layout.u64
}, { name: "epoll_event" }))()
