import * as Data from "effect/Data"
import type { Context, Errno, Info } from "../Errno.ts"
import { errnos } from "../generated/errno/defs.ts"
import { quote } from "../Name.ts"

export const TypeId = "~effect-linux/Errno"

export const infos: ReadonlyArray<Info> = Object.entries(errnos)
  .map(([code, [errno, description]]) => ({ code: code as Info["code"], errno, description }))
  .toSorted((a, b) => a.errno - b.errno)

const byNumber = new Map(infos.map((info) => [info.errno, info]))

/** What a binding returns when its call fails with `code`. */
export const failure = (code: Info["code"]): number => -errnos[code][0]

export { quote }

const describe = (context: Context): string =>
  context.syscall +
  (context.fd === undefined ? "" : ` fd ${context.fd}`) +
  (context.path === undefined ? "" : ` ${quote(context.path)}`) +
  (context.dest === undefined ? "" : ` -> ${quote(context.dest)}`) +
  (context.transferred === undefined ? "" : ` after ${context.transferred} bytes`) +
  (context.detail === undefined ? "" : `: ${context.detail}`)

const fields = ["path", "dest", "fd", "detail", "transferred", "partial"] as const

class ErrnoError extends Data.Error<{ readonly message: string }> {
  readonly _tag: string
  readonly errno: number
  readonly syscall: string

  constructor(errno: number, context: Context) {
    const info = byNumber.get(errno)
    const code = info?.code ?? "EUNKNOWN"
    super({ message: `${code}: ${info?.description ?? `Unknown error ${errno}`}, ${describe(context)}` })
    this._tag = code
    this.errno = errno
    this.syscall = context.syscall
    for (const field of fields) {
      if (context[field] !== undefined) (this as Record<string, unknown>)[field] = context[field]
    }
  }
}
Object.defineProperties(ErrnoError.prototype, {
  name: { value: "Errno", writable: true, configurable: true },
  [TypeId]: { value: TypeId }
})

export const make = (errno: number, context: Context): Errno => {
  // A stack trace would triple the cost of a failure, and would show only the fiber's run loop.
  const limit = Error.stackTraceLimit
  Reflect.set(Error, "stackTraceLimit", 0)
  try {
    return new ErrnoError(errno, context) as unknown as Errno
  } finally {
    Reflect.set(Error, "stackTraceLimit", limit)
  }
}

/** The same error with more context. */
export const amend = (error: Errno, context: Partial<Context>): Errno => make(error.errno, { ...error, ...context })
