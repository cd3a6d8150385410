/**
 * Transfers that have to wait. Both ends are in this process, on both sides.
 */
import { once } from "node:events"
import * as Net from "node:net"
import * as Path from "node:path"
import { Readable } from "node:stream"
import { pipeline } from "node:stream/promises"
import { Effect, Stream } from "effect"
import { AF_UNIX, Fd, SOCK_STREAM, Sys } from "effect-linux/core"
import { type Case, race, repeated, scratch } from "../measure.ts"
import { floor } from "../native.ts"

const message = Buffer.alloc(64, 1)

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
      while (true) yield* Sys.write(far, yield* Sys.read(far, 65536))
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
            sum += (yield* Sys.read(near, 65536)).length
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
      c: yield* floor("round_trips", message.length)
    },
    { each: message.length }
  )
  return [{ work: "Round trip over a socket pair", against: "`node:net`", target: 1, unit: "ns", ...figures }]
})

const GIB = 2 ** 30
const chunks = new Array<Buffer>(GIB / 65536).fill(Buffer.alloc(65536, 1))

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
    { each: GIB, rounds: 9 }
  )
  return [{ work: "Stream 1 GiB through a pipe", against: "Node streams", target: 1, unit: "ns", ...figures }]
})
