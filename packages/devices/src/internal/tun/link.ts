import { AF_INET, AF_INET6, type Errno, type Kernel, Layout, SOCK_DGRAM, Sys } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as IpInterface from "effect/net/IpInterface"
import * as NetAddress from "effect/net/NetAddress"
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import type * as Scope from "effect/Scope"
import * as C from "../../generated/tun/defs.ts"
import * as Check from "../check.ts"
import { allOrNothing, type Change, restoring, undoing } from "../handle.ts"
import { controlOf, getIndex, type Tun } from "./handle.ts"

const ifreq = Layout.struct({
  ifr_ifrn: C.ifreq.fields.ifr_ifrn,
  ifr_ifru: Layout.union({ ...C.ifreq.fields.ifr_ifru.fields, inet: C.sockaddr_in })
})

type Request = NonNullable<Layout.Input<typeof ifreq>["ifr_ifru"]>
type Answer = Layout.Type<typeof ifreq>["ifr_ifru"]

const request = (command: number, name: string): ((tun: Tun, value?: Request) => Effect.Effect<Answer, Errno>) => {
  const ioctl = Ioctl.writeReadCmd(command, ifreq, { name })
  return (tun, ifr_ifru) =>
    Effect.flatMap(controlOf(tun), (control) =>
      Effect.map(
        ioctl(control.socket, { ifr_ifrn: { ifrn_name: control.name }, ifr_ifru }),
        (answer) => answer.ifr_ifru
      )
    )
}

const Native = {
  getFlags: request(C.SIOCGIFFLAGS, "SIOCGIFFLAGS"),
  setFlags: request(C.SIOCSIFFLAGS, "SIOCSIFFLAGS"),
  getMtu: request(C.SIOCGIFMTU, "SIOCGIFMTU"),
  setMtu: request(C.SIOCSIFMTU, "SIOCSIFMTU"),
  getAddress: request(C.SIOCGIFADDR, "SIOCGIFADDR"),
  setAddress: request(C.SIOCSIFADDR, "SIOCSIFADDR"),
  getMask: request(C.SIOCGIFNETMASK, "SIOCGIFNETMASK"),
  setMask: request(C.SIOCSIFNETMASK, "SIOCSIFNETMASK"),
  addAddress6: Ioctl.writeCmd(C.SIOCSIFADDR, C.in6_ifreq, { name: "SIOCSIFADDR" }),
  removeAddress6: Ioctl.writeCmd(C.SIOCDIFADDR, C.in6_ifreq, { name: "SIOCDIFADDR" })
}

/** Tells whether the interface is up. */
export const isUp = (tun: Tun): Effect.Effect<boolean, Errno> =>
  Effect.map(Native.getFlags(tun), ({ ifru_flags }) => (ifru_flags & C.IFF_UP) !== 0)

const putUp = (tun: Tun, up: boolean) =>
  Effect.flatMap(Native.getFlags(tun), ({ ifru_flags }) =>
    Native.setFlags(tun, { ifru_flags: up ? ifru_flags | C.IFF_UP : ifru_flags & ~C.IFF_UP })
  )

const changeUp = restoring(isUp, putUp)

/** Brings the interface up or down until the scope closes. */
export const setUp = (tun: Tun, up: boolean): Change =>
  Effect.flatMap(Check.flag("Tun.setUp", "up", up), () => Effect.asVoid(changeUp(tun, putUp(tun, up))))

/** The size of the largest IP packet that the interface carries. */
export const mtu = (tun: Tun): Effect.Effect<number, Errno> =>
  Effect.map(Native.getMtu(tun), ({ ifru_mtu }) => ifru_mtu)

const putMtu = (tun: Tun, ifru_mtu: number) => Native.setMtu(tun, { ifru_mtu })

const changeMtu = restoring(mtu, putMtu)

/** Sets the MTU until the scope closes. Below 1280, Linux turns IPv6 off on the interface. */
export const setMtu = (tun: Tun, bytes: number): Change =>
  Effect.flatMap(Check.integer("Tun.setMtu", "bytes", bytes, C.ETH_MIN_MTU, C.ETH_MAX_MTU), () =>
    Effect.asVoid(changeMtu(tun, putMtu(tun, bytes)))
  )

/** An IPv4 address and its mask, as 32-bit numbers. An address of zero is none. */
type Inet = readonly [address: number, mask: number]

const getInet = (tun: Tun): Effect.Effect<Inet, Errno> =>
  Effect.all([Native.getAddress(tun), Native.getMask(tun)]).pipe(
    Effect.map(([host, mask]): Inet => [host.inet.sin_addr.s_addr, mask.inet.sin_addr.s_addr]),
    Effect.catchTag("EADDRNOTAVAIL", () => Effect.succeed<Inet>([0, 0]))
  )

const inet = (s_addr: number): Request => ({ inet: { sin_family: AF_INET, sin_addr: { s_addr } } })

const putInet = (tun: Tun, [host, mask]: Inet) =>
  Effect.andThen(Native.setAddress(tun, inet(host)), host === 0 ? Effect.void : Native.setMask(tun, inet(mask)))

const changeInet = restoring(getInet, putInet)

/** The interface's first IPv4 address with its prefix length, such as `"10.0.0.1/24"`. */
export const address = (tun: Tun): Effect.Effect<Option.Option<string>, Errno> =>
  Effect.map(getInet(tun), ([host, mask]) =>
    host === 0
      ? Option.none()
      : Option.some(`${[24, 16, 8, 0].map((shift) => (host >>> shift) & 255).join(".")}/${Math.clz32(~mask)}`)
  )

const addInet6 = (tun: Tun, octets: ReadonlyArray<number>, ifr6_prefixlen: number) =>
  Effect.gen(function* () {
    const control = yield* controlOf(tun)
    const { ifr_ifru } = yield* getIndex(control.socket, { ifr_ifrn: { ifrn_name: control.name } })
    const socket = yield* Sys.socket(AF_INET6, SOCK_DGRAM)
    const ifr6_addr = { __in6_u: { __u6_addr8: Uint8Array.from(octets) } }
    const entry = { ifr6_addr, ifr6_prefixlen, ifr6_ifindex: ifr_ifru.ifru_ivalue }
    // Linux drops IPv6 addresses by itself when the interface goes down.
    const remove = Effect.catchTag(Native.removeAddress6(socket, entry), "EADDRNOTAVAIL", () => Effect.void)
    yield* undoing(Native.addAddress6(socket, entry), () => remove)
  }).pipe(allOrNothing)

/**
 * Gives the interface an address, such as `"10.0.0.1/24"` or `"fd00::1/64"`, until the scope closes. An IPv4 address
 * replaces the first one that it has; an IPv6 address joins the others.
 */
export const setAddress = (tun: Tun, cidr: string): Effect.Effect<void, Errno, Kernel | Scope.Scope> =>
  Effect.suspend(() => {
    const parsed =
      typeof cidr === "string" ? Result.getOrUndefined(IpInterface.fromString(cidr, { prefix: "required" })) : undefined
    if (parsed === undefined)
      return Check.refuse("Tun.setAddress", "cidr", 'an address with a prefix length, such as "10.0.0.1/24"', cidr)
    const { address: ip, prefixLength } = parsed
    if (NetAddress.isIpv6Address(ip)) return addInet6(tun, NetAddress.ipv6ToOctets(ip), prefixLength)
    const host = NetAddress.ipv4ToOctets(ip).reduce((all, octet) => all * 256 + octet)
    return Effect.asVoid(changeInet(tun, putInet(tun, [host, 2 ** 32 - 2 ** (32 - prefixLength)])))
  })
