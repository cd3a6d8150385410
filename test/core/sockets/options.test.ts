import { Duration, Effect, Option } from "effect"
import * as C from "effect-linux/core"
import { Errno, Layout, SocketOption, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { intercepting } from "../../support/faults.ts"
import { compile, tagOf, text, witness } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { gcc, needs } from "../../support/requirements.ts"
import { bound, listening, pair, tcpPair } from "./support.ts"

const all = Object.values(C).filter((value) => value?.level !== undefined && value.get !== undefined)
const levels = { SO: "SOL_SOCKET", TCP: "IPPROTO_TCP", IP: "IPPROTO_IP", IPV6: "IPPROTO_IPV6" }

needs(gcc("linux/netlink.h")).live("every option has the level and number that C gives its name", function* () {
  const headers = ["stdio.h", "netinet/in.h", "netinet/tcp.h", "linux/netlink.h", "linux/if_packet.h"]
  const lines = all.map(({ name }) => {
    const [prefix] = name.split("_")
    return `printf("%d %d\\n", ${levels[prefix] ?? `SOL_${prefix}`}, ${name});`
  })
  const program = yield* compile(
    `${headers.map((name) => `#include <${name}>\n`).join("")}int main() { ${lines.join("")} }`
  )
  expect(Object.keys(C).filter((name) => all.some((option) => option.name === name))).toHaveLength(all.length)
  expect(all.length).toBeGreaterThan(70)
  expect(all.map(({ level, number }) => `${level} ${number}`)).toEqual(witness(program).split("\n"))
})

live("values come back as they were set", function* () {
  const fd = yield* Sys.socket(C.AF_INET, C.SOCK_STREAM)
  for (const [option, value, expected = value] of [
    [C.SO_REUSEADDR, true],
    [C.SO_REUSEADDR, false],
    [C.SO_RCVBUF, 20_000, 40_000],
    [C.SO_LINGER, Option.some("3 seconds"), Option.some(Duration.seconds(3))],
    [C.SO_LINGER, Option.none()],
    [C.TCP_NODELAY, true],
    [C.TCP_KEEPIDLE, "2 minutes", Duration.seconds(120)],
    [C.TCP_USER_TIMEOUT, 1500, Duration.millis(1500)],
    [C.TCP_CONGESTION, "reno"],
    [C.IP_TTL, 7]
  ]) {
    yield* Sys.setsockopt(fd, option, value)
    expect(yield* Sys.getsockopt(fd, option), option.name).toEqual(expected)
  }
  for (const [value, millis] of [
    ["1500 millis", 1500],
    [Duration.infinity, Infinity],
    [0, Infinity]
  ]) {
    yield* Sys.setsockopt(fd, C.SO_SNDTIMEO, value)
    expect(Duration.toMillis(yield* Sys.getsockopt(fd, C.SO_SNDTIMEO))).toBe(millis)
  }
  const facts = [C.SO_DOMAIN, C.SO_TYPE, C.SO_PROTOCOL, C.SO_ACCEPTCONN, C.SO_BINDTODEVICE]
  expect(yield* Effect.forEach(facts, (option) => Sys.getsockopt(fd, option))).toEqual([
    C.AF_INET,
    C.SOCK_STREAM,
    C.IPPROTO_TCP,
    false,
    ""
  ])
})

live("a refusal names the option", function* () {
  const [fd] = yield* pair()
  expect(yield* Effect.flip(Sys.getsockopt(fd, C.TCP_NODELAY))).toMatchObject({
    _tag: "EOPNOTSUPP",
    detail: "TCP_NODELAY"
  })
  expect(yield* Effect.flip(Sys.setsockopt(fd, C.SO_TYPE, 1))).toMatchObject({ _tag: "ENOPROTOOPT", detail: "SO_TYPE" })
  for (const [option, value] of [
    [C.SO_PASSCRED, 1],
    [C.SO_RCVBUF, 0.5],
    [C.SO_RCVTIMEO, Number.NaN],
    [C.SO_RCVTIMEO, -1],
    [C.SO_LINGER, 5],
    [C.TCP_KEEPIDLE, 60],
    [C.SO_ATTACH_FILTER, [{ code: -1 }]]
  ]) {
    const error = yield* Effect.flip(Sys.setsockopt(fd, option, value))
    expect([error._tag, error.detail.slice(0, option.name.length)]).toEqual(["EINVAL", option.name])
  }
  expect([yield* tagOf(Sys.getsockopt(fd, null)), yield* tagOf(Sys.setsockopt(fd, 7, 1))]).toEqual(["EINVAL", "EINVAL"])
})

live("a user's own option works from a layout", function* () {
  const [fd] = yield* pair()
  const raw = SocketOption.make(
    "raw",
    C.SOL_SOCKET,
    C.SO_LINGER.number,
    Layout.struct({ on: Layout.i32, time: Layout.i32 })
  )
  yield* Sys.setsockopt(fd, raw, { on: 1, time: 9 })
  expect(yield* Sys.getsockopt(fd, raw)).toEqual({ on: 1, time: 9 })
  expect(yield* Sys.getsockopt(fd, C.SO_LINGER)).toEqual(Option.some(Duration.seconds(9)))
  const groups = new Set([...(yield* Sys.getsockopt(fd, C.SO_PEERGROUPS)), process.getegid()])
  expect(groups).toEqual(new Set(process.getgroups()))
})

live("a filter decides what arrives, until it is detached", function* () {
  const [a, b] = yield* pair(C.SOCK_DGRAM)
  // Load the first byte; keep the packet if it is "y".
  const program = [{ code: 0x30 }, { code: 0x15, jf: 1, k: 121 }, { code: 0x06, k: 0xffff }, { code: 0x06 }]
  yield* Sys.setsockopt(b, C.SO_ATTACH_FILTER, program)
  expect(yield* tagOf(Sys.getsockopt(b, C.SO_ATTACH_FILTER))).toBe("EINVAL")
  yield* Sys.sendmmsg(a, [{ data: "no" }, { data: "yes" }])
  yield* Sys.setsockopt(b, C.SO_DETACH_FILTER, undefined)
  yield* Sys.send(a, "now")
  expect((yield* Sys.recvmmsg(b, 4, 9)).map(({ data }) => text(data))).toEqual(["yes", "now"])
})

live("SO_ERROR gives a pending error once", function* () {
  const [a, b] = yield* pair()
  yield* Effect.andThen(Sys.send(a, "unread"), Sys.close(b))
  expect(yield* Sys.getsockopt(a, C.SO_ERROR)).toEqual(Option.map(Errno.lookup("ECONNRESET"), ({ errno }) => errno))
  expect(yield* Sys.getsockopt(a, C.SO_ERROR)).toEqual(Option.none())
})

live("SO_RCVTIMEO and SO_SNDTIMEO end waits with EAGAIN, also on an accepted socket", function* () {
  const server = yield* listening()
  yield* Sys.setsockopt(server.fd, C.SO_RCVTIMEO, 20)
  expect(yield* tagOf(Sys.accept(server.fd))).toBe("EAGAIN")
  yield* Sys.connect(yield* Sys.socket(C.AF_INET, C.SOCK_STREAM), server.address)
  const { fd } = yield* Effect.retry(Sys.accept(server.fd), { times: 100 })
  const start = performance.now()
  expect([yield* tagOf(Sys.recv(fd, 1)), yield* tagOf(Sys.read(fd, 1))]).toEqual(["EAGAIN", "EAGAIN"])
  expect(performance.now() - start).toBeGreaterThan(20)
  const [a] = yield* pair()
  yield* Sys.setsockopt(a, C.SO_SNDTIMEO, 10)
  expect([yield* tagOf(Sys.writeFull(a, new Uint8Array(1 << 22))), yield* tagOf(Sys.send(a, "x"))]).toEqual([
    "EAGAIN",
    "EAGAIN"
  ])
})

live("a lingering close waits on a thread, while a fiber reads what was unsent", function* () {
  const ways = []
  const [a, b] = yield* intercepting(({ name }, _, threaded) => void (name === "close" && ways.push(threaded)), tcpPair)
  yield* Sys.setsockopt(a, C.SO_LINGER, Option.some("4 seconds"))
  let sent = 0
  yield* Effect.flip(
    Effect.forever(Effect.map(Sys.send(a, new Uint8Array(1 << 16), C.MSG_DONTWAIT), (count) => (sent += count)))
  )
  const [, received] = yield* Effect.all([Sys.close(a), Sys.readFull(b, sent + 1)], { concurrency: 2 })
  expect([ways, received.length]).toEqual([[true], sent])
})

live("a socket that lingered before it was adopted closes on a thread too", function* () {
  const [a] = yield* tcpPair
  yield* Sys.setsockopt(a, C.SO_LINGER, Option.some("4 seconds"))
  const ways = []
  const watch = ({ name }, _, threaded) => void (name === "close" && ways.push(threaded))
  yield* Sys.close(yield* intercepting(watch, C.Fd.adopt(yield* C.Fd.disown(a))))
  expect(ways).toEqual([true])
})

live("a linger of zero resets the connection", function* () {
  const [a, b] = yield* tcpPair
  yield* Sys.setsockopt(a, C.SO_LINGER, Option.some(0))
  yield* Sys.close(a)
  expect(yield* tagOf(Sys.recv(b, 1))).toBe("ECONNRESET")
  expect(yield* tagOf(Sys.setsockopt((yield* bound()).fd, C.IP_ADD_MEMBERSHIP, { group: "localhost" }))).toBe("EINVAL")
})
