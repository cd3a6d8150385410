/**
 * A fake node is a socket pair or a memfd. Opening its path gives a true descriptor for that, and `stat` disguises it.
 */
import * as C from "@effect-linux/core"
import { type Errno, type Fd, Kernel, Layout, Name, Sys } from "@effect-linux/core"
import {
  Check,
  type Descriptor,
  F_DUPFD_CLOEXEC,
  F_SETFL,
  failure,
  fcntl,
  invoke,
  type KernelImpl,
  Refusal,
  Signatures,
  statLayout,
  statxLayout
} from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { answering, type Handler } from "./answer.ts"
import { aliases, fdsOf, identityOf, pathsOf } from "./files.ts"
import { type Attempt, type Hook, hook, type Station } from "./hooks.ts"

/** What a fake node is like. */
export interface Options {
  /** Its number, from `Sys.makedev`. By default a new one with the major 60, which Linux leaves for local use. */
  readonly devnum?: number | bigint | undefined
  /** What it answers. Any other ioctl fails with `ENOTTY`, unless `FakeIoctl.install` answers it. */
  readonly ioctls?: ReadonlyArray<Handler> | undefined
  /** For a character device: each read gives one write of the other side, as with hidraw or tun. */
  readonly packets?: boolean | undefined
  /** For a block device: the size of its contents, in bytes. */
  readonly size?: number | bigint | undefined
}

export const nodeKeys: ReadonlyArray<keyof Options> = ["devnum", "ioctls", "packets", "size"]

/** A device node that exists only for the calls of this library. */
export interface FakeNode {
  readonly path: string
  readonly devnum: bigint
  /** The hardware's side of a character device, or the contents of a block device. No fault hits calls on it. */
  readonly fd: Fd
  /** Takes the node away. Its path gives `ENOENT`, and calls on its descriptors `ENODEV`, those that wait too. */
  readonly remove: Effect.Effect<void>
}

const LOCAL_MAJOR = 60
let minors = 0

const backingOf = (
  type: "character" | "block",
  { packets, size }: Options
): Effect.Effect<readonly [inner: Fd, outer: Fd], Errno, Kernel | Scope.Scope> => {
  if (type === "character") {
    if (size !== undefined) throw new Refusal("only a block device has a size")
    return Sys.socketpair(C.AF_UNIX, packets === true ? C.SOCK_SEQPACKET : C.SOCK_STREAM)
  }
  if (packets !== undefined) throw new Refusal("only a character device has packets")
  const length = Check.offset("size", size ?? 0)
  return Effect.flatMap(Sys.memfd_create("fake"), (fd) => Effect.as(Sys.ftruncate(fd, length), [fd, fd] as const))
}

const statusIn = ({ args, signature: { params } }: Attempt): Uint8Array =>
  args.findLast((_, index) => params[index]?.role === "pointer") as Uint8Array

const disguise = (attempt: Attempt, mode: number, devnum: bigint): void => {
  const bytes = statusIn(attempt)
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  if (attempt.signature.symbol === "statx") {
    view.setUint16(Layout.offsetOf(statxLayout, "stx_mode"), mode, true)
    view.setUint32(Layout.offsetOf(statxLayout, "stx_rdev_major"), Sys.major(devnum), true)
    view.setUint32(Layout.offsetOf(statxLayout, "stx_rdev_minor"), Sys.minor(devnum), true)
  } else {
    view.setUint32(Layout.offsetOf(statLayout, "st_mode"), mode, true)
    view.setBigUint64(Layout.offsetOf(statLayout, "st_rdev"), devnum, true)
  }
}

const isStatus = ({ signature: { symbol } }: Attempt): boolean => ["fstat", "newfstatat", "statx"].includes(symbol)

/** Answers a call on the node's path. None is passed on, as it would reach the real file. */
const atPath = (kernel: KernelImpl, inner: Descriptor, block: boolean, attempt: Attempt): number => {
  const { args, signature: called } = attempt
  switch (called.symbol) {
    case "open":
    case "openat": {
      const flags = Number(args[called.symbol === "open" ? 1 : 2])
      if ((flags & C.O_DIRECTORY) !== 0) return failure("ENOTDIR")
      if ((flags & C.O_CREAT) !== 0 && (flags & C.O_EXCL) !== 0) return failure("EEXIST")
      if (block)
        return invoke(kernel, Signatures.open, [`/proc/self/fd/${inner.number}`, (flags & C.O_ACCMODE) | C.O_CLOEXEC])
      // All opens share the socket's flags, and an earlier one may have been made blocking.
      fcntl(inner, F_SETFL, C.O_NONBLOCK)
      return fcntl(inner, F_DUPFD_CLOEXEC)
    }
    case "newfstatat":
      return invoke(kernel, Signatures.fstat, [inner.number, statusIn(attempt)])
    case "statx":
      return invoke(kernel, called, [inner.number, "", C.AT_EMPTY_PATH, ...args.slice(3)])
    case "realpath": {
      const into = args[1] as Uint8Array
      const resolved = Name.encode(`${aliases.get(identityOf(inner.number)!)![0]}\0`)
      if (resolved.length > into.length) return failure("ENAMETOOLONG")
      into.set(resolved)
      return Number(kernel.address(into))
    }
    case "access":
    case "faccessat":
      return 0
    case "readlink":
    case "readlinkat":
      return failure("EINVAL")
    default:
      return failure("EOPNOTSUPP")
  }
}

/** What a descriptor can still do once its device has gone. */
const LASTING = ["close", "fcntl", "dup3", "epoll_ctl", "fstat", "statx", "newfstatat"]

/** Checks the options, and gives the effect that makes a node with these absolute paths. */
export const makeNode = (
  station: Station,
  type: "character" | "block",
  paths: ReadonlyArray<string>,
  options: Options
): Effect.Effect<FakeNode, Errno, Scope.Scope> => {
  const block = type === "block"
  const devnum = BigInt(Check.wide("devnum", options.devnum ?? Sys.makedev(LOCAL_MAJOR, minors++), 0n, 2n ** 64n - 1n))
  const mode = (block ? C.S_IFBLK : C.S_IFCHR) | 0o666
  const entry = `/sys/dev/${block ? "block" : "char"}/${Sys.major(devnum)}:${Sys.minor(devnum)}/`
  let [identity, removed] = ["", false]
  const isOpened = (attempt: Attempt): boolean => fdsOf(attempt).some((fd) => identityOf(fd) === identity)
  const handlers = answering(station, options.ioctls ?? [], (attempt) => !removed && isOpened(attempt))
  const backing = backingOf(type, options)

  return Effect.gen(function* () {
    const [inner, outer] = yield* Effect.provideService(backing, Kernel.Kernel, station.bare)
    const descriptor = inner as Descriptor
    identity = identityOf(descriptor.number)!
    const onCall: Hook["onCall"] = (attempt) => {
      const after = (result: number) => void (result >= 0 && isStatus(attempt) && disguise(attempt, mode, devnum))
      if (isOpened(attempt)) {
        const { symbol } = attempt.signature
        if (removed && !LASTING.includes(symbol)) return { result: failure("ENODEV") }
        // The mapping of a device is not checked against a size, and touching a memfd past its end is a SIGBUS.
        if (symbol === "mmap") return { result: failure("ENODEV") }
        // A socket would pass ioctls on to the machine's network interfaces.
        return symbol === "ioctl" ? { result: failure("ENOTTY") } : { after }
      }
      const given = pathsOf(attempt)
      // The machine may have a device with the same number.
      if (given.some((path) => `${path}/`.startsWith(entry))) return { result: failure("ENOENT") }
      if (!given.some((path) => paths.includes(path))) return undefined
      if (removed || descriptor.closed) return { result: failure("ENOENT") }
      return { result: atPath(station.bare, descriptor, block, attempt), after }
    }
    const remove = Effect.suspend(() => {
      removed = true
      return block ? Effect.void : Effect.ignore(Sys.shutdown(inner, C.SHUT_RDWR))
    })
    yield* Effect.acquireRelease(
      Effect.sync(() => aliases.set(identity, paths)),
      () =>
        Effect.andThen(
          remove,
          Effect.sync(() => aliases.delete(identity))
        )
    )
    yield* hook(station, { stage: "node", onCall })
    yield* handlers
    return { path: paths[0]!, devnum, fd: outer, remove }
  })
}
