import * as Fs from "node:fs"
import { Effect, Fiber, Option, Stream } from "effect"
import * as C from "effect-linux/core"
import { Fd, Sys } from "effect-linux/core"
import { expect, test } from "vitest"
import { runChild } from "../../support/child.ts"
import { intercepting } from "../../support/faults.ts"
import { folder, seeded, tagOf, text } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"

const fork = (effect) => Effect.forkChild(effect, { startImmediately: true })

live("sendfile copies from an offset or from the position", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("from"), "0123456789")
  const from = yield* Sys.open(at("from"))
  const to = yield* Sys.open(at("to"), [C.O_CREAT, C.O_WRONLY])
  const copies = [
    Sys.sendfile(to, from, 7n, 9),
    Sys.sendfile(to, from, null, 2),
    Sys.sendfile(to, from, null, 2),
    Sys.sendfile(to, from, 10, 1)
  ]
  expect([yield* Effect.all(copies), Fs.readFileSync(at("to"), "utf8")]).toEqual([[3, 2, 2, 0], "7890123"])
  const [reader] = yield* Sys.pipe2()
  const failing = [
    Sys.sendfile(from, to, null, 1),
    Sys.sendfile(to, reader, null, 1),
    Sys.sendfile(to, from, -1, 1),
    Sys.sendfile(to, from, 0, NaN)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EBADF", "EINVAL", "EINVAL", "EINVAL"])
})

live("copy_file_range copies on a thread", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("from"), "0123456789")
  const threads = []
  const from = yield* intercepting(
    ({ name }, _, threaded) => void (name === "copy_file_range" && threads.push(threaded)),
    Sys.open(at("from"))
  )
  const to = yield* Sys.open(at("to"), [C.O_CREAT, C.O_WRONLY])
  expect([
    yield* Sys.copy_file_range(from, null, to, null, 2n ** 62n),
    yield* Sys.copy_file_range(from, 8, to, 1, 2)
  ]).toEqual([10, 2])
  expect([Fs.readFileSync(at("to"), "utf8"), threads]).toEqual(["0893456789", [true, true]])
  expect(yield* Effect.flip(Sys.copy_file_range(to, 0, from, 0, 1))).toMatchObject({
    _tag: "EBADF",
    path: at("to"),
    dest: at("from")
  })
})

live("tee copies and splice moves", function* () {
  const [[source, feed], [copy, second]] = [yield* Sys.pipe2(), yield* Sys.pipe2()]
  const file = yield* Sys.memfd_create("file")
  const teeing = yield* fork(Sys.tee(source, second, 99))
  yield* Sys.write(feed, "hello")
  expect([yield* Fiber.join(teeing), yield* Sys.splice(source, null, file, 1, 99)]).toEqual([5, 5])
  expect([text(yield* Sys.read(copy, 9)), text(yield* Sys.pread(file, 9, 0))]).toEqual(["hello", "\0hello"])
  const failing = [
    Sys.splice(source, null, second, null, 1, C.SPLICE_F_NONBLOCK),
    Sys.tee(source, second, 1, C.SPLICE_F_NONBLOCK),
    Sys.splice((yield* Sys.pipe2(C.O_NONBLOCK))[0], null, second, null, 1),
    Sys.splice(source, 0, file, null, 1),
    Sys.splice(file, null, file, null, 1),
    Sys.tee(source, feed, 1)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EAGAIN", "EAGAIN", "EAGAIN", "ESPIPE", "EINVAL", "EINVAL"])
  yield* Sys.close(feed)
  expect(yield* Sys.splice(source, null, second, null, 1)).toBe(0)
})

live("splice waits on each end in turn without spinning", function* () {
  let calls = 0
  const [source, feed] = yield* intercepting(({ name }) => void (name === "splice" && calls++), Sys.pipe2())
  const [drain, sink] = yield* Sys.pipe2()
  const room = yield* Sys.write(sink, new Uint8Array(1 << 22))
  const moving = yield* fork(Sys.splice(source, null, sink, null, 9))
  yield* Effect.sleep(30)
  yield* Sys.write(feed, "late")
  yield* Sys.close(feed)
  yield* Effect.sleep(60)
  yield* Sys.readFull(drain, room)
  expect([yield* Fiber.join(moving), text(yield* Sys.read(drain, 9))]).toEqual([4, "late"])
  expect(calls).toBeLessThanOrEqual(5)
})

live("closing either end wakes a splice", function* () {
  for (const end of [0, 1]) {
    const ends = [(yield* Sys.pipe2())[0], (yield* Sys.pipe2())[1]]
    const moving = yield* fork(tagOf(Sys.splice(ends[0], null, ends[1], null, 1)))
    yield* Sys.close(ends[end])
    expect(yield* Fiber.join(moving)).toBe("EBADF")
  }
})

live("copies that are interrupted again and again lose and repeat no byte", function* () {
  const random = seeded(3)
  const data = Buffer.from(Uint8Array.from({ length: 1 << 19 }, () => random(256)))
  const file = yield* Sys.memfd_create("file")
  yield* Sys.pwriteFull(file, data, 0)
  const [[middle, first], [last, second]] = [yield* Sys.pipe2(), yield* Sys.pipe2()]
  const pump = Effect.fnUntraced(function* (copy, output) {
    while (Option.getOrUndefined(yield* Effect.timeoutOption(copy(1 + random(9000)), random(3))) !== 0);
    yield* Sys.close(output)
  })
  yield* fork(pump((count) => Sys.sendfile(first, file, null, count), first))
  yield* fork(pump((count) => Sys.splice(middle, null, second, null, count), second))
  const chunks = yield* Stream.runCollect(Stream.tap(Fd.toStream(last, { chunkSize: 8192 }), () => Effect.sleep(1)))
  expect(Buffer.concat(chunks).equals(data)).toBe(true)
})

test("blocking pipes, sockets and terminals that are shared never block the thread", async () => {
  const outcome = await runChild(new URL("programs/shared.ts", import.meta.url))
  expect(outcome).toMatchObject({ code: 0, stdout: "pipe true\nsocket true\npty true\n" })
})
