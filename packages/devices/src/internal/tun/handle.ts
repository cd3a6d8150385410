import { Buffer } from "node:buffer"
import { AF_INET, Errno, Fd, type Kernel, O_RDWR, SOCK_DGRAM, type Source, Sys } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import { Device } from "@effect-linux/udev"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import * as C from "../../generated/tun/defs.ts"
import * as Check from "../check.ts"
import * as Handle from "../handle.ts"

/** What an interface carries: IP packets, or Ethernet frames. */
export type Type = "tun" | "tap"

/** An open tun or tap interface. Each read or write of its `fd` is one packet, with no header of the driver's. */
export interface Tun extends Handle.Handle<"Tun"> {
  /** The name that it had when it was opened. */
  readonly name: string
  readonly type: Type
}

const Native = {
  attach: Ioctl.writeReadCmd(C.TUNSETIFF, C.ifreq, { name: "TUNSETIFF" }),
  attached: Ioctl.readCmd(C.TUNGETIFF, C.ifreq, { name: "TUNGETIFF" }),
  getIndex: Ioctl.writeReadCmd(C.SIOCGIFINDEX, C.ifreq, { name: "SIOCGIFINDEX" })
}

const tuns = { kinds: ["Tun"], noun: "a tun or tap interface" } as const
const typeFlags = { tun: C.IFF_TUN, tap: C.IFF_TAP }

// Interfaces are configured through a socket. One that was made with the handle is in the same network namespace.
const sockets = new WeakMap<Fd, Fd>()

/** The socket and the present name through which to configure an interface. */
export const controlOf = (tun: Tun): Effect.Effect<{ readonly socket: Fd; readonly name: string }, Errno> =>
  Effect.map(Native.attached(Handle.fdOf(tun)), ({ ifr_ifrn }) => ({
    socket: sockets.get(tun.fd)!,
    name: ifr_ifrn.ifrn_name
  }))

const attach = (socket: Fd, name: string, type: Type, flags: number) =>
  Effect.gen(function* () {
    const fd = yield* Sys.open("/dev/net/tun", O_RDWR)
    const ifr_ifru = { ifru_flags: typeFlags[type] | C.IFF_NO_PI | flags }
    const { ifr_ifrn } = yield* Native.attach(fd, { ifr_ifrn: { ifrn_name: name }, ifr_ifru })
    sockets.set(fd, socket)
    return { ...Handle.handleOf(tuns, fd), name: ifr_ifrn.ifrn_name, type }
  }).pipe(Handle.allOrNothing)

const checkName = (operation: string, name: string): Effect.Effect<void, Errno> =>
  typeof name === "string" && /^(?!\.\.?$)[^\s/:\0]+$/.test(name) && Buffer.byteLength(name) < C.IFNAMSIZ
    ? Effect.void
    : Check.refuse(operation, "name", `1 to ${C.IFNAMSIZ - 1} bytes with no space, slash or colon`, name)

/** What interface to create. */
export interface CreateOptions {
  /** `tun` by default. */
  readonly type?: Type | undefined
  /** Its name, in which `%d` stands for the first free number; `tun%d` or `tap%d` by default. */
  readonly name?: string | undefined
}

/** Creates an interface, which is down and lasts as long as the scope. A name that is taken fails with `EBUSY`. */
export const create = (options?: CreateOptions): Effect.Effect<Tun, Errno, Kernel | Scope.Scope> =>
  Effect.gen(function* () {
    const given = yield* Check.options("Tun.create", "options", options, ["type", "name"])
    const type = yield* Check.oneOf<Type>("Tun.create", "type", given.type ?? "tun", ["tun", "tap"])
    const name = given.name ?? `${type}%d`
    yield* checkName("Tun.create", name)
    return yield* attach(yield* Sys.socket(AF_INET, SOCK_DGRAM), name, type, C.IFF_TUN_EXCL)
  }).pipe(Handle.allOrNothing)

/**
 * Opens a persistent interface, such as one from `ip tuntap add`, by its name or its udev `Device`. Its owner needs no
 * privilege for that. The interface stays when the scope closes, but without the flags `pi` and `vnet_hdr`: in Linux,
 * whoever opens an interface chooses those.
 */
export const open = (location: string | Device): Handle.Opened<Tun> =>
  Effect.gen(function* () {
    const device = Device.isDevice(location) ? location : undefined
    if (device !== undefined && Option.isNone(device.ifindex)) return yield* Handle.wrongDevice(tuns, device.syspath)
    const name = device?.properties.INTERFACE ?? (location as string)
    yield* checkName("Tun.open", name)
    const socket = yield* Sys.socket(AF_INET, SOCK_DGRAM)
    // Attaching to a name that is free would create the interface.
    const { ifr_ifru } = yield* Native.getIndex(socket, { ifr_ifrn: { ifrn_name: name } })
    if (device !== undefined && !Option.contains(device.ifindex, ifr_ifru.ifru_ivalue)) {
      return yield* Errno.make("ENXIO", {
        syscall: "Tun.open",
        path: name,
        detail: "another interface has taken its name"
      })
    }
    // The driver answers EINVAL unless it is told what the interface is.
    for (const queues of [0, C.IFF_MULTI_QUEUE]) {
      for (const type of ["tun", "tap"] as const) {
        const tun = yield* Effect.catchTag(attach(socket, name, type, queues), "EINVAL", () => Effect.undefined)
        if (tun !== undefined) return tun
      }
    }
    return yield* Handle.wrongDevice(tuns, name)
  }).pipe(Handle.allOrNothing)

// The largest MTU, and room for the headers of a frame.
const LARGEST_PACKET = C.ETH_MAX_MTU + 64

/** The packets that the system sends out through the interface, one for each element. It ends if that is deleted. */
export const toStream = (tun: Tun): Stream.Stream<Uint8Array, Errno> =>
  Stream.catchTag(Fd.toStream(Handle.fdOf(tun), { chunkSize: LARGEST_PACKET }), "EBADFD", () => Stream.empty)

/** Gives each element to the system as a packet that has arrived. While the interface is down it fails with `EIO`. */
export const toSink = (tun: Tun): Sink.Sink<void, Source, never, Errno> => Fd.toSink(Handle.fdOf(tun))
