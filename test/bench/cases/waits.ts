/**
 * Transfers that have to wait. Both ends are in this process, on both sides.
 */
import { once } from "node:events"
import * as Net from "node:net"
import * as Path from "node:path"
import { Readable } from "node:stream"
import { pipeline } from "node:stream/promises"
import { Effect, Fiber, Stream } from "effect"
import { AF_UNIX, EPOLL_CTL_ADD, EPOLLET, EPOLLIN, Fd, SOCK_NONBLOCK, SOCK_STREAM, Sys } from "effect-linux/core"
import { type Case, race, repeated, scratch } from "../measure.ts"
import { floor, libc } from "../native.ts"

const message = Buffer.alloc(64, 1)
const reply = Buffer.alloc(65536)

/** The least that two fibers can do: a read that finds nothing suspends until the other end has written. */
const bareEcho = Effect.gen(function* () {
  const [cRead, cWrite] = [libc.func("long read(int, void *, long)"), libc.func("long write(int, void *, long)")]
  const cWait = libc.func("int epoll_wait(int, void *, int, int)")
  const ends = yield* Sys.socketpair(AF_UNIX, [SOCK_STREAM, SOCK_NONBLOCK])
  const epoll = yield* Sys.epoll_create1()
  for (const end of ends) yield* Sys.epoll_ctl(epoll, EPOLL_CTL_ADD, end, { events: [EPOLLIN, EPOLLET], data: 0 })
  const [near, far, watcher] = [Fd.raw(ends[0]), Fd.raw(ends[1]), Fd.raw(epoll)]
  const waiting: Array<(next: Effect.Effect<void>) => void> = []
  const wait = Effect.callback<void>((resume) => void waiting.push(resume))
  const echo = (from: number, count: number) =>
    Effect.gen(function* () {
      let sum = 0
      for (let i = 0; i < count; i++) {
        if (from === near) cWrite(near, message, message.length)
        let size: number
        while ((size = cRead(from, reply, reply.length)) < 0) yield* wait
        if (from === far) cWrite(far, reply, size)
        sum += size
      }
      return sum
    })
  return (count: number) =>
    Effect.suspend(() => {
      Effect.runFork(echo(far, count))
      const fiber = Effect.runFork(echo(near, count))
      while (waiting.length > 0 && cWait(watcher, reply, 128, 0) > 0) waiting.shift()!(Effect.void)
      return Fiber.join(fiber)
    })
})

const echoInNode = Effect.gen(function* () {
  const path = Path.join(yield* scratch(), "socket")
  const server = Net.createServer((socket) => socket.on("data", (data) => socket.write(data))).listen(path)
  yield* Effect.promise(() => once(server, "listening"))
  const client = Net.connect(path)
  yield* Effect.addFinalizer(() => Effect.sync(() => (client.destroy(), server.close())))
  return client
})

export const roundTrip: Case = Effect.gen(function* () {
  const [near, far] = yield* Sys.socketpair(AF_UNIX, SOCK_STREAM)
  yield* Effect.forkScoped(
    Effect.gen(function* () {
      const bytes = Buffer.alloc(65536)
      while (true) yield* Sys.write(far, bytes.subarray(0, yield* Sys.readBuf(far, bytes)))
    })
  )
  const client = yield* echoInNode
  const figures = yield* race(
    {
      ours: (count) =>
        Effect.gen(function* () {
          let sum = 0
          for (let i = 0; i < count; i++) {
            yield* Sys.write(near, message)
            sum += yield* Sys.readBuf(near, reply)
          }
          return sum
        }),
      peer: (count) =>
        Effect.callback<number>((resume) => {
          let sum = 0
          const onData = (data: Buffer): void => {
            sum += data.length
            if (--count > 0) return void client.write(message)
            client.off("data", onData)
            resume(Effect.succeed(sum))
          }
          client.on("data", onData).write(message)
        }),
      bare: yield* bareEcho,
      c: yield* floor("round_trips", message.length)
    },
    { each: message.length }
  )
  return [{ work: "Round trip over a socket pair", against: "`node:net`", target: 1, unit: "ns", ...figures }]
})

const GIB = 2 ** 30
const full = Buffer.alloc(65536, 1)
const chunks = Array.from({ length: GIB / full.length }, () => full)

const throughOurs = Effect.gen(function* () {
  const [from, to] = yield* Sys.pipe2()
  yield* Effect.forkScoped(Effect.andThen(Stream.run(Stream.fromIterable(chunks), Fd.toSink(to)), Sys.close(to)))
  return yield* Stream.runFold(
    Fd.toStream(from),
    () => 0,
    (sum, chunk) => sum + chunk.length
  )
})

const throughNode = Effect.gen(function* () {
  const [from, to] = yield* Sys.pipe2()
  const reader = new Net.Socket({ fd: yield* Fd.disown(from), readable: true, writable: false })
  const writer = new Net.Socket({ fd: yield* Fd.disown(to), readable: false, writable: true })
  let sum = 0
  reader.on("data", (chunk) => (sum += chunk.length))
  const written = pipeline(Readable.from(chunks), writer, { end: false })
    // A pipe cannot be shut down, so the writer is closed once its last write is done.
    .then(() => new Promise((resolve) => writer.write("", resolve)))
    .then(() => writer.destroy())
  yield* Effect.promise(() => Promise.all([written, once(reader, "end")]))
  return sum
})

export const pipe: Case = Effect.gen(function* () {
  const figures = yield* race(
    {
      ours: repeated(Effect.scoped(throughOurs)),
      peer: repeated(Effect.scoped(throughNode)),
      c: yield* floor("pipe_chunks", chunks.length)
    },
    { each: GIB, rounds: 5 }
  )
  return [{ work: "Stream 1 GiB through a pipe", against: "Node streams", target: 1, unit: "ns", ...figures }]
})
