// Generated from native-defs/areas/block.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"

export const LO_FLAGS_READ_ONLY = 1
export const LO_FLAGS_AUTOCLEAR = 4
export const LO_FLAGS_PARTSCAN = 8
export const LO_FLAGS_DIRECT_IO = 16
export const LO_NAME_SIZE = 64
export const LOOP_MAJOR = 7
export const BLKROSET = 0x125d
export const BLKROGET = 0x125e
export const BLKRRPART = 0x125f
export const BLKFLSBUF = 0x1261
export const BLKSSZGET = 0x1268
export const BLKGETSIZE64 = 0x80081272
export const BLKDISCARD = 0x1277
export const BLKIOMIN = 0x1278
export const BLKIOOPT = 0x1279
export const BLKALIGNOFF = 0x127a
export const BLKPBSZGET = 0x127b
export const BLKZEROOUT = 0x127f
export const LOOP_SET_STATUS64 = 0x4c04
export const LOOP_GET_STATUS64 = 0x4c05
export const LOOP_SET_CAPACITY = 0x4c07
export const LOOP_CONFIGURE = 0x4c0a
export const LOOP_CTL_GET_FREE = 0x4c82

export const loop_info64 = /* @__PURE__ */ (() => Layout.struct({
  lo_device: Layout.u64,
  lo_inode: Layout.u64,
  lo_rdevice: Layout.u64,
  lo_offset: Layout.u64,
  lo_sizelimit: Layout.u64,
  lo_number: Layout.u32,
  lo_encrypt_type: Layout.u32,
  lo_encrypt_key_size: Layout.u32,
  lo_flags: Layout.u32,
  lo_file_name: Layout.cString(64),
  lo_crypt_name: Layout.bytes(64),
  lo_encrypt_key: Layout.bytes(32),
  lo_init: Layout.array(Layout.u64, 2)
}, { name: "loop_info64" }))()

export const loop_config = /* @__PURE__ */ (() => Layout.struct({
  fd: Layout.u32,
  block_size: Layout.u32,
  info: loop_info64
}, { name: "loop_config", size: 304 }))()
