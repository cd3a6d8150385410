// Reads a known sequence from a busy descriptor through readers that are interrupted at random.
// Usage: readers.ts READERS SEED [storm]
import assert from "node:assert/strict"
import { Effect, Fiber, Option, References, Stream } from "effect"
import { AF_UNIX, Fd, Kernel, SIGUSR2, SOCK_STREAM, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"
import { Arg, call, libc } from "@effect-linux/core/internal"
import { count, oneIn, pick, random, report, times, variant } from "../support/run.ts"

// A prime period, so that no loss of whole buffers goes unseen.
const PERIOD = 65_521
const sequence = Uint8Array.from({ length: PERIOD }, () => random(256))
const twice = Buffer.concat([sequence, sequence])
const part = (position, length) => twice.subarray(position % PERIOD, (position % PERIOD) + length)

const size = () => 1 + random(pick([4, 300, 20_000]))
const moment = () => (oneIn(8) ? Effect.sleep(1) : times(random(4), Effect.yieldNow))
const totals = { bytes: 0, interrupted: 0, signals: 0 }

const reads = {
  read: (fd) => Sys.read(fd, size()),
  readFull: (fd) => Sys.readFull(fd, size()),
  readBuf: (fd, into = new Uint8Array(size())) => Effect.map(Sys.readBuf(fd, into), (n) => into.subarray(0, n)),
  readvFull: (fd, parts = [new Uint8Array(size()), new Uint8Array(size())]) =>
    Effect.map(Sys.readvFull(fd, parts), (n) => Buffer.concat(parts, n))
}

const socketReads = { ...reads, recv: (fd) => Sys.recv(fd, size()) }

const gaveUp = Effect.sync(() => void totals.interrupted++)
const orGiveUp = (take) => (found) => (Option.isSome(found) ? take(found.value) : gaveUp)

const cutShort = (effect) =>
  Effect.flatMap(
    Effect.forkChild(
      Effect.onInterrupt(effect, () => gaveUp),
      { startImmediately: oneIn(2) }
    ),
    (fiber) => Effect.andThen(moment(), Fiber.interrupt(fiber))
  )

const ways = {
  interrupt: (read, take) => cutShort(Effect.forever(Effect.flatMap(read, take))),
  timeout: (read, take) => Effect.flatMap(Effect.timeoutOption(read, random(2)), orGiveUp(take)),
  race: (read, take) =>
    Effect.flatMap(Effect.race(Effect.asSome(read), Effect.as(moment(), Option.none())), orGiveUp(take)),
  stream: (_, take, fd) => cutShort(Stream.runForEach(Fd.toStream(fd, { chunkSize: size() }), take)),
  streamTake: (_, take, fd) => Stream.runForEach(Stream.take(Fd.toStream(fd, { chunkSize: size() }), 2), take)
}

const exercise = Effect.fnUntraced(function* (kind, [from, to], forms) {
  let [sent, received, last] = [0, 0, ""]
  const send = Effect.suspend(() => {
    const bytes = part(sent, size())
    sent += bytes.length
    return Effect.andThen(Sys.writeFull(to, bytes), moment())
  })
  const writer = yield* Effect.forkChild(Effect.forever(send, { disableYield: true }))
  const wrong = []
  const take = (bytes) =>
    Effect.sync(() => {
      if (!part(received, bytes.length).equals(bytes)) wrong.push(`${kind}: wrong at byte ${received}, after ${last}`)
      received += bytes.length
    })
  for (let turn = 0; turn < count / 4; turn++) {
    const [way, form] = [pick(Object.keys(ways)), pick(Object.keys(forms))]
    // The busy work moves the fiber's automatic yield to any point of the read.
    const read = Effect.suspend(() =>
      Effect.andThen(
        times(
          random(100),
          Effect.sync(() => {})
        ),
        forms[form](from)
      )
    )
    yield* Effect.provideService(ways[way](read, take, from), References.MaxOpsBeforeYield, pick([128, 200, 2048]))
    last = `${way} of ${form}`
    if (oneIn(2)) yield* Effect.flatMap(Sys.readFull(from, 4), take)
    assert.deepEqual(wrong, [])
  }
  assert.equal(writer.pollUnsafe(), undefined)
  yield* Fiber.interrupt(writer)
  totals.bytes += received
}, Effect.scoped)

// It ends by itself when its parent does. The inner loop leaves the parent time for more than its handler.
const STORM = "while kill -USR2 $PPID; do i=0; while [ $i -lt 40 ]; do i=$((i + 1)); done; done"

const storm = Effect.gen(function* () {
  process.on("SIGUSR2", () => totals.signals++)
  // Node asks for calls to be restarted, which would hide most of EINTR.
  yield* call(libc("siginterrupt", [Arg.int("signal"), Arg.int("flag")]), SIGUSR2, 1)
  yield* Sys.posix_spawnp("sh", ["sh", "-c", STORM])
  while (totals.signals === 0) yield* Effect.sleep(1)
})

await Effect.gen(function* () {
  if (variant === "storm") yield* storm
  yield* exercise("pipe", yield* Sys.pipe2(), reads)
  const shared = yield* Sys.pipe2()
  for (const fd of shared) yield* Fd.setInheritable(fd, true)
  yield* exercise("blocking pipe", shared, reads)
  yield* exercise("socket", yield* Sys.socketpair(AF_UNIX, SOCK_STREAM), socketReads)
  const { master, slave } = yield* Terminal.openPty()
  yield* Terminal.rawMode(slave)
  yield* Fd.setInheritable(slave.fd, true)
  yield* exercise("blocking pty", [slave.fd, master.fd], reads)
}).pipe(Effect.scoped, Effect.provide(Kernel.layer), Effect.runPromise)

report(totals)
