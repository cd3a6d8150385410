/**
 * Addresses to and from `struct sockaddr`.
 */
import * as Option from "effect/Option"
import type { Context } from "../../../Errno.ts"
import type { Flag } from "../../../Flags.ts"
import * as C from "../../../generated/sockets/defs.ts"
import { AF_INET, AF_INET6, AF_NETLINK, AF_PACKET, AF_UNIX } from "../../../generated/sockets/flags.ts"
import { type Layout, offsetOf } from "../../../Layout.ts"
import * as Name from "../../../Name.ts"
import type { SocketAddress } from "../../../SocketAddress.ts"
import * as Check from "../../check.ts"
import { quote } from "../../errno.ts"
import { bytesAt } from "../../layout/model.ts"
import { Refusal } from "../../refusal.ts"
import { format4, format6, parse4, parse6 } from "./ip.ts"

/** Where the family ends, in every kind of address. */
const BODY = /* @__PURE__ */ offsetOf(C.sockaddr_un, "sun_path")
const HARDWARE = /* @__PURE__ */ offsetOf(C.sockaddr_ll, "sll_addr")

const staging = new Uint8Array(C.SOCKADDR_MAX)
const stagingView = new DataView(staging.buffer)

const put = <In>(layout: Layout<unknown, In>, value: NoInfer<In>): number => {
  layout.unsafeWrite(stagingView, 0, value)
  return layout.size
}

const putBytes = (name: string, bytes: Uint8Array, at: number, end: number): number => {
  if (at + bytes.length > end) throw new Refusal(`${name} has ${bytes.length} bytes, but there is room for ${end - at}`)
  staging.set(bytes, at)
  return at + bytes.length
}

const putFamily = (family: number): number => {
  stagingView.setUint16(0, family, true)
  return BODY
}

const u16 = (name: string, value: unknown): number => Check.integer(name, value, 0, 2 ** 16 - 1)
const u32 = (name: string, value: unknown): number => Check.integer(name, value, 0, 2 ** 32 - 1)

const stage = (address: SocketAddress): number => {
  switch (address?._tag) {
    case "Unix": {
      const path = Check.nameBytes("path", address.path)
      // Linux would take either for an abstract name.
      if (path.length === 0 || path.includes(0)) Check.refuse("path", "a path without a NUL byte", address.path)
      return putBytes("path", path, putFamily(AF_UNIX), C.sockaddr_un.size)
    }
    case "Abstract":
      return putBytes("name", Check.nameBytes("name", address.name), putFamily(AF_UNIX) + 1, C.sockaddr_un.size)
    case "Unnamed":
      return putFamily(AF_UNIX)
    case "Inet":
      return put(C.sockaddr_in, {
        sin_family: AF_INET,
        sin_port: u16("port", address.port),
        sin_addr: parse4("address", address.address)
      })
    case "Inet6":
      return put(C.sockaddr_in6, {
        sin6_family: AF_INET6,
        sin6_port: u16("port", address.port),
        sin6_flowinfo: u32("flowinfo", address.flowinfo),
        sin6_addr: parse6("address", address.address),
        sin6_scope_id: u32("scopeId", address.scopeId)
      })
    case "Netlink":
      return put(C.sockaddr_nl, {
        nl_family: AF_NETLINK,
        nl_pid: u32("pid", address.pid),
        nl_groups: u32("groups", address.groups)
      })
    case "Packet": {
      // Some hardware addresses are longer than the struct's field, and run past its end.
      const end = putBytes("address", Check.bytes("address", address.address, false), HARDWARE, staging.length)
      const size = put(C.sockaddr_ll, {
        sll_family: AF_PACKET,
        sll_protocol: u16("protocol", address.protocol),
        sll_ifindex: Check.integer("ifindex", address.ifindex, 0, 2 ** 31 - 1),
        sll_halen: end - HARDWARE
      })
      return Math.max(size, end)
    }
    case "Other":
      return putBytes(
        "data",
        Check.bytes("data", address.data, false),
        putFamily(u16("family", address.family)),
        staging.length
      )
    default:
      return Check.refuse("address", "a SocketAddress", address)
  }
}

/** Checks an address, and gives its C form. */
export const encode = (address: SocketAddress): Uint8Array => {
  staging.fill(0)
  return staging.slice(0, stage(address))
}

const decodeUnix = (body: Uint8Array): SocketAddress => {
  if (body.length === 0) return { _tag: "Unnamed" }
  const end = body.indexOf(0)
  if (end === 0) return { _tag: "Abstract", name: Name.decode(body.subarray(1)) }
  return { _tag: "Unix", path: Name.decode(end === -1 ? body : body.subarray(0, end)) }
}

/** Decodes what Linux left in room for any address, of which it `reported` the size. */
export const decode = (view: DataView, at: number, reported: number): SocketAddress => {
  const size = Math.max(BODY, Math.min(reported, C.SOCKADDR_MAX))
  const family = view.getUint16(at, true)
  if (family === AF_UNIX) return decodeUnix(bytesAt(view, at + BODY, size - BODY))
  if (family === AF_INET && size >= C.sockaddr_in.size) {
    const raw = C.sockaddr_in.unsafeRead(view, at)
    return { _tag: "Inet", address: format4(raw.sin_addr), port: raw.sin_port }
  }
  if (family === AF_INET6 && size >= C.sockaddr_in6.size) {
    const raw = C.sockaddr_in6.unsafeRead(view, at)
    const address = format6(raw.sin6_addr)
    return { _tag: "Inet6", address, port: raw.sin6_port, flowinfo: raw.sin6_flowinfo, scopeId: raw.sin6_scope_id }
  }
  if (family === AF_NETLINK && size >= C.sockaddr_nl.size) {
    const raw = C.sockaddr_nl.unsafeRead(view, at)
    return { _tag: "Netlink", pid: raw.nl_pid, groups: raw.nl_groups }
  }
  if (family === AF_PACKET && size >= HARDWARE) {
    const raw = C.sockaddr_ll.unsafeRead(view, at)
    return {
      _tag: "Packet",
      ifindex: raw.sll_ifindex,
      protocol: raw.sll_protocol,
      address: bytesAt(view, at + HARDWARE, Math.min(raw.sll_halen, size - HARDWARE)).slice(),
      hatype: raw.sll_hatype,
      pkttype: raw.sll_pkttype as Flag<"PACKET">
    }
  }
  return { _tag: "Other", family, data: bytesAt(view, at + BODY, size - BODY).slice() }
}

/** The same for the sender of a message, which many sockets do not tell. */
export const decodeSender = (view: DataView, at: number, reported: number): Option.Option<SocketAddress> =>
  reported === 0 ? Option.none() : Option.some(decode(view, at, reported))

/** What an error says about an address that passed `encode`. */
export const contextOf = (address: SocketAddress | undefined): Partial<Context> => {
  switch (address?._tag) {
    case "Unix":
      return { path: address.path }
    case "Abstract":
      return { detail: `abstract name ${quote(address.name)}` }
    case "Inet":
      return { detail: `${address.address}:${address.port}` }
    case "Inet6":
      return { detail: `[${address.address}${address.scopeId === 0 ? "" : `%${address.scopeId}`}]:${address.port}` }
    default:
      return {}
  }
}

/** Room for an address that an inline call gives, and for its size. */
export class Room {
  readonly bytes: Uint8Array = new Uint8Array(C.SOCKADDR_MAX)
  readonly size: Uint32Array = new Uint32Array(new ArrayBuffer(Uint32Array.BYTES_PER_ELEMENT))
  private readonly sizeBytes = new Uint8Array(this.size.buffer)
  private readonly view = new DataView(this.bytes.buffer)

  /** Gives the `socklen_t *` for the next call. */
  reset(): Uint8Array {
    this.size[0] = C.SOCKADDR_MAX
    this.view.setUint16(0, 0)
    return this.sizeBytes
  }

  address(): SocketAddress {
    return decode(this.view, 0, this.size[0]!)
  }

  sender(): Option.Option<SocketAddress> {
    return decodeSender(this.view, 0, this.size[0]!)
  }
}

export const room: Room = /* @__PURE__ */ new Room()
