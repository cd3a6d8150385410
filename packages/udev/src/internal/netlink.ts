import {
  AF_NETLINK,
  type Errno,
  type Fd,
  Flags,
  Kernel,
  MSG_TRUNC,
  NETLINK_KOBJECT_UEVENT,
  SO_ATTACH_FILTER,
  SO_PASSCRED,
  SO_RCVBUF,
  SO_RCVBUFFORCE,
  SOCK_RAW,
  SocketAddress,
  Sys
} from "@effect-linux/core"
import { type Descriptor, pending } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Device } from "../Device.ts"
import { POLLIN } from "../generated/udev/defs.ts"
import { attempt, type Listener, type ListenOptions, type Roots } from "./backend.ts"
import { readLines } from "./files.ts"
import { parseMessage, socketFilter } from "./message.ts"

const GROUPS = { kernel: 1, udev: 2 } as const

// The kernel's messages have 2 KiB at most, but rules can add any number of properties.
const MAX_MESSAGE = 1 << 18

export const setBufferSize = (socket: Fd, size: number): Effect.Effect<void, Errno> =>
  Effect.catchTag(Sys.setsockopt(socket, SO_RCVBUFFORCE, size), "EPERM", () => Sys.setsockopt(socket, SO_RCVBUF, size))

/**
 * Makes a listener of `receive`, which gives `undefined` for a message that it ignores.
 *
 * Linux reports an overflow ahead of the messages that it kept, and then drops more without a word until those have
 * been read. So the report is held back to where the gap really is, and whoever rescans then misses nothing.
 */
export const listener = (socket: Fd, receive: Effect.Effect<Device | "overflow" | undefined, Errno>): Listener => {
  let lost = false
  let due = false
  const next: Listener = Effect.suspend(() => {
    if (due) {
      lost = due = false
      return Effect.succeed("overflow")
    }
    const received = Effect.catchTag(receive, "ENOBUFS", () => Effect.succeed("overflow" as const))
    return Effect.flatMap(received, (message) => {
      const again = lost && message === "overflow"
      lost ||= message === "overflow"
      due = again || (lost && ((socket as Descriptor).closed || pending(socket as Descriptor, POLLIN) <= 0))
      return typeof message === "object" ? Effect.succeed(message) : next
    })
  })
  return next
}

// In a user namespace, the root of the machine shows as an id that is not mapped.
const isRoot = ({ kernel }: Roots, uid: number): boolean =>
  uid === 0 ||
  [...(readLines(kernel, "/proc/self/uid_map") ?? `${uid} 0 1`).matchAll(/(\d+) +\d+ +(\d+)/g)].every(
    ([, first, count]) => uid < Number(first) || uid >= Number(first) + Number(count)
  )

const isTrusted = (roots: Roots, { address, credentials }: Sys.MessageInfo, source: "kernel" | "udev"): boolean => {
  const sender = Option.getOrUndefined(address)
  if (sender?._tag !== "Netlink" || sender.groups !== GROUPS[source]) return false
  return source === "kernel" ? sender.pid === 0 : Option.exists(credentials, ({ uid }) => isRoot(roots, uid))
}

export const listen = (roots: Roots, options: ListenOptions): Effect.Effect<Listener, Errno, Scope.Scope> =>
  Effect.gen(function* () {
    const { bufferSize, source } = options
    const socket = yield* Sys.socket(AF_NETLINK, SOCK_RAW, NETLINK_KOBJECT_UEVENT)
    yield* setBufferSize(socket, bufferSize)
    yield* Sys.setsockopt(socket, SO_PASSCRED, true)
    if (source === "udev") yield* Sys.setsockopt(socket, SO_ATTACH_FILTER, socketFilter(options))
    yield* Sys.bind(socket, SocketAddress.netlink({ groups: GROUPS[source] }))
    const buffer = new Uint8Array(MAX_MESSAGE)
    const receive = Effect.flatMap(Sys.recvmsgBuf(socket, buffer), (message) =>
      attempt("Udev.monitor", (): Effect.Effect<Device | "overflow" | undefined> => {
        if (!isTrusted(roots, message, source)) return Effect.undefined
        if (Flags.has(message.flags, MSG_TRUNC)) return Effect.succeed("overflow")
        return Effect.succeed(parseMessage(roots.sysfs, buffer.subarray(0, message.count)))
      })
    )
    return listener(socket, receive)
  }).pipe(Effect.provideService(Kernel.Kernel, roots.kernel))
