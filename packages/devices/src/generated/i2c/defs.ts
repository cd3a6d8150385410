// Generated from native-defs/areas/i2c.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"

export const I2C_SMBUS_BLOCK_MAX = 32
export const I2C_SMBUS_READ = 1
export const I2C_SMBUS_WRITE = 0
export const I2C_SMBUS_QUICK = 0
export const I2C_SMBUS_BYTE = 1
export const I2C_SMBUS_BYTE_DATA = 2
export const I2C_SMBUS_WORD_DATA = 3
export const I2C_SMBUS_PROC_CALL = 4
export const I2C_SMBUS_BLOCK_DATA = 5
export const I2C_SMBUS_BLOCK_PROC_CALL = 7
export const I2C_SMBUS_I2C_BLOCK_DATA = 8
export const I2C_M_RD = 1
export const I2C_M_TEN = 16
export const I2C_RDWR_IOCTL_MAX_MSGS = 42
export const I2C_SLAVE = 0x703
export const I2C_SLAVE_FORCE = 0x706
export const I2C_TENBIT = 0x704
export const I2C_FUNCS = 0x705
export const I2C_RDWR = 0x707
export const I2C_PEC = 0x708
export const I2C_SMBUS = 0x720

export const i2c_msg = /* @__PURE__ */ (() => Layout.struct({
  addr: Layout.u16,
  flags: Layout.u16,
  len: Layout.u16,
  buf: Layout.pointer
}, { name: "i2c_msg" }))()

export const i2c_rdwr_ioctl_data = /* @__PURE__ */ (() => Layout.struct({
  msgs: Layout.pointer,
  nmsgs: Layout.u32
}, { name: "i2c_rdwr_ioctl_data" }))()

export const i2c_smbus_ioctl_data = /* @__PURE__ */ (() => Layout.struct({
  read_write: Layout.u8,
  command: Layout.u8,
  size: Layout.u32,
  data: Layout.pointer
}, { name: "i2c_smbus_ioctl_data" }))()

export const i2c_smbus_data = /* @__PURE__ */ (() => Layout.union({
  byte: Layout.u8,
  word: Layout.u16,
  block: Layout.bytes(34)
}, { name: "i2c_smbus_data" }))()
