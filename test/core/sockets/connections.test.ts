import { once } from "node:events"
import * as Fs from "node:fs"
import * as Net from "node:net"
import { Effect, Fiber } from "effect"
import * as C from "effect-linux/core"
import { Fd, SocketAddress, Sys } from "effect-linux/core"
import { failure, layerIntercepted } from "@effect-linux/core/internal"
import { expect, test } from "vitest"
import { runChild } from "../../support/child.ts"
import { kernelFlags } from "../../support/descriptor.ts"
import { intercepting } from "../../support/faults.ts"
import { folder, tagOf, text } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { bound, echoServer, listening, pair, started, tcpPair } from "./support.ts"

const tcp = Sys.socket(C.AF_INET, C.SOCK_STREAM)

live("a TCP client talks to Node's server, and shutdown ends one direction", function* () {
  const { port } = (yield* echoServer({ host: "127.0.0.1", port: 0 })).address()
  const fd = yield* tcp
  yield* Sys.connect(fd, SocketAddress.inet("127.0.0.1", port))
  expect(yield* Sys.getpeername(fd)).toEqual({ _tag: "Inet", address: "127.0.0.1", port })
  expect(yield* Sys.send(fd, "héllo")).toBe(6)
  yield* Sys.shutdown(fd, C.SHUT_WR)
  expect(text(yield* Sys.recv(fd, 100, C.MSG_WAITALL))).toBe("héllo")
  expect(yield* tagOf(Sys.send(fd, "more"))).toBe("EPIPE")
})

live("accept waits for Node's client, and gives its address and a close-on-exec socket", function* () {
  const server = yield* listening()
  const accepting = yield* started(Sys.accept(server.fd))
  const client = Net.connect(server.address.port, "127.0.0.1")
  yield* Effect.promise(() => once(client, "connect"))
  const { address, fd } = yield* Fiber.join(accepting)
  expect(address).toEqual(SocketAddress.inet("127.0.0.1", client.localPort))
  expect(kernelFlags(fd) & C.O_CLOEXEC).toBe(C.O_CLOEXEC)
  client.end("hi")
  expect(text(yield* Sys.readFull(fd, 10))).toBe("hi")
})

live("Unix paths and abstract names reach Node's server", function* () {
  const path = (yield* folder)("socket")
  const name = `effect-linux-${process.pid}-`.padEnd(107, "x")
  for (const [listen, address] of [
    [path, SocketAddress.unix(path)],
    [`\0${name}`, SocketAddress.abstract(name)]
  ]) {
    yield* echoServer({ path: listen })
    const fd = yield* Sys.socket(C.AF_UNIX, C.SOCK_STREAM)
    yield* Sys.connect(fd, address)
    yield* Sys.send(fd, "x")
    expect([text(yield* Sys.recv(fd, 1)), yield* Sys.getpeername(fd)]).toEqual(["x", address])
    expect(yield* Sys.getsockname(fd)).toEqual(SocketAddress.unnamed)
  }
})

live("each call fails as the kernel says, and names the address", function* () {
  const { address, fd } = yield* bound(C.SOCK_STREAM)
  const [pipe] = yield* Sys.pipe2()
  const missing = (yield* folder)("missing")
  expect(yield* tagOf(Sys.socket(C.AF_INET, C.SOCK_STREAM, C.IPPROTO_UDP))).toBe("EPROTONOSUPPORT")
  expect(yield* tagOf(Sys.socketpair(C.AF_INET, C.SOCK_STREAM))).toBe("EOPNOTSUPP")
  expect(yield* Effect.flip(Sys.bind(yield* tcp, address))).toMatchObject({
    _tag: "EADDRINUSE",
    detail: `127.0.0.1:${address.port}`
  })
  expect(yield* tagOf(Sys.listen((yield* bound()).fd))).toBe("EOPNOTSUPP")
  expect([yield* tagOf(Sys.accept(fd)), yield* tagOf(Sys.accept4(pipe))]).toEqual(["EINVAL", "ENOTSOCK"])
  expect([yield* tagOf(Sys.shutdown(fd)), yield* tagOf(Sys.getpeername(fd))]).toEqual(["ENOTCONN", "ENOTCONN"])
  expect(yield* tagOf(Sys.getsockname(pipe))).toBe("ENOTSOCK")
  const unix = yield* Sys.socket(C.AF_UNIX, C.SOCK_STREAM)
  expect(yield* Effect.flip(Sys.connect(unix, SocketAddress.unix(missing)))).toMatchObject({
    _tag: "ENOENT",
    path: missing
  })
})

live("a socket whose connect was refused can try again", function* () {
  const server = yield* bound(C.SOCK_STREAM)
  const fd = yield* tcp
  expect(yield* tagOf(Sys.connect(fd, server.address))).toBe("ECONNREFUSED")
  expect(yield* tagOf(Sys.connect(fd, server.address))).toBe("ECONNREFUSED")
  yield* Sys.listen(server.fd)
  yield* Sys.connect(fd, server.address)
  expect((yield* Sys.accept(server.fd)).address).toEqual(yield* Sys.getsockname(fd))
})

live("a connect that gives EINTR while under way is awaited and not made again", function* () {
  const server = yield* listening()
  let calls = 0
  const kernel = yield* C.Kernel.Kernel
  const interrupting = (signature, args) => {
    if (signature.name !== "connect") return undefined
    calls++
    kernel.bind(signature).inline(args)
    return { result: failure("EINTR") }
  }
  const fd = yield* Effect.provide(tcp, layerIntercepted(interrupting))
  yield* Sys.connect(fd, server.address)
  expect([calls, yield* Sys.getpeername(fd)]).toEqual([1, server.address])
})

live("a connect that gives EINTR before anything began still connects", function* () {
  const server = yield* listening()
  let calls = 0
  const first = ({ name }) => (name === "connect" && calls++ === 0 ? { result: failure("EINTR") } : undefined)
  const fd = yield* intercepting(first, tcp)
  yield* Sys.connect(fd, server.address)
  expect(yield* Sys.getpeername(fd)).toEqual(server.address)
})

live("a TCP connect that gets no answer waits, can be interrupted, and ends when the socket closes", function* () {
  const server = yield* listening(0)
  yield* Sys.connect(yield* tcp, server.address)
  const fd = yield* tcp
  expect((yield* Effect.timeoutOption(Sys.connect(fd, server.address), 20))._tag).toBe("None")
  const again = yield* started(tagOf(Sys.connect(fd, server.address)))
  yield* Sys.close(fd)
  expect(yield* Fiber.join(again)).toBe("EBADF")
})

live("a Unix connect to a full backlog waits for room", function* () {
  const server = yield* Sys.socket(C.AF_UNIX, C.SOCK_SEQPACKET)
  yield* Sys.bind(server, SocketAddress.unnamed)
  yield* Sys.listen(server, 0)
  const address = yield* Sys.getsockname(server)
  const connect = (...flags) =>
    Effect.flatMap(Sys.socket(C.AF_UNIX, [C.SOCK_SEQPACKET, ...flags]), (fd) => Sys.connect(fd, address))
  yield* connect()
  expect(yield* tagOf(connect(C.SOCK_NONBLOCK))).toBe("EAGAIN")
  const waiting = yield* started(connect())
  yield* Effect.sleep(10)
  expect(waiting.pollUnsafe()).toBeUndefined()
  expect((yield* Sys.accept(server)).address).toEqual(SocketAddress.unnamed)
  yield* Fiber.join(waiting)
})

live("SOCK_NONBLOCK gives EAGAIN and EINPROGRESS in place of a wait", function* () {
  const server = yield* bound([C.SOCK_STREAM, C.SOCK_NONBLOCK])
  yield* Sys.listen(server.fd)
  expect(yield* tagOf(Sys.accept(server.fd))).toBe("EAGAIN")
  const client = yield* Sys.socket(C.AF_INET, [C.SOCK_STREAM, C.SOCK_NONBLOCK])
  expect(yield* tagOf(Sys.connect(client, server.address))).toBe("EINPROGRESS")
  const { fd } = yield* Effect.retry(Sys.accept4(server.fd, C.SOCK_NONBLOCK), {
    while: ({ _tag }) => _tag === "EAGAIN"
  })
  expect(yield* tagOf(Sys.recv(fd, 1))).toBe("EAGAIN")
})

live("an accept that was interrupted takes no later connection", function* () {
  const server = yield* listening()
  yield* Fiber.interrupt(yield* started(Sys.accept(server.fd)))
  const client = yield* tcp
  yield* Sys.connect(client, server.address)
  expect((yield* Sys.accept(server.fd)).address).toEqual(yield* Sys.getsockname(client))
})

live("a closed socket is refused without a system call", function* () {
  const [fd] = yield* pair()
  yield* Sys.close(fd)
  const address = SocketAddress.unnamed
  const calls = [Sys.accept(fd), Sys.connect(fd, address), Sys.bind(fd, address), Sys.send(fd, "x"), Sys.recvmsg(fd, 1)]
  for (const call of calls) expect(yield* Effect.flip(call)).toMatchObject({ _tag: "EBADF", detail: "fd is closed" })
})

test("no call blocks the thread on blocking sockets, and borrowed ones keep their flags", async () => {
  expect(await runChild(new URL("programs/blocking.ts", import.meta.url))).toMatchObject({
    code: 0,
    stdout: "accept None\nconnect None\nrecv None\nrecvmmsg None\nsend None\nnon-blocking: 0\nraced None\n"
  })
})

live("a blocking listener of our own stays non-blocking after accept, until it is shared again", function* () {
  const server = yield* listening()
  const nonblocking = () => (kernelFlags(server.fd) & C.O_NONBLOCK) !== 0
  yield* Fd.setInheritable(server.fd, true)
  yield* Sys.connect(yield* tcp, server.address)
  yield* Sys.accept(server.fd)
  expect(nonblocking()).toBe(true)
  yield* Fd.setInheritable(server.fd, true)
  expect(nonblocking()).toBe(false)
})

live("interfaces have the indexes that sysfs shows", function* () {
  const index = Number(Fs.readFileSync("/sys/class/net/lo/ifindex", "utf8"))
  expect([yield* Sys.if_nametoindex("lo"), yield* Sys.if_indextoname(index)]).toEqual([index, "lo"])
  expect(yield* Effect.flip(Sys.if_nametoindex("nothing0"))).toMatchObject({ _tag: "ENODEV", path: "nothing0" })
  expect(yield* tagOf(Sys.if_nametoindex("x".repeat(16)))).toBe("EINVAL")
  expect(yield* tagOf(Sys.if_indextoname(2 ** 31 - 1))).toBe("ENXIO")
})

live("both ends of a pair belong to the scope", function* () {
  const ends = yield* Effect.scoped(Effect.all([pair(), tcpPair]))
  expect(ends.flat().map(Fd.isOpen)).toEqual([false, false, false, false])
})

live("accept never sets the flags of a borrowed listener, even for a moment", function* () {
  const server = yield* listening()
  yield* Fd.setInheritable(server.fd, true)
  const seen = new Set()
  const look = () => void seen.add(kernelFlags(server.fd) & C.O_NONBLOCK)
  const borrowed = yield* intercepting(look, Fd.borrow(Fd.raw(server.fd)))
  const accepting = yield* started(Sys.accept(borrowed))
  yield* Sys.connect(yield* tcp, server.address)
  yield* Fiber.join(accepting)
  expect([...seen]).toEqual([0])
})
