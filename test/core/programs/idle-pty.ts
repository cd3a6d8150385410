import * as Effect from "effect/Effect"
import { Fd, Kernel, Sys } from "effect-linux/core"
import { pty } from "../../support/pty.ts"

const program = Effect.gen(function* () {
  const { master } = yield* pty
  return [master, yield* Effect.timeoutOption(Sys.read(master, 1), 100)] as const
})

const [master, read] = await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
console.log(`${read._tag}, ${Fd.isOpen(master) ? "open" : "closed"}`)
