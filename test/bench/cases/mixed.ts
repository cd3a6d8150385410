/**
 * In a loop of one call, V8 specialises our code and Effect's to that call. A real program makes many kinds.
 */
import { Effect } from "effect"
import { O_RDWR, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"
import { cachedFile, type Case, orSkipped, Skipped } from "../measure.ts"
import { ioctl, read, stat } from "./calls.ts"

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

const again = (single: Case): Case =>
  Effect.map(single, ([row]) => [row instanceof Skipped ? row : { ...row!, work: `${row!.work}, among other calls` }])

export const mixed: Case = Effect.gen(function* () {
  yield* Effect.scoped(variety)
  return (yield* Effect.forEach([read, stat, ioctl], (single) => again(orSkipped(single)))).flat()
})
