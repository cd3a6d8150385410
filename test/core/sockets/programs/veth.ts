import * as Assert from "node:assert/strict"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as C from "effect-linux/core"
import { Kernel, SocketAddress, Sys } from "effect-linux/core"
import { text, witness } from "../../../support/fixtures.ts"

process.env.PATH += ":/usr/sbin:/sbin"
const ip = (line: string): string => witness("ip", ...line.split(" "))
const hardware = (last: number): Uint8Array => Uint8Array.of(2, 0, 0, 0, 0, last)

const netlink = Effect.gen(function* () {
  const fd = yield* Sys.socket(C.AF_NETLINK, C.SOCK_RAW, C.NETLINK_ROUTE)
  yield* Sys.setsockopt(fd, C.SO_PASSCRED, true)
  yield* Sys.setsockopt(fd, C.SO_RCVBUFFORCE, 1 << 26)
  Assert.equal(yield* Sys.getsockopt(fd, C.SO_RCVBUF), 1 << 27)
  yield* Sys.bind(fd, SocketAddress.netlink({ pid: 4242 }))
  // The first group tells of links.
  yield* Sys.setsockopt(fd, C.NETLINK_ADD_MEMBERSHIP, 1)
  Assert.deepEqual(yield* Sys.getsockname(fd), SocketAddress.netlink({ pid: 4242, groups: 1 }))
  ip("link add near index 7 address 02:00:00:00:00:01 type veth peer far index 9 address 02:00:00:00:00:02")
  const { address, credentials, data } = yield* Sys.recvmsg(fd, 65536)
  Assert.deepEqual(address, Option.some(SocketAddress.netlink({ groups: 1 })))
  Assert.deepEqual(credentials, Option.some({ pid: 0, uid: 0, gid: 0 }))
  Assert.match(text(data), /near|far/)
  for (const name of ["lo", "near", "far"]) ip(`link set ${name} up`)
  Assert.deepEqual([yield* Sys.if_nametoindex("near"), yield* Sys.if_indextoname(9)], [7, "far"])
})

const inet6 = Effect.gen(function* () {
  ip("address add fe80::7/64 dev near nodad")
  const address = SocketAddress.inet6("fe80::7", 4000, { scopeId: 7 })
  const fd = yield* Sys.socket(C.AF_INET6, C.SOCK_DGRAM)
  yield* Sys.setsockopt(fd, C.IPV6_V6ONLY, true)
  Assert.equal((yield* Effect.flip(Sys.bind(fd, { ...address, scopeId: 9 })))._tag, "EADDRNOTAVAIL")
  yield* Sys.bind(fd, address)
  Assert.match(witness("ss", "-uanH"), /\[fe80::7\]%near:4000/)
  // The route to a new address is added a moment after it.
  while (!ip("-6 route show table local").includes("fe80::7")) yield* Effect.sleep(5)
  yield* Sys.sendto(fd, "x", address)
  Assert.deepEqual((yield* Sys.recvfrom(fd, 1)).address, Option.some(address))
})

const packet = Effect.gen(function* () {
  const receiver = yield* Sys.socket(C.AF_PACKET, C.SOCK_RAW, C.ETH_P_802_EX1)
  yield* Sys.bind(receiver, SocketAddress.packet(9))
  yield* Sys.setsockopt(receiver, C.PACKET_ADD_MEMBERSHIP, { ifindex: 9, type: C.PACKET_MR_PROMISC })
  Assert.match(ip("-d link show far"), /promiscuity 1/)
  const sender = yield* Sys.socket(C.AF_PACKET, C.SOCK_DGRAM)
  const send = Sys.sendto(sender, "x", SocketAddress.packet(7, { protocol: C.ETH_P_802_EX1, address: hardware(3) }))
  while (!/state UP[^]*state UP/.test(ip("link show type veth"))) yield* Effect.sleep(5)
  yield* send
  const { address, data } = yield* Sys.recvfrom(receiver, 100)
  Assert.deepEqual(data, Uint8Array.of(...hardware(3), ...hardware(1), 0x88, 0xb5, 120))
  const from = SocketAddress.packet(9, { protocol: C.ETH_P_802_EX1, address: hardware(1) })
  Assert.deepEqual(address, Option.some({ ...from, hatype: 1, pkttype: C.PACKET_OTHERHOST }))
  Assert.deepEqual(yield* Sys.getsockopt(receiver, C.PACKET_STATISTICS), { packets: 1, drops: 0 })
})

const multicast = Effect.gen(function* () {
  const four = yield* Sys.socket(C.AF_INET, C.SOCK_DGRAM)
  yield* Sys.bind(four, SocketAddress.inet("239.1.2.3", 4001))
  yield* Sys.setsockopt(four, C.IP_ADD_MEMBERSHIP, { group: "239.1.2.3", ifindex: 7 })
  yield* Sys.setsockopt(four, C.IP_MULTICAST_IF, 7)
  yield* Sys.sendto(four, "all", SocketAddress.inet("239.1.2.3", 4001))
  Assert.equal(text(yield* Sys.recv(four, 9)), "all")
  const six = yield* Sys.socket(C.AF_INET6, C.SOCK_DGRAM)
  yield* Sys.setsockopt(six, C.IPV6_ADD_MEMBERSHIP, { group: "ff02::123", ifindex: 7 })
  yield* Sys.setsockopt(six, C.SO_BINDTODEVICE, "near")
  Assert.equal(yield* Sys.getsockopt(six, C.SO_BINDTODEVICE), "near")
  Assert.match(ip("maddress show near"), /239\.1\.2\.3[^]*ff02::123/)
})

for (const [name, part] of Object.entries({ netlink, IPv6: inet6, packet, multicast })) {
  await Effect.runPromise(part.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
  console.log(name)
}
