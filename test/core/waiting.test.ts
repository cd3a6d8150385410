import * as Fs from "node:fs"
import { Effect, Fiber, Scheduler, Stream } from "effect"
import { Fd, O_NONBLOCK, POLLIN, Sys } from "effect-linux/core"
import { Arg, call, failure, libc } from "@effect-linux/core/internal"
import { describe, expect, test } from "vitest"
import { nodeCommand, runChild } from "../support/child.ts"
import { kernelFlags, numberOf } from "../support/descriptor.ts"
import { intercepting } from "../support/faults.ts"
import { seeded, tagOf, text } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { pty } from "../support/pty.ts"
import { execute } from "../support/runtimes.ts"

const program = (name) => new URL(`programs/${name}.ts`, import.meta.url)

test("a process whose read of an idle pty was interrupted exits by itself", async () => {
  expect(await runChild(program("idle-pty"))).toMatchObject({ code: 0, stdout: "None, closed\n" })
})

test("a wait keeps the process alive, and promises go on after the wake", async () => {
  const [node, ...args] = nodeCommand(program("copy-stdin"))
  const outcome = await execute("sh", ["-c", '(sleep 1.5; echo late) | "$@" | cat', "sh", node, ...args])
  expect(outcome).toMatchObject({ code: 0, stdout: "late\ndone\n" })
})

test("the standard streams work when they are Node's sockets", async () => {
  expect(await runChild(program("copy-stdin"))).toMatchObject({ code: 0, stdout: "done\n" })
})

live("a pty master whose slave closes gives one EIO, without spinning", function* () {
  let reads = 0
  const { master, slave } = yield* intercepting(({ name }) => void (name === "read" && reads++), pty)
  const reading = yield* Effect.forkChild(tagOf(Stream.runDrain(Fd.toStream(master))))
  yield* Effect.sleep(30)
  yield* Sys.close(slave)
  expect([yield* Fiber.join(reading), reads]).toEqual(["EIO", 2])
})

live("with O_NONBLOCK the caller gets EAGAIN", function* () {
  const [reader] = yield* Sys.pipe2(O_NONBLOCK)
  expect(yield* tagOf(Sys.read(reader, 1))).toBe("EAGAIN")
})

live("a writer that waits learns that the reader has gone", function* () {
  const [reader, writer] = yield* Sys.pipe2()
  const writing = yield* Effect.forkChild(Effect.flip(Sys.writeFull(writer, new Uint8Array(1 << 22))), {
    startImmediately: true
  })
  yield* Sys.close(reader)
  expect(yield* Fiber.join(writing)).toMatchObject({
    _tag: "EPIPE",
    transferred: expect.toSatisfy((count) => count > 0)
  })
})

live("several handles of one number can wait at once", function* () {
  const [reader, writer] = yield* Sys.pipe2()
  const handles = [reader, yield* Fd.borrow(Fd.raw(reader)), yield* Fd.borrow(Fd.raw(reader))]
  const reads = yield* Effect.forEach(handles, (fd) => Effect.forkChild(Sys.read(fd, 1), { startImmediately: true }))
  for (const byte of "abc") yield* Effect.andThen(Sys.write(writer, byte), Effect.sleep(1))
  expect((yield* Fiber.joinAll(reads)).map(text).toSorted()).toEqual(["a", "b", "c"])
})

live("a failure to wait is a typed error", function* () {
  const [reader] = yield* intercepting(
    ({ name }) => (name === "epoll_ctl" ? { result: failure("ENOSPC") } : undefined),
    Sys.pipe2()
  )
  expect(yield* Effect.flip(Sys.read(reader, 1))).toMatchObject({ _tag: "ENOSPC", syscall: "read" })
})

const blocking = (fd) => Effect.flatMap(Fd.disown(fd), Fd.adopt)
const withoutNowait = ({ symbol }) => (symbol.endsWith("v2") ? { result: failure("EOPNOTSUPP") } : undefined)
const ends = Effect.flatMap(Sys.pipe2(), (both) => Effect.forEach(both, blocking))

describe.each([
  ["a pipe", ends],
  ["a pipe on a kernel without RWF_NOWAIT", intercepting(withoutNowait, ends)],
  ["a pty", Effect.flatMap(pty, ({ master, slave }) => Effect.forEach([master, slave], blocking))]
])("%s in blocking mode", (_, pair) => {
  live("blocks neither reader nor writer, and keeps its flags", function* () {
    const [reader, writer] = yield* pair
    expect(yield* tagOf(Effect.timeout(Sys.read(reader, 1), 20))).toBe("TimeoutError")
    const data = "0123456789".repeat(50_000)
    const [, received] = yield* Effect.all([Sys.writeFull(writer, data), Sys.readFull(reader, data.length)], {
      concurrency: 2
    })
    expect(text(received) === data).toBe(true)
    expect((kernelFlags(reader) | kernelFlags(writer)) & O_NONBLOCK).toBe(0)
    expect(yield* tagOf(Sys.pread(reader, 1, 0))).toBe("ESPIPE")
  })
})

live("reading the write end of a blocking pipe fails instead of waiting", function* () {
  const [, writer] = yield* intercepting(withoutNowait, ends)
  expect(yield* tagOf(Sys.read(writer, 1))).toBe("EBADF")
})

live("readers that are interrupted at random lose and repeat no byte", function* () {
  const random = seeded(3)
  const [reader, writer] = yield* Sys.pipe2()
  const data = Uint8Array.from({ length: 200_000 }, () => random(256))
  const chunks = Array.from({ length: 1000 }, (_, index) => data.subarray(index * 200, index * 200 + 200))
  yield* Effect.forkChild(
    Effect.forEach(chunks, (chunk) => Effect.andThen(Sys.writeFull(writer, chunk), Effect.yieldNow))
  )
  const received = []
  const someRead = () =>
    (random(2) ? Sys.read : Sys.readFull)(reader, 1 + random(Math.min(300, data.length - received.length)))
  const readOnce = Effect.uninterruptibleMask((restore) =>
    Effect.map(restore(someRead()), (bytes) => received.push(...bytes))
  )
  while (received.length < data.length) {
    const loop = Effect.whileLoop({ while: () => received.length < data.length, body: () => readOnce, step: () => {} })
    const fiber = yield* Effect.forkChild(Effect.provideService(loop, Scheduler.MaxOpsBeforeYield, 100 + random(50)))
    for (let turns = random(4); turns >= 0; turns--) yield* Effect.yieldNow
    yield* Fiber.interrupt(fiber)
  }
  expect(Buffer.from(received).equals(data)).toBe(true)
})

live("1,000 threaded calls that fail in turn each keep their own errno", function* () {
  const [pipe] = yield* Sys.pipe2()
  const kinds = [
    ["ENOENT", Sys.stat("/missing")],
    ["ENOTDIR", Sys.stat("/dev/null/x")],
    ["ESPIPE", Sys.lseek(pipe, 0)]
  ]
  const cases = Array.from({ length: 1000 }, (_, index) => kinds[index % 3])
  const tags = yield* Sys.threaded(Effect.forEach(cases, ([, call]) => tagOf(call), { concurrency: "unbounded" }))
  expect(tags).toEqual(cases.map(([tag]) => tag))
})

live("5,000 threaded reads finish, and Node's own file calls go on meanwhile", function* () {
  const fd = yield* Sys.open(import.meta.filename)
  let finished = 0
  const reads = Array.from({ length: 5000 }, () => Effect.tap(Sys.pread(fd, 6, 0), () => Effect.sync(() => finished++)))
  const all = yield* Effect.forkChild(Sys.threaded(Effect.all(reads, { concurrency: "unbounded" })), {
    startImmediately: true
  })
  yield* Effect.promise(() => Fs.promises.stat("/"))
  expect(finished).toBeLessThan(5000)
  expect(new Set((yield* Fiber.join(all)).map(text))).toEqual(new Set(["import"]))
})

test("a worker can end in any way while its kernel is open", async () => {
  expect(await runChild(program("workers"))).toMatchObject({ code: 0, stdout: "finish\nexit\nterminate\n" })
})

live("an event that comes while a thread gets EAGAIN is not missed", function* () {
  const [reader, writer] = yield* Sys.pipe2()
  yield* Effect.ignore(Effect.timeout(Sys.read(reader, 1), 5))
  const slowRead = libc("read", [Arg.fd(), Arg.target("buf"), Arg.length()], { way: "thread", wait: POLLIN })
  const { kernel } = reader
  const { bind } = kernel
  // Holds back the thread's answer until the reactor has seen the byte arrive.
  kernel.bind = (signature) => ({
    ...bind(signature),
    thread: (args, done) =>
      bind(signature).thread(args, (result) => {
        kernel.bind = bind
        Fs.writeSync(numberOf(writer), "x")
        setTimeout(done, 20, result)
      })
  })
  const byte = new Uint8Array(1)
  yield* call(slowRead, reader, byte)
  expect(text(byte)).toBe("x")
})

live("a shared eventfd is read without asking first, which another process could outrun", function* () {
  const noPoll = ({ name }) => (name === "poll" ? { result: failure("EIO") } : undefined)
  const fd = yield* intercepting(noPoll, Effect.flatMap(Sys.eventfd(), blocking))
  expect(yield* tagOf(Effect.timeout(Sys.eventfd_read(fd), 20))).toBe("TimeoutError")
})
