import type { Area } from "../area.ts"

export default {
  package: "devices",
  headers: ["linux/i2c.h", "linux/i2c-dev.h"],
  flags: { I2C_FUNC: /^I2C_FUNC_/ },
  constants: [
    /^I2C_SMBUS_(READ|WRITE|QUICK|BYTE|(BYTE|WORD|BLOCK|I2C_BLOCK)_DATA|(BLOCK_)?PROC_CALL|BLOCK_MAX)$/,
    /^I2C_M_(RD|TEN)$/,
    "I2C_RDWR_IOCTL_MAX_MSGS"
  ],
  ioctls: /^I2C_(SLAVE|SLAVE_FORCE|TENBIT|PEC|FUNCS|RDWR|SMBUS)$/,
  structs: ["i2c_msg", "i2c_rdwr_ioctl_data", "i2c_smbus_ioctl_data", "i2c_smbus_data"]
} satisfies Area
