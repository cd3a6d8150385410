// Measures idling and one wake, first beside 10 waiting fibers and then beside many.
// Usage: waiters.ts WAITERS SEED
import * as Fs from "node:fs"
import { Session } from "node:inspector/promises"
import { setTimeout } from "node:timers/promises"
import { Effect, Fiber } from "effect"
import { Kernel, RLIMIT_NOFILE, Sys } from "effect-linux/core"
import { intercepting } from "../../support/faults.ts"
import { count, random, report } from "../support/run.ts"

const WAKES = 1000

// V8 counts each block of code that runs, which measures work whatever else the machine is doing.
const inspector = new Session()
inspector.connect()
await inspector.post("Profiler.enable")
await inspector.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true })

const blocksRun = async () =>
  (await inspector.post("Profiler.takePreciseCoverage")).result
    .filter(({ url }) => url.includes("/packages/core/"))
    .flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges))
    .reduce((sum, range) => sum + range.count, 0)

const calls = { all: 0, threaded: 0 }

const counting = (_, __, threaded) => {
  calls.all++
  if (threaded) calls.threaded++
}

const during = Effect.fnUntraced(function* (effect, per) {
  yield* Effect.promise(blocksRun)
  const turns = () => performance.nodeTiming.uvMetricsInfo.loopCount
  const before = { calls: calls.all, turns: turns(), cpu: process.cpuUsage() }
  yield* effect
  const { system, user } = process.cpuUsage(before.cpu)
  return {
    calls: (calls.all - before.calls) / per,
    turns: (turns() - before.turns) / per,
    cpuMicros: Math.round((system + user) / per),
    blocks: (yield* Effect.promise(blocksRun)) / per
  }
})

const beside = Effect.fnUntraced(function* (waiters) {
  const answer = yield* Sys.eventfd()
  const [fds, fibers] = [[], []]
  let woken = 0
  for (let index = 0; index < waiters; index++) {
    const fd = yield* Sys.eventfd()
    const serve = Effect.flatMap(Sys.eventfd_read(fd), () => (woken++, Sys.eventfd_write(answer)))
    fibers.push(yield* Effect.forkChild(Effect.forever(serve, { disableYield: true }), { startImmediately: true }))
    fds.push(fd)
  }
  const idle = yield* during(
    Effect.promise(() => setTimeout(300)),
    1
  )
  const threads = Fs.readdirSync("/proc/self/task").length
  const wakeOne = () => Effect.andThen(Sys.eventfd_write(fds[random(waiters)]), Sys.eventfd_read(answer))
  const wake = yield* during(Effect.forEach(Array.from({ length: WAKES }), wakeOne), WAKES)
  const waiting = fibers.filter((fiber) => fiber.pollUnsafe() === undefined).length
  yield* Fiber.interruptAll(fibers)
  return { waiting, threads, idle, wake, wokenPerWake: woken / WAKES }
}, Effect.scoped)

await Effect.gen(function* () {
  const { max } = yield* Sys.getrlimit(RLIMIT_NOFILE)
  yield* Sys.setrlimit(RLIMIT_NOFILE, { cur: max, max })
  const [few, many] = yield* intercepting(counting, Effect.all([beside(10), beside(count)]))
  report({ few, many, onThreads: calls.threaded })
}).pipe(Effect.provide(Kernel.layer), Effect.runPromise)
