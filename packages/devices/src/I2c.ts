/**
 * I2C and SMBus adapters, through `/dev/i2c-*`. Every transfer names its chip's address, and runs on a thread.
 *
 * @see https://docs.kernel.org/i2c/smbus-protocol.html
 */
export { functions, type I2c, open, type OpenOptions } from "./internal/i2c/handle.ts"
export * from "./internal/i2c/smbus.ts"
export * from "./internal/i2c/transfer.ts"
