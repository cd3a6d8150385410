import type Koffi from "koffi"
import { iovec, msghdr } from "../../generated/io/defs.ts"
import { syscalls } from "../../generated/syscalls/defs.ts"
import type { Binding, Convention, Raw, Role, Signature } from "../backend.ts"
import { failure } from "../errno.ts"

type Ffi = typeof Koffi
type Library = ReturnType<Ffi["load"]>
type Foreign = ReturnType<Library["func"]>

// Both ABIs pass every integer in a 64-bit slot, and the argument checks have already seen to its range.
const typeOf = (role: Role): string =>
  role === "integer" || role === "fd" || role === "length" ? "long" : role === "path" ? "str" : "void *"

const failing = (result: number): Binding => ({
  inline: () => result,
  thread: (_, done) => queueMicrotask(() => done(result))
})

// Each of these reads errno as its next operation: an allocation in between could start the collector, which sets it.
const outcome = (fails: Convention, errno: () => number): ((result: number) => number) => {
  switch (fails) {
    case "minusOne":
      return (result) => (result === -1 ? -errno() : result)
    case "null":
      return (result) => (result === 0 ? -errno() || failure("EIO") : result)
    case "code":
      return (result) => (result === 0 ? 0 : -result)
    case "errno":
      return (result) => -errno() || (result < 0 ? (BigInt(result) as unknown as number) : result)
    case "negative":
    case "never":
      return (result) => result ?? 0
  }
}

const direct = (koffi: Ffi, foreign: Foreign, number: number | undefined, fails: Convention): Binding => {
  const finish = outcome(fails, koffi.errno)
  // koffi ignores surplus arguments, and a fixed list is quicker than a spread.
  const inline: Binding["inline"] =
    number === undefined
      ? (a) => finish(foreign(a[0], a[1], a[2], a[3], a[4], a[5], a[6]))
      : (a) => finish(foreign(number, a[0], a[1], a[2], a[3], a[4], a[5]))
  return {
    inline: fails === "errno" || fails === "null" ? (args) => (koffi.errno(0), inline(args)) : inline,
    thread: (args, done) => {
      foreign.async(...(number === undefined ? args : [number, ...args]), (error: unknown, result: number) => {
        done(error ? failure("EINVAL") : finish(result))
      })
    }
  }
}

/** Puts `struct iovec`s in place of the list of buffers at `index`. */
const vectored = (koffi: Ffi, binding: Binding, index: number, role: Role): Binding => {
  const start = role === "message" ? msghdr.size : 0
  const allocate = (count: number): DataView => new DataView(new ArrayBuffer(start + count * iovec.size))
  let shared = allocate(1)
  const lower = (args: Array<Raw>, table: DataView): Array<Raw> => {
    const buffers = args[index] as ReadonlyArray<Uint8Array>
    const lowered = args.slice()
    for (let i = 0; i < buffers.length; i++) {
      const bytes = buffers[i]!
      iovec.unsafeWrite(table, start + i * iovec.size, { iov_base: koffi.address(bytes), iov_len: bytes.length })
    }
    if (role === "message") {
      msghdr.unsafeWrite(table, 0, { msg_iov: koffi.address(table) + BigInt(start), msg_iovlen: buffers.length })
    } else {
      lowered[index + 1] = buffers.length
    }
    lowered[index] = table as unknown as Raw
    return lowered
  }
  const countOf = (args: Array<Raw>): number => (args[index] as ReadonlyArray<Uint8Array>).length
  return {
    inline: (args) => {
      if (start + countOf(args) * iovec.size > shared.byteLength) shared = allocate(countOf(args))
      return binding.inline(lower(args, shared))
    },
    thread: (args, done) => {
      const lowered = lower(args, allocate(countOf(args)))
      binding.thread(lowered, (result) => {
        // Using the table here is what keeps it from being collected during the call.
        lowered.length = 0
        done(result)
      })
    }
  }
}

/** Binds functions as they are first called, so that a missing one costs one `ENOSYS` and start-up costs nothing. */
export const binder = (koffi: Ffi): ((signature: Signature) => Binding) => {
  const libraries = new Map<string | null, Library>()
  const bindings = new WeakMap<Signature, Binding>()

  const bind = (signature: Signature): Binding => {
    const name = signature.library ?? null
    try {
      if (!libraries.has(name)) libraries.set(name, koffi.load(name))
    } catch {
      return failing(failure("ELIBACC"))
    }
    const number = signature.raw ? syscalls[signature.symbol] : undefined
    if (signature.raw && number === undefined) return failing(failure("ENOSYS"))
    const types = signature.params.map((param) => typeOf(param.role))
    let foreign: Foreign
    try {
      // Fixed arguments even for variadic functions: koffi cannot run a variadic prototype on a thread.
      foreign = signature.raw
        ? libraries.get(name)!.func("syscall", "long", ["long", ...types])
        : libraries.get(name)!.func(signature.symbol, signature.returns, types)
    } catch {
      return failing(failure("ENOSYS"))
    }
    const binding = direct(koffi, foreign, number, signature.fails)
    const index = signature.params.findIndex((param) => param.role === "iovec" || param.role === "message")
    return index === -1 ? binding : vectored(koffi, binding, index, signature.params[index]!.role)
  }

  return (signature) => {
    if (!bindings.has(signature)) bindings.set(signature, bind(signature))
    return bindings.get(signature)!
  }
}
