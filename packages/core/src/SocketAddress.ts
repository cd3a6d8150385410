/**
 * Socket addresses, as plain values. Numbers are in host byte order. An address is checked by the call that takes it.
 */
import type { Flag } from "./Flags.ts"
import * as Name from "./Name.ts"

/** A Unix socket in the file system. */
export interface Unix {
  readonly _tag: "Unix"
  readonly path: string
}

/** A Unix socket in the abstract namespace. The name lacks the leading NUL, and may hold others. */
export interface Abstract {
  readonly _tag: "Abstract"
  readonly name: string
}

/** A Unix socket that is not bound. Binding to this lets Linux choose an abstract name. */
export interface Unnamed {
  readonly _tag: "Unnamed"
}

/** An IPv4 address in dotted form, and a port. */
export interface Inet {
  readonly _tag: "Inet"
  readonly address: string
  readonly port: number
}

/** An IPv6 address and a port. `scopeId` is the index of the interface of a link-local address, and otherwise 0. */
export interface Inet6 {
  readonly _tag: "Inet6"
  readonly address: string
  readonly port: number
  readonly flowinfo: number
  readonly scopeId: number
}

/** A netlink port, which is 0 for the kernel, and a mask of multicast groups. */
export interface Netlink {
  readonly _tag: "Netlink"
  readonly pid: number
  readonly groups: number
}

/** An interface and an `ETH_P_*` protocol. `address` is a hardware address, and `hatype` its `ARPHRD_*` type. */
export interface Packet {
  readonly _tag: "Packet"
  readonly ifindex: number
  readonly protocol: number
  readonly address: Uint8Array
  readonly hatype: number
  readonly pkttype: Flag<"PACKET">
}

/** An address of any other family. `data` is the C struct without its first field, the family. */
export interface Other {
  readonly _tag: "Other"
  readonly family: number
  readonly data: Uint8Array
}

/** The address of a socket of any family. */
export type SocketAddress = Unix | Abstract | Unnamed | Inet | Inet6 | Netlink | Packet | Other

const textOf = (name: Name.Name): string => (name instanceof Uint8Array ? Name.decode(name) : name)

/** A Unix socket at a path of at most 108 bytes. */
export const unix = (path: Name.Name): Unix => ({ _tag: "Unix", path: textOf(path) })

/** A Unix socket with an abstract name of at most 107 bytes. */
export const abstract = (name: Name.Name): Abstract => ({ _tag: "Abstract", name: textOf(name) })

/** The address of a Unix socket that is not bound. */
export const unnamed: Unnamed = { _tag: "Unnamed" }

/** An IPv4 address such as `"127.0.0.1"`. Host names are not looked up. */
export const inet = (address: string, port: number): Inet => ({ _tag: "Inet", address, port })

/** An IPv6 address such as `"::1"`. In place of `%eth0`, pass what `Sys.if_nametoindex` gives as `scopeId`. */
export const inet6 = (
  address: string,
  port: number,
  options?: { readonly scopeId?: number | undefined; readonly flowinfo?: number | undefined }
): Inet6 => ({ _tag: "Inet6", address, port, flowinfo: options?.flowinfo ?? 0, scopeId: options?.scopeId ?? 0 })

/** A netlink address. Without `pid` it is the kernel's or, for `bind`, one that Linux chooses. */
export const netlink = (options?: {
  readonly pid?: number | undefined
  readonly groups?: number | undefined
}): Netlink => ({ _tag: "Netlink", pid: options?.pid ?? 0, groups: options?.groups ?? 0 })

/** An interface, for a packet socket. A `SOCK_DGRAM` socket sends to the hardware `address`. */
export const packet = (
  ifindex: number,
  options?: { readonly protocol?: number | undefined; readonly address?: Uint8Array | undefined }
): Packet => ({
  _tag: "Packet",
  ifindex,
  protocol: options?.protocol ?? 0,
  address: options?.address ?? new Uint8Array(0),
  hatype: 0,
  pkttype: 0 as Flag<"PACKET">
})

/** An address of another family, from the bytes that follow the family in its C struct. */
export const other = (family: number, data: Uint8Array): Other => ({ _tag: "Other", family, data })
