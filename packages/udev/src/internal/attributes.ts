import { Buffer } from "node:buffer"
import { Errno, type Fd, Kernel, Name, O_RDONLY, O_TRUNC, O_WRONLY, Sys } from "@effect-linux/core"
import { Arg, call, libc, Refusal, returned, wantsThreads } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import { DT_DIR, DT_LNK, DT_REG } from "../generated/udev/defs.ts"
import { attempt, type Roots } from "./backend.ts"
import { confined } from "./confine.ts"
import { exists, isAbsent, MAX_FILE, readBytes, readDirectory, readLink } from "./files.ts"
import { basename } from "./paths.ts"

const Native = {
  read: libc("read", [Arg.fd(), Arg.target("buf"), Arg.length()], { way: "file", returns: "long", result: returned }),
  // A write can bind a driver or scan a bus, which takes seconds.
  write: libc("write", [Arg.fd(), Arg.source("buf"), Arg.length()], {
    way: "thread",
    returns: "long",
    result: returned
  })
}

const LINKS = ["driver", "subsystem", "module"]

/** The file of an attribute or, for the links that stand for a name, the value itself. */
const locate = (roots: Roots, syspath: string, name: string): string | Uint8Array | undefined => {
  const path = `${syspath}/${name}`
  const real = confined(roots, path)
  const target = real !== undefined && LINKS.includes(name) ? readLink(roots.kernel, path) : undefined
  return target === undefined ? real : Name.encode(basename(target))
}

/** The text of an attribute, without the line breaks at its end. */
export const textOfAttribute = (bytes: Uint8Array): string => {
  let end = bytes.length
  while (end > 0 && "\n\r\0".includes(String.fromCharCode(bytes[end - 1]!))) end--
  return Name.decode(bytes.subarray(0, end))
}

const readAll = (fd: Fd): Effect.Effect<Uint8Array, Errno> =>
  Effect.gen(function* () {
    const parts: Array<Uint8Array> = []
    const buffer = new Uint8Array(1 << 16)
    for (let total = 0; total <= MAX_FILE; total += parts.at(-1)!.length) {
      const count = yield* call(Native.read, fd, buffer)
      if (count === 0) return Buffer.concat(parts)
      parts.push(buffer.slice(0, count))
    }
    return yield* Errno.make("EFBIG", { syscall: "read" })
  })

const withFile = <A>(
  { kernel }: Roots,
  path: string,
  flags: Parameters<typeof Sys.open>[1],
  use: (fd: Fd) => Effect.Effect<A, Errno>
): Effect.Effect<A, Errno> =>
  Effect.provideService(Effect.scoped(Effect.flatMap(Sys.open(path, flags), use)), Kernel.Kernel, kernel)

export const readAttribute = (
  roots: Roots,
  syspath: string,
  name: string
): Effect.Effect<Uint8Array | undefined, Errno> =>
  Effect.withFiber((fiber) =>
    attempt("Device.attribute", () => {
      const found = locate(roots, syspath, name)
      if (typeof found !== "string") return Effect.succeed(found)
      return wantsThreads(fiber)
        ? withFile(roots, found, O_RDONLY, readAll)
        : Effect.succeed(readBytes(roots.kernel, found))
    })
  ).pipe(Effect.catch((error) => (error._tag === "EISDIR" || isAbsent(error) ? Effect.undefined : Effect.fail(error))))

/** Whether an error is about the process, and so tells nothing of the attribute. */
export const isShortage = ({ _tag }: Errno): boolean => _tag === "EMFILE" || _tag === "ENFILE" || _tag === "ENOMEM"

/** The text of an attribute, unless it is absent or its driver refuses to give it. */
export const readableAttribute = (roots: Roots, syspath: string, name: string): string | undefined => {
  try {
    const found = locate(roots, syspath, name)
    const bytes = typeof found === "string" ? readBytes(roots.kernel, found) : found
    return bytes && textOfAttribute(bytes)
  } catch (error) {
    if (error instanceof Refusal || (Errno.isErrno(error) && !isShortage(error))) return undefined
    throw error
  }
}

export const writeAttribute = (
  roots: Roots,
  syspath: string,
  name: string,
  value: Uint8Array
): Effect.Effect<void, Errno> => {
  const path = confined(roots, `${syspath}/${name}`)
  if (path === undefined) return Effect.fail(Errno.make("ENOENT", { syscall: "open", path: `${syspath}/${name}` }))
  // A write of no bytes would never reach the driver.
  const bytes = value.length === 0 ? Name.encode("\n") : value
  return withFile(roots, path, [O_WRONLY, O_TRUNC], (fd) =>
    Effect.flatMap(call(Native.write, fd, bytes), (transferred) =>
      // A text attribute would take the rest for a new value, so it is not sent.
      transferred >= bytes.length
        ? Effect.void
        : Errno.make("E2BIG", { syscall: "write", path, transferred, detail: "the attribute took only a part" })
    )
  )
}

/** The names of files and links, also in directories that are not devices themselves. */
export function* attributeNames(roots: Roots, folder: string, prefix = ""): Generator<string> {
  for (const { name, type } of readDirectory(roots.kernel, folder)) {
    if (type === DT_REG || type === DT_LNK) yield prefix + name
    else if (type === DT_DIR && !exists(roots.kernel, `${folder}/${name}/uevent`)) {
      yield* attributeNames(roots, `${folder}/${name}`, `${prefix}${name}/`)
    }
  }
}
