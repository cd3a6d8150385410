// Acquires, uses, interrupts and closes every kind of resource at random, from many fibers.
// Usage: steps.ts STEPS SEED
import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { Cause, Effect, Exit, Fiber, Layer, References, Scope } from "effect"
import { Kernel, Sys } from "effect-linux/core"
import { LinuxFileSystem } from "effect-linux/platform"
import { Udev } from "effect-linux/udev"
import { layerIntercepted } from "@effect-linux/core/internal"
import { assertReturned, census, ledger } from "../support/census.ts"
import { fifo, operations } from "../support/operations.ts"
import { count, oneIn, pick, random, report, temporaryFolder, times, untyped } from "../support/run.ts"

const [ROUNDS, WORKERS, SCOPES, LEFT_RUNNING] = [10, 10, 6, 24]

const names = Object.keys(operations)
const succeeded = Object.fromEntries(names.map((name) => [name, 0]))
const totals = { steps: 0, failed: 0, interrupted: 0, closed: 0 }
const problems = new Set()

const judge = (name, exit) => {
  if (untyped(exit).length > 0) problems.add(`${name}: ${Cause.pretty(exit.cause)}`)
  if (Exit.isFailure(exit)) totals[Cause.hasInterrupts(exit.cause) ? "interrupted" : "failed"]++
  else if (name in succeeded) succeeded[name]++
}

// Node takes the numbers that we free. A call on a stale number would close, move or write to one of these.
const decoyPath = `${temporaryFolder()}/decoy`
const decoys = []
Fs.writeFileSync(decoyPath, "decoy")

const checkDecoy = (fd) => {
  assert.equal(Fs.readFileSync(fd, "utf8"), "decoy")
  Fs.closeSync(fd)
}

const scopes = Array.from({ length: SCOPES }, () => Scope.makeUnsafe())
const running = []

const perturbed = (effect) => {
  const placed = oneIn(4) ? Sys.threaded(effect) : effect
  return oneIn(2) ? Effect.provideService(placed, References.MaxOpsBeforeYield, 3 + random(pick([10, 100]))) : placed
}

const close = (index) => {
  totals.closed++
  const [scope] = scopes.splice(index, 1, Scope.makeUnsafe())
  const closing = perturbed(Effect.uninterruptible(Scope.close(scope, Exit.void)))
  return Effect.map(Effect.exit(closing), (exit) => judge("closing a scope", exit))
}

const step = Effect.gen(function* () {
  totals.steps++
  if (oneIn(40)) yield* close(random(SCOPES))
  if (oneIn(10) && decoys.push(Fs.openSync(decoyPath, "r+")) > 8) checkDecoy(decoys.shift())
  const name = pick(names)
  const effect = Effect.suspend(operations[name])
  const owned = oneIn(8) ? Effect.scoped(effect) : Scope.provide(effect, pick(scopes))
  const fiber = yield* Effect.forkDetach(perturbed(owned), { startImmediately: true })
  fiber.addObserver((exit) => judge(name, exit))
  yield* times(random(4), Effect.yieldNow)
  if (oneIn(4)) yield* Fiber.interrupt(fiber)
  else if (fiber.pollUnsafe() === undefined && running.push(fiber) > LEFT_RUNNING) {
    yield* Fiber.interrupt(running.splice(random(running.length), 1)[0])
  }
})

// Scopes and fibers end in either order.
const round = Effect.suspend(() => {
  const workers = Array.from({ length: WORKERS }, () => times(Math.ceil(count / ROUNDS / WORKERS), step))
  const ends = [Effect.suspend(() => Fiber.interruptAll(running.splice(0))), Effect.forEach([...scopes.keys()], close)]
  return Effect.andThen(Effect.all(workers, { concurrency: WORKERS }), Effect.all(oneIn(2) ? ends : ends.reverse()))
})

const samples = []

await Effect.gen(function* () {
  yield* Sys.mkfifo(fifo)
  const before = census()
  for (let index = 0; index < ROUNDS; index++) {
    yield* round
    decoys.splice(0).forEach(checkDecoy)
    assert.deepEqual([...problems], [])
    yield* Effect.promise(() => assertReturned(before, `round ${index}`))
    gc()
    samples.push(process.memoryUsage())
  }
}).pipe(
  Effect.provide(Layer.merge(Udev.layer, LinuxFileSystem.layer)),
  Effect.provide(layerIntercepted((signature, args) => ({ after: ledger(signature, args) }))),
  Effect.provide(Kernel.layer),
  Effect.runPromise
)

const mebibytes = (field) => samples.map((sample) => Math.round(sample[field] / 2 ** 20))
const idle = names.filter((name) => succeeded[name] === 0)
report({ ...totals, idle, rss: mebibytes("rss"), heap: mebibytes("heapUsed") })
