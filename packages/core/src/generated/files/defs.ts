// Generated from native-defs/areas/files.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"

export const MAX_HANDLE_SZ = 128
export const XATTR_SIZE_MAX = 65536
export const XATTR_LIST_MAX = 65536
export const SOL_SOCKET = 1
export const SO_SNDBUF = 7
export const DIRENT_NAME_OFFSET = 19
export const DT_UNIT = 4096

export const dirent64 = /* @__PURE__ */ (() => Layout.struct({
  d_ino: Layout.u64,
  d_off: Layout.i64,
  d_reclen: Layout.u16,
  d_type: Layout.u8
}, { name: "dirent64", size: 280 }))()

export const statx_timestamp = /* @__PURE__ */ (() => Layout.struct({
  tv_sec: Layout.i64,
  tv_nsec: Layout.u32
}, { name: "statx_timestamp" }))()

export const statx = /* @__PURE__ */ (() => Layout.struct({
  stx_mask: Layout.u32,
  stx_blksize: Layout.u32,
  stx_attributes: Layout.u64,
  stx_nlink: Layout.u32,
  stx_uid: Layout.u32,
  stx_gid: Layout.u32,
  stx_mode: Layout.u16,
  stx_ino: Layout.u64,
  stx_size: Layout.u64,
  stx_blocks: Layout.u64,
  stx_attributes_mask: Layout.u64,
  stx_atime: statx_timestamp,
  stx_btime: statx_timestamp,
  stx_ctime: statx_timestamp,
  stx_mtime: statx_timestamp,
  stx_rdev_major: Layout.u32,
  stx_rdev_minor: Layout.u32,
  stx_dev_major: Layout.u32,
  stx_dev_minor: Layout.u32,
  stx_mnt_id: Layout.u64,
  stx_dio_mem_align: Layout.u32,
  stx_dio_offset_align: Layout.u32
}, { name: "statx", size: 256 }))()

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
  f_flags: Layout.i64
}, { name: "statfs", size: 120 }))()

export const open_how = /* @__PURE__ */ (() => Layout.struct({
  flags: Layout.u64,
  mode: Layout.u64,
  resolve: Layout.u64
}, { name: "open_how" }))()

export const file_handle = /* @__PURE__ */ (() => Layout.struct({
  handle_bytes: Layout.u32,
  handle_type: Layout.i32
}, { name: "file_handle" }))()
