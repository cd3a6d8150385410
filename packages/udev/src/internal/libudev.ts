/**
 * Bindings to the system's libudev. Its objects are addresses, which never leave this file and `libudevBackend.ts`.
 */
import { Errno, Name } from "@effect-linux/core"
import {
  Check,
  failure,
  invoke,
  type KernelImpl,
  type Raw,
  type Role,
  signature,
  type SignatureOptions
} from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { attempt } from "./backend.ts"
import { emptyRecord } from "./device.ts"
import { UdevUnavailable } from "./errors.ts"

const library = "libudev.so.1"

const results = {
  /** NULL sets `errno`. */
  pointer: { returns: "long", fails: "null" },
  status: { returns: "int", fails: "negative" },
  /** An empty list is NULL too, but leaves `errno` alone, and an old `EINTR` there would be retried for ever. */
  value: { returns: "long", fails: "never" },
  /** Frees its argument. */
  unref: { returns: "long", fails: "never", releases: true }
} as const satisfies Record<string, SignatureOptions>

/** A function whose negative result is an errno. */
export type Native = (kernel: KernelImpl, ...args: Array<Raw>) => number

export const declare = (name: string, result: keyof typeof results, ...roles: Array<Role>): Native => {
  const params = roles.map((role, index) => ({ name: `argument${index}`, role }))
  const declared = signature(`udev_${name}`, "libc", params, { ...results[result], library })
  return (kernel, ...args) => invoke(kernel, declared, args)
}

const strlen = signature("strlen", "libc", { s: "integer" }, results.value)
const memcpy = signature("memcpy", "libc", { dest: "pointer", src: "integer", n: "integer" }, results.value)

const Lib = {
  context: declare("new", "pointer"),
  unrefContext: declare("unref", "unref", "integer"),
  next: declare("list_entry_get_next", "value", "integer"),
  name: declare("list_entry_get_name", "value", "integer"),
  value: declare("list_entry_get_value", "value", "integer"),
  hwdb: declare("hwdb_new", "pointer", "integer"),
  unrefHwdb: declare("hwdb_unref", "unref", "integer"),
  query: declare("hwdb_get_properties_list_entry", "value", "integer", "pointer", "integer")
}

/** Throws the errno that a result stands for. */
export const must = (syscall: string, result: number): number => {
  if (result < 0) throw Errno.make(-result, { syscall })
  return result
}

/** A copy of a C string, unless the function that gave it failed. */
export const stringAt = (kernel: KernelImpl, address: number): string | undefined => {
  if (address <= 0) return undefined
  const bytes = new Uint8Array(must("strlen", invoke(kernel, strlen, [address])))
  if (bytes.length > 0) must("memcpy", invoke(kernel, memcpy, [bytes, address, bytes.length]))
  return Name.decode(bytes)
}

function* entriesFrom(kernel: KernelImpl, first: number): Generator<number> {
  for (let entry = first; entry > 0; entry = Lib.next(kernel, entry)) yield entry
}

export const namesFrom = (kernel: KernelImpl, first: number): Array<string> =>
  Array.from(entriesFrom(kernel, first), (entry) => stringAt(kernel, Lib.name(kernel, entry)) ?? "")

export const recordFrom = (kernel: KernelImpl, first: number): Record<string, string> => {
  const record = emptyRecord()
  for (const entry of entriesFrom(kernel, first)) {
    record[stringAt(kernel, Lib.name(kernel, entry)) ?? ""] = stringAt(kernel, Lib.value(kernel, entry)) ?? ""
  }
  return record
}

/** An object of libudev's that the scope frees. */
export const held = (
  kernel: KernelImpl,
  syscall: string,
  create: () => number,
  unref: Native
): Effect.Effect<number, Errno, Scope.Scope> =>
  Effect.acquireRelease(
    attempt(syscall, () => Effect.succeed(must(syscall, create()))),
    (address) => Effect.sync(() => unref(kernel, address))
  )

/** Runs `use` with a `struct udev`. Each use has its own, so none can be used after it is freed. */
export const withContext = <A>(kernel: KernelImpl, use: (context: number) => A): A => {
  const context = must("udev_new", Lib.context(kernel))
  try {
    return use(context)
  } finally {
    Lib.unrefContext(kernel, context)
  }
}

export const context = (kernel: KernelImpl): Effect.Effect<number, Errno, Scope.Scope> =>
  held(kernel, "udev_new", () => Lib.context(kernel), Lib.unrefContext)

/** Fails if the library does not load. */
export const available = (kernel: KernelImpl, what: string): Effect.Effect<void, UdevUnavailable> =>
  Effect.suspend(() => {
    const address = Lib.context(kernel)
    if (address > 0) Lib.unrefContext(kernel, address)
    if (address !== failure("ELIBACC")) return Effect.void
    const message = `${what} needs ${library}, which does not load. Install libudev1, systemd-libs or eudev-libs`
    return Effect.fail(new UdevUnavailable({ reason: "NoLibudev", message }))
  })

export const queryHwdb = (
  kernel: KernelImpl,
  modalias: string
): Effect.Effect<Readonly<Record<string, string>>, UdevUnavailable | Errno> =>
  Effect.gen(function* () {
    yield* available(kernel, "The hardware database")
    const udev = yield* context(kernel)
    const message = 'There is no hardware database. Install udev, and run "systemd-hwdb update"'
    const hwdb = yield* held(kernel, "udev_hwdb_new", () => Lib.hwdb(kernel, udev), Lib.unrefHwdb).pipe(
      Effect.catchTag("ENOENT", () => Effect.fail(new UdevUnavailable({ reason: "NoHwdb", message })))
    )
    return yield* attempt("Udev.hwdb", () =>
      Effect.succeed(recordFrom(kernel, Lib.query(kernel, hwdb, Check.cString("modalias", modalias), 0)))
    )
  }).pipe(Effect.scoped)
