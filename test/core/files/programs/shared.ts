// The same thread feeds and drains each channel, so a copy that blocked it would never end.
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { AF_UNIX, Fd, Kernel, SOCK_STREAM, Sys } from "effect-linux/core"
import { pty } from "../../../support/pty.ts"

const SIZE = 1 << 20
const data = new Uint8Array(SIZE).map((_, index) => 65 + (index % 23))

const pump = Effect.fnUntraced(function* (copy: Effect.Effect<number, unknown>) {
  for (let left = SIZE; left > 0;) left -= yield* copy
})

const exercise = Effect.fnUntraced(function* (name: string, output: Fd, input: Fd) {
  const file = yield* Sys.memfd_create("data")
  yield* Sys.pwriteFull(file, data, 0)
  const [[before, feed], [drain, after]] = [yield* Sys.pipe2(), yield* Sys.pipe2()]
  for (const fd of [output, input, before, feed, drain, after]) yield* Fd.setInheritable(fd, true)
  yield* Effect.forkChild(Effect.forever(Sys.splice(output, null, after, null, SIZE)), { startImmediately: true })
  const sending = yield* Effect.forkChild(pump(Sys.sendfile(input, file, null, SIZE)))
  const sent = yield* Sys.readFull(drain, SIZE)
  yield* Fiber.join(sending)
  yield* Effect.forkChild(Sys.writeFull(feed, data))
  yield* Effect.forkChild(pump(Sys.splice(before, null, input, null, SIZE)))
  const spliced = yield* Effect.andThen(Effect.sleep(50), Sys.readFull(drain, SIZE))
  console.log(name, Buffer.compare(sent, data) === 0 && Buffer.compare(spliced, data) === 0)
})

const program = Effect.gen(function* () {
  yield* exercise("pipe", ...(yield* Sys.pipe2()))
  yield* exercise("socket", ...(yield* Sys.socketpair(AF_UNIX, SOCK_STREAM)))
  const { master, slave } = yield* pty
  yield* exercise("pty", master, slave)
})

await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
