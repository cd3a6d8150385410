import * as Effect from "effect/Effect"
import type { Errno } from "../../Errno.ts"
import type { Fd } from "../../Fd.ts"
import { syscalls } from "../../generated/syscalls/defs.ts"
import type { Kernel } from "../../Kernel.ts"
import { type Region, RegionId, type Source } from "../../Region.ts"
import * as Arg from "../Arg.ts"
import { call } from "../call.ts"
import * as Check from "../check.ts"
import { type Declared, libc } from "../declare.ts"
import { descriptorOf, isDescriptor } from "../descriptor.ts"
import { failure, make, quote } from "../errno.ts"
import { checked } from "../fail.ts"

/** An argument of a raw system call. Memory and strings go as pointers, a string with a NUL at its end. */
export type SyscallArgument = number | bigint | Fd | Source | string | null

type Given = SyscallArgument | undefined
type Raw = Declared<[number, Given, Given, Given, Given, Given, Given], bigint>

const MAX_ARGUMENTS = 6

const argument = (position: number): Arg.Param<Given> => {
  const name = `argument ${position}`
  return Arg.input(name, "integer", (value, frame) => {
    if (value === null || value === undefined) return 0
    if (isDescriptor(value)) {
      // The call may change its flags.
      descriptorOf(name, value).description.shared = true
      return frame.use(value)
    }
    if (typeof value === "string") {
      const text = Check.cString(name, value)
      return frame.pin(typeof text === "string" ? Check.data(name, `${text}\0`) : text, false, name)
    }
    if (typeof value === "object")
      return frame.pin(value as Source, (value as Region)[RegionId]?.mutable !== false, name)
    return BigInt.asIntN(64, BigInt(Check.wide(name, value, -(2n ** 63n), 2n ** 64n - 1n)))
  })
}

const declared = new Map<string, Raw>()

const declare = (name: string, number: number): Raw => {
  const releases = number === syscalls.close
  const key = releases ? "close" : name
  if (!declared.has(key)) {
    const params = [
      Arg.uint("number"),
      argument(1),
      argument(2),
      argument(3),
      argument(4),
      argument(5),
      argument(6)
    ] as const
    declared.set(key, libc(key, params, { as: "syscall", returns: "long", way: "file", releases, result: BigInt }))
  }
  return declared.get(key)!
}

/**
 * Makes any system call, by its name or by its number on this CPU, with up to six arguments. Nothing checks that they
 * make sense, so it can corrupt memory or block the thread; inside `Sys.threaded` it runs on the pool. A descriptor that
 * it returns is a bare number, for `Fd.adopt`.
 *
 * @see https://man7.org/linux/man-pages/man2/syscall.2.html
 */
export const unsafeSyscall = (
  syscall: string | number,
  ...args: ReadonlyArray<SyscallArgument>
): Effect.Effect<bigint, Errno, Kernel> =>
  checked({ syscall: "syscall" }, () => {
    Check.list("args", args, MAX_ARGUMENTS)
    const named = typeof syscall === "string"
    const number = named ? (Object.hasOwn(syscalls, syscall) ? syscalls[syscall] : undefined) : syscall
    if (named && number === undefined) {
      const detail = `no call on ${process.arch} is known as ${quote(syscall)}`
      return Effect.fail(make(-failure("ENOSYS"), { syscall: "syscall", detail }))
    }
    const [a, b, c, d, e, f] = args
    return call(declare(named ? syscall : "syscall", number!), number!, a, b, c, d, e, f)
  })
