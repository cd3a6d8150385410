import * as Dgram from "node:dgram"
import { once } from "node:events"
import { Effect, Fiber, Option } from "effect"
import * as C from "effect-linux/core"
import { Flags, SocketAddress, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { tagOf, text } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { bound, pair, started, tcpPair } from "./support.ts"

live("datagrams go to Node's socket and come back, with their sender", function* () {
  const peer = yield* Effect.acquireRelease(
    Effect.sync(() => Dgram.createSocket("udp4")),
    (socket) => Effect.sync(() => socket.close())
  )
  peer.on("message", (data, from) => peer.send(`${data}!`, from.port, from.address))
  yield* Effect.promise(() => once(peer.bind(0, "127.0.0.1"), "listening"))
  const address = SocketAddress.inet("127.0.0.1", peer.address().port)
  const { fd } = yield* bound()
  yield* Sys.sendto(fd, "a", address)
  expect(yield* Sys.recvfrom(fd, 10)).toEqual({ data: Uint8Array.of(97, 33), address: Option.some(address) })
  yield* Sys.sendmsg(fd, { data: ["b", Uint8Array.of(99)], address })
  const into = new Uint8Array(3)
  expect([yield* Sys.recvfromBuf(fd, into), text(into)]).toEqual([{ count: 3, address: Option.some(address) }, "bc!"])
})

live("each call fails as the kernel says", function* () {
  const { address, fd } = yield* bound()
  const [pipe] = yield* Sys.pipe2()
  expect(yield* tagOf(Sys.send(fd, "x"))).toBe("EDESTADDRREQ")
  expect(yield* tagOf(Sys.sendto(fd, new Uint8Array(70_000), address))).toBe("EMSGSIZE")
  expect(yield* tagOf(Sys.sendmsg(fd, { data: "x" }))).toBe("EDESTADDRREQ")
  expect(yield* tagOf(Sys.sendmmsg(fd, [{ data: "x" }]))).toBe("EDESTADDRREQ")
  const into = new Uint8Array(1)
  for (const [name, ...args] of [
    ["recv", 1],
    ["recvBuf", into],
    ["recvfrom", 1],
    ["recvfromBuf", into],
    ["recvmsg", 1],
    ["recvmsgBuf", into],
    ["recvmmsg", 1, 1],
    ["recvmmsgBuf", [into]]
  ]) {
    expect(yield* Effect.flip(Sys[name](pipe, ...args))).toMatchObject({
      _tag: "ENOTSOCK",
      syscall: name.replace("Buf", "")
    })
  }
})

live("MSG_DONTWAIT and an empty error queue give EAGAIN", function* () {
  const [a] = yield* pair()
  expect(yield* tagOf(Sys.recv(a, 1, C.MSG_DONTWAIT))).toBe("EAGAIN")
  expect(yield* tagOf(Sys.recvmmsg(a, 2, 1, { flags: C.MSG_DONTWAIT }))).toBe("EAGAIN")
  expect(yield* tagOf(Effect.forever(Sys.send(a, new Uint8Array(1 << 16), C.MSG_DONTWAIT)))).toBe("EAGAIN")
  expect(yield* tagOf(Sys.recvmsg((yield* bound()).fd, 1, { flags: C.MSG_ERRQUEUE }))).toBe("EAGAIN")
})

live("a send waits for room", function* () {
  const [a, b] = yield* pair()
  yield* Effect.flip(Effect.forever(Sys.send(a, new Uint8Array(1 << 16), C.MSG_DONTWAIT)))
  const sending = yield* started(Sys.send(a, "end"))
  expect(sending.pollUnsafe()).toBeUndefined()
  yield* Sys.recv(b, 1 << 22)
  expect(yield* Fiber.join(sending)).toBe(3)
})

live("a datagram waits for a queue that other senders filled", function* () {
  const unix = Sys.socket(C.AF_UNIX, C.SOCK_DGRAM)
  const receiver = yield* unix
  yield* Sys.bind(receiver, SocketAddress.unnamed)
  const address = yield* Sys.getsockname(receiver)
  const fill = (fd) => Sys.sendto(fd, "", address, C.MSG_DONTWAIT)
  // One sender's own buffer may be full before the queue is.
  for (let fd = yield* unix; yield* Effect.isSuccess(fill(fd)); fd = yield* unix)
    yield* Effect.flip(Effect.forever(fill(fd)))
  const sending = yield* started(Sys.sendto(yield* unix, "last", address))
  yield* Effect.sleep(10)
  expect(sending.pollUnsafe()).toBeUndefined()
  expect(yield* Sys.recvfrom(receiver, 1)).toEqual({ data: new Uint8Array(0), address: Option.none() })
  expect(yield* Fiber.join(sending)).toBe(4)
})

live("MSG_WAITALL waits for everything on a stream, and means nothing for datagrams", function* () {
  const [a, b] = yield* tcpPair
  yield* Sys.send(a, "ab")
  const receiving = yield* started(Sys.recv(b, 5, C.MSG_WAITALL))
  for (const part of ["cd", "ef"]) yield* Effect.andThen(Effect.sleep(2), Sys.send(a, part))
  expect(text(yield* Fiber.join(receiving))).toBe("abcde")
  expect(yield* tagOf(Sys.recv(b, 5, [C.MSG_WAITALL, C.MSG_PEEK]))).toBe("EINVAL")
  expect(yield* tagOf(Sys.recvmmsg(b, 2, 5, { flags: C.MSG_WAITALL }))).toBe("EINVAL")
  const [c, d] = yield* pair(C.SOCK_SEQPACKET)
  yield* Effect.andThen(Sys.send(c, "ab"), Sys.send(c, "cd"))
  expect(text(yield* Sys.recv(d, 4, C.MSG_WAITALL))).toBe("ab")
})

live("a MSG_WAITALL that is interrupted or may not wait loses no bytes", function* () {
  const [a, b] = yield* pair()
  yield* Sys.send(a, "ab")
  yield* Fiber.interrupt(yield* started(Sys.recv(b, 9, C.MSG_WAITALL)))
  yield* Sys.send(a, "cd")
  expect(yield* tagOf(Sys.recv(b, 9, [C.MSG_WAITALL, C.MSG_DONTWAIT]))).toBe("EAGAIN")
  yield* Sys.send(a, "ef")
  expect(text(yield* Sys.recv(b, 1, C.MSG_PEEK))).toBe("a")
  expect(text(yield* Sys.read(b, 1))).toBe("a")
  expect(text((yield* Sys.recvmsg(b, 5, { flags: C.MSG_WAITALL })).data)).toBe("bcdef")
})

live("a datagram that is cut says so, and MSG_TRUNC gives its size", function* () {
  const [a, b] = yield* pair(C.SOCK_DGRAM)
  yield* Sys.send(a, "0123456789")
  expect(yield* Sys.recvBuf(b, new Uint8Array(0), [C.MSG_PEEK, C.MSG_TRUNC])).toBe(10)
  expect(text(yield* Sys.recv(b, 4, [C.MSG_PEEK, C.MSG_TRUNC]))).toBe("0123")
  const message = yield* Sys.recvmsg(b, 4)
  expect([text(message.data), message.count, Flags.has(message.flags, C.MSG_TRUNC)]).toEqual(["0123", 4, true])
})

live("MSG_TRUNC on TCP, which fills nothing in, shows no earlier contents", function* () {
  const [a, b] = yield* tcpPair
  yield* Sys.send(a, "secret")
  yield* Sys.recv(b, 1000)
  yield* Sys.send(a, "123456")
  expect(yield* Sys.recv(b, 1000, C.MSG_TRUNC)).toEqual(new Uint8Array(6))
})

live("batches keep each message's bytes, size and sender", function* () {
  const [sender, receiver] = yield* Effect.forEach([0, 1], () => Sys.socket(C.AF_UNIX, C.SOCK_DGRAM))
  for (const fd of [sender, receiver]) yield* Sys.bind(fd, SocketAddress.unnamed)
  const [from, address] = yield* Effect.forEach([sender, receiver], Sys.getsockname)
  const batch = ["one", "", ["th", "ree"]].map((data) => ({ data, address }))
  const receiving = yield* started(Sys.recvmmsg(receiver, 1024, 4))
  expect(yield* Sys.sendmmsg(sender, batch)).toEqual([3, 0, 5])
  expect((yield* Fiber.join(receiving)).map((one) => [text(one.data), one.flags, one.address.value])).toEqual([
    ["one", 0, from],
    ["", 0, from],
    ["thre", C.MSG_TRUNC, from]
  ])
  expect(yield* Sys.sendmmsg(sender, [batch[0], batch[2], { data: "nowhere" }])).toEqual([3, 5])
  const buffers = [new Uint8Array(3), new Uint8Array(5)]
  expect((yield* Sys.recvmmsgBuf(receiver, buffers)).map((one) => one.count)).toEqual([3, 5])
  expect(buffers.map(text)).toEqual(["one", "three"])
})

live("recvmsgBuf fills its buffers in turn", function* () {
  const [a, b] = yield* pair()
  yield* Sys.send(a, "abcde")
  const buffers = [new Uint8Array(2), new Uint8Array(0), new Uint8Array(3)]
  expect([(yield* Sys.recvmsgBuf(b, buffers)).count, ...buffers.map(text)]).toEqual([5, "ab", "", "cde"])
})

live("memory that is detached during a wait is not written to", function* () {
  const [a, b] = yield* pair()
  const into = new Uint8Array(100)
  const receiving = yield* started(tagOf(Sys.recvmsgBuf(b, into)))
  structuredClone(into.buffer, { transfer: [into.buffer] })
  yield* Sys.send(a, "x")
  expect([yield* Fiber.join(receiving), text(yield* Sys.recv(b, 1))]).toEqual(["EFAULT", "x"])
})

live("bad arguments are named", function* () {
  const [fd] = yield* pair()
  for (const [call, detail] of [
    [Sys.socket(C.AF_UNIX, undefined), /^type/],
    [Sys.recv(fd, -1), /^count/],
    [Sys.send(fd, null), /^data/],
    [Sys.send(fd, "x", "flag"), /^flags/],
    [Sys.sendmsg(fd, null), /^message/],
    [Sys.sendmsg(fd, { data: "x", fds: [3] }), /^fds\[0\]/],
    [Sys.sendmsg(fd, { data: "x", credentials: { pid: process.pid } }), /^credentials/],
    [Sys.sendmsg(fd, { data: "x", control: [null] }), /^control\[0\]/],
    [Sys.sendmmsg(fd, Array.from({ length: 1025 })), /^messages/],
    [Sys.recvmsg(fd, 1, C.MSG_PEEK), /^options/],
    [Sys.recvmsg(fd, 1, { maxFds: 1e9 }), /^maxFds/],
    [Sys.recvmmsg(fd, 1024, 2 ** 30), /^count/]
  ]) {
    expect(yield* Effect.flip(call)).toMatchObject({ _tag: "EINVAL", detail: expect.stringMatching(detail) })
  }
})
