// Runs a random sequence of safe operations, and prints how often each succeeded and failed.
// Usage: node --expose-gc sequence.ts STEPS SEED
import assert from "node:assert/strict"
import { Cause, Effect, Exit, Fiber, Scope } from "effect"
import { Errno, Kernel, Layout, Sys } from "effect-linux/core"
import * as M from "effect-linux/memory"
import { seeded } from "../../support/fixtures.ts"
import { isMapped, memfd } from "../support.ts"

const { Memory, PROT_NONE, PROT_READ, PROT_WRITE } = M
const [steps = 10_000, seed = 1] = process.argv.slice(2).map(Number)
const random = seeded(seed)
const pick = (items) => items[random(items.length)]
const coin = () => random(2) === 0
const size = () => 1 + random(pick([16, 5000, 70_000, 400_000]))

/** Holds the latest things, dead or alive, and forgets older ones so that a long run stays small. */
const pool = (limit) => {
  const items = []
  return { items, add: (item) => void (items.push(item) > limit && items.shift()), any: () => pick(items) }
}

const [buffers, mappings, views, files] = [pool(12), pool(4), pool(16), pool(3)]
const scopes = Array.from({ length: 6 }, () => Scope.makeUnsafe())
const fibers = []

const owned = (effect) => Scope.provide(effect, pick(scopes))
const keep = (effect) => Effect.map(effect, buffers.add)
const keepMapping = (effect) => Effect.map(effect, (mapping) => (mappings.add(mapping), buffers.add(mapping)))
const inBackground = (effect) => Effect.map(Effect.forkChild(effect, { startImmediately: true }), (f) => fibers.push(f))
const range = () => (coin() ? undefined : { offset: random(3) * 4096, length: coin() ? undefined : size() })
const advice = Object.entries(M).flatMap(([name, value]) => (name.startsWith("MADV_") ? [value] : []))

const touch = (view) => {
  for (let at = 0; at < view.length; at += 2048) view[at] += 1
}

// A byte stream takes the memory of a view on every runtime.
const steal = (view) =>
  new ReadableStream({ type: "bytes", start: (controller) => controller.enqueue(view) }).getReader().read()

const operations = {
  alloc: () => keep(coin() ? Memory.alloc(size()) : Memory.allocAligned(size(), 2 ** random(13))),
  memfd: () => Effect.map(owned(memfd(size(), "sequence")), files.add),
  ftruncate: () => Sys.ftruncate(files.any(), size()),
  mmap: () =>
    keepMapping(
      owned(Memory.mmap(files.any(), { length: pick([undefined, size()]), mutable: coin(), shared: coin() }))
    ),
  mmapAnonymous: () => keepMapping(owned(Memory.mmapAnonymous({ length: size(), shared: coin() }))),
  loadSymbol: () => keep(owned(Memory.loadSymbol("environ"))),
  mprotect: () => keepMapping(Memory.mprotect(mappings.any(), pick([PROT_NONE, PROT_READ, [PROT_READ, PROT_WRITE]]))),
  mremap: () => keepMapping(Memory.mremap(mappings.any(), size())),
  madvise: () => Memory.madvise(mappings.any(), pick(advice), range()),
  mincore: () => Memory.mincore(mappings.any(), range()),
  mlock: () => inBackground(pick([Memory.mlock, Memory.munlock])(mappings.any(), range())),
  msync: () => inBackground(Memory.msync(mappings.any())),
  derive: () => keep(pick([Memory.freeze, Memory.thaw, Memory.pin, Memory.readOnly])(buffers.any())),
  slice: () => keep(Memory.slice(buffers.any(), size(), pick([undefined, size()]))),
  address: () => owned(Memory.address(buffers.any())),
  read: () => Memory.read(buffers.any(), Layout.f64be, size()),
  write: () => Memory.write(buffers.any(), Layout.u32, random(2 ** 32), size()),
  copy: () => Memory.copy(buffers.any(), coin() ? buffers.any() : views.any()),
  fill: () => {
    const [buffer, byte] = [buffers.any(), random(256)]
    const last = () => Memory.read(buffer, Layout.u8, buffer.length - 1)
    // A read on a thread may be writing to it as well.
    return Effect.tap(Memory.fill(buffer, byte), () =>
      Effect.map(last(), (found) => assert(found === byte || fibers.length > 0))
    )
  },
  bytes: () => Effect.try({ try: () => views.add(Memory.bytes(buffers.any())), catch: (error) => error }),
  subView: () =>
    Effect.sync(() => views.any()?.length > 0 && views.add(views.items.findLast((v) => v.length > 0).subarray(1))),
  steal: () =>
    Effect.promise(async () => {
      const view = views.any()
      if (view?.length > 0 && random(4) === 0)
        await (async () => views.add((await steal(view)).value))().catch(() => {})
    }),
  readOnThread: () => inBackground(Sys.threaded(Sys.preadBuf(files.any(), coin() ? buffers.any() : views.any(), 0))),
  interrupt: () => Fiber.interruptAll(fibers.splice(0)),
  release: () => (coin() ? Memory.release(buffers.any()) : Effect.void),
  close: () => {
    const index = random(scopes.length)
    return Scope.close(scopes.splice(index, 1, Scope.makeUnsafe())[0], Exit.void)
  }
}

const counts = Object.fromEntries(Object.keys(operations).map((name) => [name, { succeeded: 0, failed: 0 }]))
const names = Object.keys(operations)

await Effect.gen(function* () {
  for (let step = 0; step < steps; step++) {
    const name = pick(names)
    const running = fibers.slice()
    const exit = yield* Effect.exit(operations[name]())
    for (const outcome of [exit, ...running.map((fiber) => fiber.pollUnsafe() ?? Exit.void)]) {
      const expected =
        Exit.isSuccess(outcome) ||
        outcome.cause.reasons.every((r) => Cause.isInterruptReason(r) || Errno.isErrno(r.error))
      assert(expected, expected ? "" : `step ${step}, ${name}: ${Cause.pretty(outcome.cause)}`)
    }
    counts[name][Exit.isSuccess(exit) ? "succeeded" : "failed"]++
    views.items.forEach(touch)
    if (step % 2000 === 1999) gc()
  }
  yield* Effect.forEach(scopes, (scope) => Scope.close(scope, Exit.void))
  views.items.forEach(touch)
  assert(!isMapped("memfd:sequence"), "a mapping outlived its scope")
}).pipe(Effect.provide(Kernel.layer), Effect.runPromise)

console.log(JSON.stringify(counts))
