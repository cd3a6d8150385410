import * as Check from "../check.ts"
import { orThrow } from "../fail.ts"

// A dev_t is MMMM Mmmm mmmM MMmm in hexadecimal digits, so that old 16-bit numbers keep their meaning.
const deviceNumber = (name: string, dev: unknown): bigint =>
  orThrow(name, () => BigInt(Check.wide("dev", dev, 0n, 2n ** 64n - 1n)))

/** The major number in a device number. Throws `EINVAL` if `dev` does not fit a `dev_t`. */
export const major = (dev: number | bigint): number => {
  const bits = deviceNumber("major", dev)
  return Number(((bits >> 8n) & 0xfffn) | ((bits >> 32n) & 0xfffff000n))
}

/** The minor number in a device number. Throws `EINVAL` if `dev` does not fit a `dev_t`. */
export const minor = (dev: number | bigint): number => {
  const bits = deviceNumber("minor", dev)
  return Number((bits & 0xffn) | ((bits >> 12n) & 0xffffff00n))
}

/** The device number with these parts. Throws `EINVAL` if one does not fit 32 bits. */
export const makedev = (major: number, minor: number): bigint =>
  orThrow("makedev", () => {
    const high = BigInt(Check.integer("major", major, 0, 2 ** 32 - 1))
    const low = BigInt(Check.integer("minor", minor, 0, 2 ** 32 - 1))
    return ((high & 0xfffff000n) << 32n) | ((high & 0xfffn) << 8n) | ((low & 0xffffff00n) << 12n) | (low & 0xffn)
  })
