import { Cause, Effect, Fiber, Stream } from "effect"
import { AF_UNIX, Fd, SOCK_STREAM, SocketAddress, Sys } from "effect-linux/core"
import { failure } from "@effect-linux/core/internal"
import { expect } from "vitest"
import { intercepting } from "../../support/faults.ts"
import { folder, tagOf, text, until } from "../../support/fixtures.ts"
import { descriptors, live } from "../../support/live.ts"

const listening = Effect.gen(function* () {
  const address = SocketAddress.unix((yield* folder)("socket"))
  const server = yield* Sys.socket(AF_UNIX, SOCK_STREAM)
  yield* Sys.bind(server, address)
  yield* Sys.listen(server)
  return { server, dial: Effect.tap(Sys.socket(AF_UNIX, SOCK_STREAM), (fd) => Sys.connect(fd, address)) }
})

const echo = ({ fd }) => Effect.ignore(Stream.run(Fd.toStream(fd), Fd.toSink(fd)))
const ask = (fd) => Effect.map(Effect.andThen(Sys.writeFull(fd, "hi"), Sys.readFull(fd, 2)), text)
const count = () => Object.keys(descriptors()).length

live("connections are served side by side, and closed when they end or the server does", function* () {
  const { dial, server } = yield* listening
  const serving = yield* Effect.forkChild(Sys.acceptForEach(server, echo))
  const idle = yield* Effect.tap(dial, ask)
  const before = count()
  for (let i = 0; i < 50; i++) expect(yield* Effect.scoped(Effect.flatMap(dial, ask))).toBe("hi")
  yield* until(() => count() === before)
  yield* Fiber.interrupt(serving)
  expect(yield* Sys.read(idle, 1)).toHaveLength(0)
})

live("a server outlasts a shortage of descriptors, but not its listener or a defect", function* () {
  const faults = ["EMFILE", "ECONNABORTED"]
  const flaky = ({ name }) => (name === "accept" && faults.length > 0 ? { result: failure(faults.pop()) } : undefined)
  const { dial, server } = yield* intercepting(flaky, listening)
  yield* dial
  const exit = yield* Effect.exit(Sys.acceptForEach(server, () => Effect.die("broken")))
  expect([Cause.squash(exit.cause), faults]).toEqual(["broken", []])
  const serving = yield* Effect.forkChild(tagOf(Sys.acceptForEach(server, echo)))
  yield* Effect.flatMap(dial, ask)
  yield* Sys.close(server)
  expect(yield* Fiber.join(serving)).toBe("EBADF")
})
