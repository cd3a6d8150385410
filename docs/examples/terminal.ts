// Runs a shell on a pty, types a command into it, and prints what its screen would show.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Console, Effect, Stream } from "effect"
import { Kernel, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"

const program = Effect.gen(function* () {
  const shell = yield* Terminal.spawn("sh", [], { size: { rows: 30, columns: 100 } })
  yield* Sys.writeFull(shell.master.fd, 'echo "$(tty) has the size $(stty size)"; exit\n')
  yield* Console.log(yield* Terminal.toStream(shell.master).pipe(Stream.decodeText(), Stream.mkString))
  yield* Console.log(yield* shell.wait)
})

program.pipe(Effect.scoped, Effect.provide(Kernel.layer), NodeRuntime.runMain)
