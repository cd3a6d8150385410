/** An argument as C gets it. An array is a list of buffers, which the backend turns into `struct iovec`s. */
export type Raw = number | bigint | string | Uint8Array | ReadonlyArray<Uint8Array> | null

/**
 * What a parameter is for. A `length` is the size of the `pointer` before it. An `iovec` is followed by its count,
 * which the backend fills in; a `message` is the same list inside a `struct msghdr`.
 */
export type Role = "integer" | "fd" | "length" | "path" | "pointer" | "iovec" | "message"

/** How a function tells that it failed. */
export type Convention =
  /** It returns -1 and sets `errno`. */
  | "minusOne"
  /** It returns NULL and sets `errno`. */
  | "null"
  /** It returns a positive errno, as `posix_spawn` does. */
  | "code"
  /** It returns a negative errno, as libudev does. */
  | "negative"
  /** Only a change of `errno` tells, as with `sysconf`. A negative result without one comes back as a bigint. */
  | "errno"
  | "never"

/** A C function or a system call, as a backend needs to know it. */
export interface Signature {
  /** The name in errors, traces and fault rules. */
  readonly name: string
  /** The symbol, or the name in the syscall table. */
  readonly symbol: string
  /** Whether it is made through `syscall(2)`. */
  readonly raw: boolean
  /** The shared library that has it, if it is not the C library. */
  readonly library: string | undefined
  readonly params: ReadonlyArray<{ readonly name: string; readonly role: Role }>
  readonly returns: "int" | "uint" | "long" | "void"
  readonly fails: Convention
  /** Whether it frees its argument even when it fails, as `close` does. Such a call is never made twice. */
  readonly releases: boolean
  /** The binding that was used last, which saves a look-up on every call. */
  cache: { readonly bind: object; readonly binding: Binding } | undefined
}

/**
 * A function that is ready to be called. A negative result is an errno. A result past 2^53 is a bigint in spite of its
 * type, so the few calls that can have one pass it to `BigInt`.
 */
export interface Binding {
  readonly inline: (args: Array<Raw>) => number
  readonly thread: (args: Array<Raw>, done: (result: number) => void) => void
}

/** The event loop's watch on a descriptor. */
export interface LoopWatch {
  readonly keepAlive: (alive: boolean) => void
  readonly close: () => void
}

/** All that the library asks of an FFI. */
export interface Backend {
  readonly bind: (signature: Signature) => Binding
  /** The address of a view, which stays the same for as long as its buffer is neither collected nor detached. */
  readonly address: (bytes: Uint8Array) => bigint
  /** Outside memory as a buffer. It must be detached before the memory goes. */
  readonly unsafeView: (address: bigint, length: number) => ArrayBuffer
  /** Calls back while `fd` is readable. Only for an epoll descriptor of our own. */
  readonly watch: (fd: number, onReadable: () => void) => LoopWatch
}
