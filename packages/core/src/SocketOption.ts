/**
 * Socket options. An option knows its level and the type of its value. The common ones, such as `SO_RCVBUF`, are
 * exported beside the flags; `make` declares any other.
 */
import type { Layout } from "./Layout.ts"

interface Identity {
  /** The name in errors. */
  readonly name: string
  readonly level: number
  readonly number: number
}

/** An option that `Sys.getsockopt` reads as an `A`. */
export interface Readable<A> extends Identity {
  readonly get: Layout<A, never>
}

/** An option that `Sys.setsockopt` sets from an `In`. */
export interface Writable<In> extends Identity {
  readonly set: Layout<unknown, In>
  readonly "~input"?: (value: In) => void
}

/** An option that can be both read and set. */
export interface SocketOption<A, In = A> extends Readable<A>, Writable<In> {}

/**
 * Declares an option. Linux follows a pointer in the value whatever the layout calls it, so describe one with
 * `Layout.pointer` or `Layout.constPointer`, never as an integer.
 */
export const make = <A, In>(
  name: string,
  level: number,
  number: number,
  layout: Layout<A, In>
): SocketOption<A, In> => ({
  name,
  level,
  number,
  get: layout,
  set: layout
})
