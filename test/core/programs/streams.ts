import * as Effect from "effect/Effect"
import { Fd, Kernel, Sys } from "effect-linux/core"

const run = (effect) => Effect.runPromise(effect.pipe(Effect.scoped, Effect.provide(Kernel.layer)))

if (process.argv[2] === "spawn") {
  // This makes Node set O_NONBLOCK on the pipe.
  console.log("")
  await run(Effect.flatMap(Sys.posix_spawnp("head", ["head", "-c", "999999", "/dev/zero"]), (child) => child.wait))
} else {
  await run(
    Effect.gen(function* () {
      const [reader, writer] = yield* Sys.pipe2()
      yield* Sys.dup3(reader, yield* Fd.stdin)
      yield* Sys.writeFull(writer, "hello")
      yield* Fd.disown(writer)
    })
  )
  await run(Effect.flatMap(Fd.stdin, (fd) => Effect.timeoutOption(Sys.readFull(fd, 10), 20)))
  const bytes = await run(Effect.flatMap(Fd.stdin, (fd) => Sys.read(fd, 10)))
  console.log(new TextDecoder().decode(bytes))
}
