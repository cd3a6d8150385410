/**
 * Arguments that travel in the register itself.
 */
import type { Layout } from "@effect-linux/core"
import { Check, failure, invoke, type KernelImpl, pageSizeOf, Refusal, signature } from "@effect-linux/core/internal"
import { MS_ASYNC } from "../generated/ioctl/defs.ts"
import type { Loan } from "./loan.ts"

const Native = {
  // With MS_ASYNC it does nothing but tell whether the range is mapped.
  msync: signature("ioctlProbe", "syscall", { addr: "integer", size: "integer", flags: "integer" }, { as: "msync" })
}

// Linux maps nothing below this unless it is told the address.
const LOWEST_MAPPING = 65536

/**
 * Refuses an integer that is also an address of this process, where a driver that expects a pointer would write. A
 * limit of 32 bits would not do: Node's own data and its C heap can lie below 4 GiB.
 */
export const harmless = (kernel: KernelImpl, value: number | bigint): number | bigint => {
  if (value < LOWEST_MAPPING) return value
  const pageSize = BigInt(pageSizeOf(kernel))
  if (invoke(kernel, Native.msync, [BigInt(value) & -pageSize, 1, MS_ASYNC]) === failure("ENOMEM")) return value
  throw new Refusal(
    `value ${value} is also an address in this process; if the driver takes no pointer, declare it with unsafeValue`,
    "EFAULT"
  )
}

/** The optional integer of a `signal`. */
export const integer = (value: unknown): number | bigint =>
  value === undefined ? 0 : Check.wide("value", value, -(2n ** 63n), 2n ** 64n - 1n)

/** Encodes a value of at most eight bytes, and widens it as C would. */
export const encoded = <In>(layout: Layout<unknown, In>, value: In, loan: Loan): bigint => {
  const { view } = loan.argument(8)
  layout.unsafeWrite(view, 0, value, loan)
  const bits = view.getBigUint64(0, true)
  return "signed" in layout && layout.signed === true ? BigInt.asIntN(layout.size * 8, bits) : bits
}
