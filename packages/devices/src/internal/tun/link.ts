import { type Errno, type Kernel, Layout } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as IpInterface from "effect/net/IpInterface"
import * as NetAddress from "effect/net/NetAddress"
import * as Option from "effect/Option"
import * as Result from "effect/Result"
import type * as Scope from "effect/Scope"
import * as C from "../../generated/tun/defs.ts"
import * as Check from "../check.ts"
import { type Change, restoring } from "../handle.ts"
import { addAddress } from "./addresses.ts"
import { controlOf, type Tun } from "./handle.ts"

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
  getMask: request(C.SIOCGIFNETMASK, "SIOCGIFNETMASK"),
  getIndex: request(C.SIOCGIFINDEX, "SIOCGIFINDEX")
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

const hostOf = ({ inet }: Answer): number => inet.sin_addr.s_addr

/** The interface's first IPv4 address with its prefix length, such as `"10.0.0.1/24"`. */
export const address = (tun: Tun): Effect.Effect<Option.Option<string>, Errno> =>
  Effect.zipWith(Native.getAddress(tun), Native.getMask(tun), (host, mask) => {
    const octets = [24, 16, 8, 0].map((shift) => (hostOf(host) >>> shift) & 255)
    return Option.some(`${octets.join(".")}/${Math.clz32(~hostOf(mask))}`)
  }).pipe(Effect.catchTag("EADDRNOTAVAIL", () => Effect.succeedNone))

/**
 * Gives the interface an address, such as `"10.0.0.1/24"` or `"fd00::1/64"`, until the scope closes. It joins those that
 * the interface has, and only it is removed again. One that the interface has already fails with `EEXIST`.
 */
export const setAddress = (tun: Tun, cidr: string): Effect.Effect<void, Errno, Kernel | Scope.Scope> =>
  Effect.suspend(() => {
    const parsed =
      typeof cidr === "string" ? Result.getOrUndefined(IpInterface.fromString(cidr, { prefix: "required" })) : undefined
    if (parsed === undefined)
      return Check.refuse("Tun.setAddress", "cidr", 'an address with a prefix length, such as "10.0.0.1/24"', cidr)
    const { address: ip, prefixLength } = parsed
    const octets = NetAddress.isIpv6Address(ip) ? NetAddress.ipv6ToOctets(ip) : NetAddress.ipv4ToOctets(ip)
    return Effect.flatMap(Native.getIndex(tun), ({ ifru_ivalue }) => addAddress(ifru_ivalue, octets, prefixLength))
  })
