import * as Fs from "node:fs"
import * as Net from "node:net"
import { Effect, Option } from "effect"
import * as C from "effect-linux/core"
import { SocketAddress, Sys } from "effect-linux/core"
import { expect, test } from "vitest"
import { format6, parse6 } from "../../../packages/core/src/internal/sys/sockets/ip.ts"
import { decode, encode } from "../../../packages/core/src/internal/sys/sockets/sockaddr.ts"
import { runChild } from "../../support/child.ts"
import { folder, seeded, tagOf } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { file, namespaces, needs, tool } from "../../support/requirements.ts"
import { bound } from "./support.ts"

test("IPv6 text is accepted and written as Node does", () => {
  const random = seeded(6)
  const groups = ["0", "0", "0", "1", "ffff", "A0b", "00c", "", "", "1.2.3.4", "1.2.3.04", "12345", "g"]
  const parse = Option.liftThrowable((address) => parse6("address", address))
  let valid = 0
  for (let round = 0; round < 6000; round++) {
    const address = Array.from({ length: 1 + random(9) }, () => groups[random(groups.length)]).join(":")
    const parsed = parse(address)
    if (Option.isSome(parsed) !== Net.isIPv6(address)) expect.fail(`Node disagrees about ${address}`)
    if (Option.isNone(parsed)) continue
    valid++
    const theirs = new Net.SocketAddress({ address, family: "ipv6" }).address
    // Node also writes the obsolete IPv4-compatible addresses with dots.
    if (!/^::\d+\./.test(theirs)) expect(format6(parsed.value)).toBe(theirs)
  }
  expect(valid).toBeGreaterThan(60)
})

test("an address of an unknown family keeps its bytes", () => {
  const address = SocketAddress.other(C.AF_CAN, Uint8Array.of(0, 0, 3, 0, 0, 0))
  const bytes = encode(address)
  expect(decode(new DataView(bytes.buffer), 0, bytes.length)).toEqual(address)
})

live("Unix addresses come back whole: 108 bytes, bytes that are not UTF-8, and NUL in an abstract name", function* () {
  const at = yield* folder
  for (const address of [
    SocketAddress.unix(at("x").padEnd(108, "x")),
    SocketAddress.unix(Buffer.from(at("\xff"), "latin1")),
    SocketAddress.abstract(`${at()}\0\udcff\0`)
  ]) {
    const fd = yield* Sys.socket(C.AF_UNIX, C.SOCK_DGRAM)
    yield* Sys.bind(fd, address)
    yield* Sys.sendto(fd, "x", address)
    expect([yield* Sys.getsockname(fd), (yield* Sys.recvmsg(fd, 1)).address]).toEqual([address, Option.some(address)])
  }
  expect(Fs.statSync(Buffer.from(at("\xff"), "latin1")).isSocket()).toBe(true)
})

live("an address that would be cut or misread is refused", function* () {
  const fd = yield* Sys.socket(C.AF_UNIX, C.SOCK_DGRAM)
  for (const [address, detail] of [
    [SocketAddress.unix("x".repeat(109)), /^path has 109 bytes/],
    [SocketAddress.unix(""), /^path/],
    [SocketAddress.unix("a\0b"), /^path/],
    [SocketAddress.unix(null), /^path/],
    [SocketAddress.abstract("x".repeat(108)), /^name has 108 bytes/],
    [SocketAddress.inet("127.0.0.256", 1), /^address/],
    [SocketAddress.inet("127.0.0.010", 1), /^address/],
    [SocketAddress.inet("127.0.0.1\n", 1), /^address/],
    [SocketAddress.inet("127.0.0.1", 65536), /^port/],
    [SocketAddress.inet6("fe80::1%lo", 1), /zone/],
    [SocketAddress.netlink({ groups: -1 }), /^groups/],
    [SocketAddress.other(1, new Uint8Array(127)), /^data has 127 bytes/],
    ["127.0.0.1", /^address/]
  ]) {
    expect(yield* Effect.flip(Sys.bind(fd, address))).toMatchObject({
      _tag: "EINVAL",
      detail: expect.stringMatching(detail)
    })
  }
})

live("connecting to AF_UNSPEC dissolves a datagram socket's association", function* () {
  const { address, fd } = yield* bound()
  yield* Sys.connect(fd, address)
  expect(yield* Sys.getpeername(fd)).toEqual(address)
  yield* Sys.connect(fd, SocketAddress.other(C.AF_UNSPEC, new Uint8Array(0)))
  expect(yield* tagOf(Sys.getpeername(fd))).toBe("ENOTCONN")
})

needs(namespaces, tool("ip"), file("/proc/net/if_inet6")).test(
  "IPv6, netlink, packet and multicast sockets work on a veth pair",
  async () => {
    const outcome = await runChild(new URL("programs/veth.ts", import.meta.url), { under: ["unshare", "--net"] })
    expect(outcome).toMatchObject({ code: 0, stdout: "netlink\nIPv6\npacket\nmulticast\n" })
  }
)
