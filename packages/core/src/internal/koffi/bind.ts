import type Koffi from "koffi"
import { iovec, msghdr } from "../../generated/io/defs.ts"
import { syscalls } from "../../generated/syscalls/defs.ts"
import type { Binding, Convention, Raw, Role, Signature } from "../backend.ts"
import { Cell } from "../cell.ts"
import { failure } from "../errno.ts"
import { u64 } from "../layout/scalars.ts"
import { offsetOf } from "../layout/struct.ts"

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

let generated = 0

/**
 * Generated code gives each function a call site of its own, which V8 turns into a direct call of koffi. A `Cell` goes
 * as its address, which koffi reads sooner than a view.
 */
const caller = (
  koffi: Ffi,
  foreign: Foreign,
  leading: ReadonlyArray<number>,
  { params }: Signature,
  finish: (result: number) => number
): Binding["inline"] => {
  const args = params.map(({ role }, index) => {
    const arg = `a[${index}]`
    return typeOf(role) === "void *"
      ? `${arg}?.constructor === Cell ? (${arg}.address ??= address(${arg})) : ${arg}`
      : arg
  })
  // Functions with the same text would share their call sites again.
  const text = `return function call${generated++}(a) { return finish(foreign(${[...leading, ...args].join()})) }`
  try {
    return new Function("foreign", "finish", "Cell", "address", text)(foreign, finish, Cell, koffi.address)
  } catch (error) {
    if (!(error instanceof EvalError)) throw error
    // koffi ignores surplus arguments.
    return (a) => finish(foreign(...leading, a[0], a[1], a[2], a[3], a[4], a[5], a[6]))
  }
}

const direct = (koffi: Ffi, foreign: Foreign, number: number | undefined, signature: Signature): Binding => {
  const { fails } = signature
  const finish = outcome(fails, koffi.errno)
  const leading = number === undefined ? [] : [number]
  const inline = caller(koffi, foreign, leading, signature, finish)
  return {
    inline: fails === "errno" || fails === "null" ? (args) => (koffi.errno(0), inline(args)) : inline,
    thread: (args, done) => {
      foreign.async(...leading, ...args, (error: unknown, result: number) => {
        done(error ? failure("EINVAL") : finish(result))
      })
    }
  }
}

/** Puts `struct iovec`s in place of the list of buffers at `index`. */
const vectored = (koffi: Ffi, binding: Binding, index: number, role: Role): Binding => {
  const start = role === "message" ? msghdr.size : 0
  const [base, length] = [start + offsetOf(iovec, "iov_base"), start + offsetOf(iovec, "iov_len")]
  const allocate = (count: number): Cell => new Cell(start + count * iovec.size)
  let shared = allocate(1)
  const lower = (args: Array<Raw>, table: Cell): Array<Raw> => {
    const buffers = args[index] as ReadonlyArray<Uint8Array>
    const lowered = args.slice()
    const { view } = table
    // Every cached read of a file passes through here, so it writes the two fields and does not encode a struct.
    for (let i = 0; i < buffers.length; i++) {
      const bytes = buffers[i]!
      view.setBigUint64(base + i * iovec.size, koffi.address(bytes), true)
      u64.unsafeWrite(view, length + i * iovec.size, bytes.length)
    }
    if (role === "message") {
      msghdr.unsafeWrite(view, 0, { msg_iov: koffi.address(table) + BigInt(start), msg_iovlen: buffers.length })
    } else {
      lowered[index + 1] = buffers.length
    }
    lowered[index] = table
    return lowered
  }
  const countOf = (args: Array<Raw>): number => (args[index] as ReadonlyArray<Uint8Array>).length
  return {
    inline: (args) => {
      if (start + countOf(args) * iovec.size > shared.length) shared = allocate(countOf(args))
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
    const binding = direct(koffi, foreign, number, signature)
    const index = signature.params.findIndex((param) => param.role === "iovec" || param.role === "message")
    return index === -1 ? binding : vectored(koffi, binding, index, signature.params[index]!.role)
  }

  return (signature) => {
    if (!bindings.has(signature)) bindings.set(signature, bind(signature))
    return bindings.get(signature)!
  }
}
