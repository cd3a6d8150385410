import { invoke, type KernelImpl } from "./kernel.ts"
import { signature } from "./signature.ts"

const getpagesize = signature("getpagesize", "libc", {}, { fails: "never" })

let known = 0

export const pageSizeOf = (kernel: KernelImpl): number => {
  if (known <= 0) known = invoke(kernel, getpagesize, [])
  return known
}
