import { Effect, Fiber } from "effect"
import { Fd, Kernel, Sys } from "effect-linux/core"

const program = Effect.gen(function* () {
  const owned = yield* Sys.eventfd()
  yield* Fd.setInheritable(owned, true)
  for (const fd of [owned, yield* Fd.borrow(Fd.raw(owned))]) {
    yield* Sys.eventfd_write(fd, 2n ** 64n - 5n)
    const writer = yield* Effect.forkChild(Sys.eventfd_write(fd, 4), { startImmediately: true })
    const first = yield* Sys.eventfd_read(fd)
    yield* Fiber.join(writer)
    console.log(2n ** 64n - first, yield* Sys.eventfd_read(fd))
  }
})

await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
