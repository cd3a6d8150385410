/**
 * Runs one case, in a process of its own, and prints its rows as JSON.
 */
import { Effect } from "effect"
import { Kernel, O_RDWR, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"
import { cases } from "./cases/index.ts"
import { cachedFile, Skipped } from "./measure.ts"

// V8 would specialise the code that all calls share to the only one that it has seen. Real programs make many kinds.
const variety = Effect.gen(function* () {
  const path = yield* cachedFile(4096)
  const { master } = yield* Terminal.openPty()
  const round = Effect.gen(function* () {
    const file = yield* Sys.open(path, O_RDWR)
    const [from, to] = yield* Sys.pipe2()
    yield* Sys.write(to, yield* Sys.pread(file, 16, 0))
    yield* Sys.pwrite(file, yield* Sys.read(from, 64), 0)
    yield* Effect.all([Sys.fstat(file), Sys.lstat(path), Sys.ftruncate(file, 4096), Sys.dup(file)])
    yield* Effect.ignore(Sys.mkdir(path))
    yield* Terminal.setWindowSize(master, yield* Terminal.windowSize(master))
  })
  yield* Effect.repeat(Effect.scoped(round), { times: 2000 })
})

const rows = await Effect.scoped(variety).pipe(
  Effect.andThen(Effect.scoped(cases[process.argv[2]!]!)),
  Effect.catchIf(
    (error) => error instanceof Skipped,
    (skipped) => Effect.succeed([skipped])
  ),
  Effect.provide(Kernel.layer),
  Effect.runPromise
)

console.log(JSON.stringify(rows.map((row) => (row instanceof Skipped ? { work: row.work, skipped: row.reason } : row))))
