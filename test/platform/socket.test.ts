import { once } from "node:events"
import * as Net from "node:net"
import { Effect, Exit, Fiber, Option, Scope, Stream } from "effect"
import {
  AF_INET,
  AF_UNIX,
  Fd,
  SO_SNDBUF,
  SOCK_DGRAM,
  SOCK_NONBLOCK,
  SOCK_STREAM,
  SocketAddress,
  Sys
} from "effect-linux/core"
import { LinuxError, LinuxSocket } from "effect-linux/platform"
import { Socket } from "effect/socket"
import { expect } from "vitest"
import { tagOf, text, until } from "../support/fixtures.ts"
import { live } from "../support/live.ts"

/** A socket of ours, and node:net's end of it. */
const connected = Effect.gen(function* () {
  const server = Net.createServer({ allowHalfOpen: true }).listen(0, "127.0.0.1")
  yield* Effect.addFinalizer(() => Effect.sync(() => server.close()))
  yield* Effect.promise(() => once(server, "listening"))
  const accepted = once(server, "connection")
  const fd = yield* Sys.socket(AF_INET, SOCK_STREAM)
  yield* Sys.setsockopt(fd, SO_SNDBUF, 65536)
  yield* Sys.connect(fd, SocketAddress.inet("127.0.0.1", server.address().port))
  const [peer] = yield* Effect.promise(() => accepted)
  yield* Effect.addFinalizer(() => Effect.sync(() => peer.destroy()))
  return { fd, peer, socket: yield* LinuxSocket.fromFd(fd) }
})

const drain = (peer) =>
  Effect.promise(async () => {
    const chunks = []
    await once(
      peer.on("data", (chunk) => chunks.push(chunk)),
      "end"
    )
    return Buffer.concat(chunks)
  })

const reasonOf = (effect) => Effect.map(Effect.flip(effect), ({ reason }) => ({ ...reason }))

live("after we stop sending, the peer can still answer", function* () {
  const { peer, socket } = yield* connected
  const { pull } = yield* socket.reader
  yield* Effect.scoped(
    Effect.flatMap(socket.writer, ({ write, writeAll }) =>
      Effect.andThen(write("é"), writeAll(["b", Uint8Array.of(99)]))
    )
  )
  expect(text(yield* drain(peer))).toBe("ébc")
  peer.end("!")
  expect((yield* pull).map(text)).toEqual(["!"])
  expect(yield* reasonOf(pull)).toMatchObject({ _tag: "SocketCloseError", code: 1000 })
})

live("after the peer stops sending, we can still answer", function* () {
  const { peer, socket } = yield* connected
  const { pull } = yield* socket.reader
  peer.end()
  expect(yield* reasonOf(pull)).toMatchObject({ code: 1000 })
  yield* Effect.scoped(Effect.flatMap(socket.writer, ({ write }) => write("late")))
  expect(text(yield* drain(peer))).toBe("late")
})

live("writes wait for a slow peer, and neither mix nor tear when interrupted", function* () {
  const { peer, socket } = yield* connected
  const size = 8 * 2 ** 20
  const scope = yield* Scope.make()
  const { write } = yield* Scope.provide(socket.writer, scope)
  const start = (letter) => Effect.forkChild(write(Buffer.alloc(size, letter)), { startImmediately: true })
  const [begun, dropped, kept] = [yield* start("a"), yield* start("b"), yield* start("c")]
  yield* until(() => peer.readableLength > 0)
  expect(begun.pollUnsafe()).toBeUndefined()
  yield* Fiber.interruptAll([begun, dropped])
  yield* Scope.close(scope, Exit.void)
  expect((yield* drain(peer)).equals(Buffer.concat([Buffer.alloc(size, "a"), Buffer.alloc(size, "c")]))).toBe(true)
  yield* Fiber.join(kept)
})

live("nothing is read before it is pulled", function* () {
  const { fd, peer, socket } = yield* connected
  const { pull } = yield* socket.reader
  peer.write("x")
  expect(text(yield* Sys.read(fd, 1))).toBe("x")
  peer.write("y")
  expect((yield* pull).map(text)).toEqual(["y"])
})

live("a reset fails reads and writes with their errno", function* () {
  const { peer, socket } = yield* connected
  const { pull } = yield* socket.reader
  const { write } = yield* socket.writer
  peer.resetAndDestroy()
  const errors = [yield* Effect.flip(pull), yield* Effect.flip(write("x"))]
  expect(errors.map((error) => [error.reason._tag, Option.getOrThrow(LinuxError.toErrno(error))._tag])).toEqual([
    ["SocketReadError", "ECONNRESET"],
    ["SocketWriteError", "EPIPE"]
  ])
})

live("closing the reader's scope ends a waiting pull, a waiting write and the connection", function* () {
  const { fd, socket } = yield* connected
  const scope = yield* Scope.make()
  const { pull } = yield* Scope.provide(socket.reader, scope)
  const { write } = yield* socket.writer
  const waiting = yield* Effect.forEach([pull, write(new Uint8Array(2 ** 24))], (effect) =>
    Effect.forkChild(reasonOf(effect), { startImmediately: true })
  )
  yield* Scope.close(scope, Exit.void)
  expect(yield* Fiber.joinAll(waiting)).toMatchObject([{ code: 1006 }, { _tag: "SocketWriteError" }])
  expect(Fd.isOpen(fd)).toBe(false)
  expect(yield* reasonOf(socket.reader)).toMatchObject({ _tag: "SocketOpenError" })
})

live("a CloseEvent closes the connection", function* () {
  const { peer, socket } = yield* connected
  const { pull, upgrade } = yield* socket.reader
  expect(yield* reasonOf(upgrade())).toMatchObject({ _tag: "SocketUpgradeError" })
  yield* (yield* socket.writer).write(new Socket.CloseEvent(4000, "done"))
  expect(yield* reasonOf(pull)).toMatchObject({ code: 4000, closeReason: "done" })
  expect(yield* drain(peer)).toHaveLength(0)
})

live("it works as a channel", function* () {
  const { peer, socket } = yield* connected
  peer.pipe(peer)
  const echoed = yield* Stream.make("one ", "two").pipe(
    Stream.pipeThroughChannel(Socket.toChannelString(socket)),
    Stream.catchTag("SocketError", () => Stream.empty),
    Stream.mkString
  )
  expect(echoed).toBe("one two")
})

live("it waits even with SOCK_NONBLOCK, and refuses what is no stream socket", function* () {
  const [near, far] = yield* Sys.socketpair(AF_UNIX, [SOCK_STREAM, SOCK_NONBLOCK])
  const { pull } = yield* (yield* LinuxSocket.fromFd(near)).reader
  const pulling = yield* Effect.forkChild(pull, { startImmediately: true })
  yield* Sys.write(far, "x")
  expect((yield* Fiber.join(pulling)).map(text)).toEqual(["x"])
  expect(yield* tagOf(LinuxSocket.fromFd(yield* Sys.socket(AF_UNIX, SOCK_DGRAM)))).toBe("EPROTOTYPE")
  expect(yield* tagOf(LinuxSocket.fromFd((yield* Sys.pipe2())[0]))).toBe("ENOTSOCK")
  expect(yield* tagOf(LinuxSocket.fromFd(null))).toBe("EINVAL")
})
