/**
 * The parameters of declared calls. Each checks what the wrapper passes, and lowers it to what C takes.
 */
import type { Fd } from "../Fd.ts"
import type { Flag, Flags } from "../Flags.ts"
import { AT_FDCWD } from "../generated/io/flags.ts"
import type { Layout } from "../Layout.ts"
import type { Name } from "../Name.ts"
import type { Source, Target } from "../Region.ts"
import type { Raw, Role } from "./backend.ts"
import { Cell } from "./cell.ts"
import * as Check from "./check.ts"
import { descriptorOf } from "./descriptor.ts"
import type { Frame } from "./frame.ts"
import type { Dir, Mode, Offset } from "./sys/types.ts"

/** In place of `In`, says that a parameter takes no argument; in place of `Out`, that it gives no result. */
export interface None {
  readonly "~none": true
}

export interface Param<In, Out = None> {
  readonly name: string
  readonly role: Role
  readonly takes: boolean
  /** Throws a `Refusal` for a bad value. It runs again for each attempt. */
  readonly lower: (value: In, frame: Frame) => Raw
  /** Reads what a successful call left in the argument. */
  readonly lift: ((raw: Raw, result: number) => Out) | undefined
}

// All come from one literal, so that the loop over a call's parameters sees one shape.
const param = <In, Out>(
  name: string,
  role: Role,
  takes: boolean,
  lower: Param<In>["lower"],
  lift?: Param<In, Out>["lift"]
): Param<In, Out> => ({ name, role, takes, lower, lift })

/** A parameter that takes an argument. */
export const input = <In>(name: string, role: Role, lower: Param<In>["lower"]): Param<In> =>
  param(name, role, true, lower)

/** A parameter whose value does not come from the wrapper. */
export const derived = (name: string, role: Role, lower: (frame: Frame) => Raw): Param<None> =>
  param(name, role, false, (_, frame) => lower(frame))

/** Always the same integer, or NULL. */
export const fixed = (name: string, value: number | null): Param<None> =>
  param(name, value === null ? "pointer" : "integer", false, () => value)

/** Lets the argument be left out, and passes `absent` then. */
export const optional = <In>({ lower, name, role }: Param<In>, absent: Raw = null): Param<In | undefined> =>
  input(name, role, (value, frame) => (value === undefined ? absent : lower(value, frame)))

export const integer = (name: string, min: number, max: number): Param<number> =>
  input(name, "integer", (value) => Check.integer(name, value, min, max))

export const int = (name: string): Param<number> => integer(name, -(2 ** 31), 2 ** 31 - 1)

export const uint = (name: string): Param<number> => integer(name, 0, 2 ** 32 - 1)

export const long = (name: string): Param<Offset> =>
  input(name, "integer", (value) => Check.wide(name, value, -(2n ** 63n), 2n ** 63n - 1n))

export const ulong = (name: string): Param<Offset> =>
  input(name, "integer", (value) => Check.wide(name, value, 0n, 2n ** 64n - 1n))

/** A position or size in a file, which cannot be negative. */
export const offset = (name: string): Param<Offset> => input(name, "integer", (value) => Check.offset(name, value))

/** One constant of a family, such as a `SEEK_*`. */
export const constant = <Family extends string>(name: string): Param<Flag<Family>> =>
  integer(name, -(2 ** 31), 2 ** 32 - 1)

/** Flags of a family, to which `always` is added. */
export const flags = <Family extends string>(name = "flags", always = 0): Param<Flags<Family> | undefined> =>
  input(name, "integer", (value) => (Check.flags(name, value) | always) >>> 0)

/** Permission bits, or with a greater `max` a whole `mode_t`. */
export const mode = (name = "mode", max = 0o7777): Param<Mode> =>
  input(name, "integer", (value) => Check.mode(name, value, max))

export const fd = (name = "fd"): Param<Fd> => input(name, "fd", (value, frame) => frame.use(descriptorOf(name, value)))

export const dir = (name = "dirfd"): Param<Dir> =>
  input(name, "fd", (value, frame) => (value === AT_FDCWD ? AT_FDCWD : frame.use(descriptorOf(name, value))))

const cString = (name: string, role: Role): Param<Name> =>
  input(name, role, (value, frame) => {
    const raw = Check.cString(name, value)
    return typeof raw === "string" ? raw : frame.hold(raw)
  })

/** A C string that errors report as their `path`, or as their `dest` if it is the second. */
export const path = (name = "path"): Param<Name> => cString(name, "path")

/** Any other C string. */
export const text = (name: string): Param<Name> => cString(name, "pointer")

/** Memory, or a string, that the kernel reads. */
export const source = (name: string): Param<Source | string> =>
  input(name, "pointer", (value, frame) => frame.hold(Check.data(name, value)))

/** Memory that the kernel fills. */
export const target = (name: string): Param<Target> =>
  input(name, "pointer", (value, frame) => frame.hold(Check.bytes(name, value, true)))

/** The size of the memory just before it, so that no wrapper can pass one that is too large. */
export const length = (name = "size"): Param<None> =>
  derived(name, "length", (frame) => (frame.args.at(-1) as Uint8Array | null)?.length ?? 0)

const cells = (size: number): ((value: unknown, frame: Frame) => Cell) => {
  let shared: Cell | undefined
  return (_, frame) => (frame.threaded ? (frame.hold(new Cell(size)) as Cell) : (shared ??= new Cell(size)).clear())
}

/** A pointer to a value that the kernel reads. */
export const ref = <A, In>(name: string, layout: Layout<A, In>): Param<In> => {
  const cellFor = cells(layout.size)
  return input(name, "pointer", (value, frame) => {
    const cell = cellFor(value, frame)
    layout.unsafeWrite(cell.view, 0, value, frame)
    return cell
  })
}

/** A pointer to a value that the kernel reads and then changes. */
export const inout = <A, In>(name: string, layout: Layout<A, In>): Param<In, A> =>
  param(name, "pointer", true, ref(name, layout).lower, (raw) => layout.unsafeRead((raw as Cell).view, 0))

/** A pointer to a value that the kernel fills in. */
export const out = <A>(name: string, layout: Pick<Layout<A, never>, "size" | "unsafeRead">): Param<None, A> =>
  param(name, "pointer", false, cells(layout.size), (raw) => layout.unsafeRead((raw as Cell).view, 0))
