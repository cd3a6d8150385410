import * as Effect from "effect/Effect"
import { AF_UNIX, Fd, Kernel, O_NONBLOCK, SOCK_STREAM, SocketAddress, Sys } from "effect-linux/core"
import { kernelFlags } from "../../../support/descriptor.ts"
import { intercepting } from "../../../support/faults.ts"

const numbers: Array<number> = []

const blocking = Effect.gen(function* () {
  const number = yield* Fd.disown(yield* Sys.socket(AF_UNIX, SOCK_STREAM))
  numbers.push(number)
  return yield* Fd.borrow(number)
})

const report = <A, E, R>(name: string, effect: Effect.Effect<A, E, R>) =>
  Effect.map(Effect.timeoutOption(effect, 20), (result) => console.log(name, result._tag))

const program = Effect.gen(function* () {
  const server = yield* blocking
  yield* Sys.bind(server, SocketAddress.unnamed)
  yield* Sys.listen(server, 0)
  const address = yield* Sys.getsockname(server)
  yield* report("accept", Sys.accept(server))
  const client = yield* blocking
  yield* Sys.connect(client, address)
  yield* report("connect", Sys.connect(yield* blocking, address))
  yield* Sys.accept(server)
  yield* report("recv", Sys.recv(client, 1))
  yield* report("recvmmsg", Sys.recvmmsg(client, 2, 1))
  yield* report("send", Effect.forever(Sys.sendmsg(client, { data: new Uint8Array(1 << 20) })))
  // As if another process took the connection between the question and the call.
  const copy = yield* Fd.disown(yield* Sys.dup(server))
  const misled = yield* intercepting(({ name }, [entry]) => {
    if (name !== "poll") return undefined
    ;(entry as Uint8Array).copyWithin(6, 4, 6)
    return { result: 1 }
  }, Fd.adopt(copy))
  console.log("non-blocking:", numbers.filter((number) => kernelFlags(number) & O_NONBLOCK).length)
  yield* report("raced", Sys.accept(misled))
})

await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
