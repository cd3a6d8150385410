import { createHash, randomBytes } from "node:crypto"
import * as Fs from "node:fs"
import { Effect, Fiber, Stream } from "effect"
import { Fd, O_CREAT, O_NONBLOCK, O_RDWR, RWF_APPEND, RWF_NOWAIT, Sys } from "effect-linux/core"
import { failure } from "@effect-linux/core/internal"
import { expect } from "vitest"
import { intercepting } from "../support/faults.ts"
import { folder, seeded, tagOf, text, witness } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { needs, tool } from "../support/requirements.ts"

const digest = (...parts) => createHash("sha1").update(Buffer.concat(parts)).digest("hex")

const file = (interceptor = () => undefined) =>
  Effect.flatMap(folder, (at) =>
    Effect.map(intercepting(interceptor, Sys.open(at("file"), [O_CREAT, O_RDWR])), (fd) => ({ fd, path: at("file") }))
  )

live("Buf forms use the caller's memory, and only the part that the view covers", function* () {
  const { fd } = yield* file()
  const memory = Buffer.from("..abcd..")
  expect(yield* Sys.writeBuf(fd, memory.subarray(2, 6))).toBe(4)
  expect(yield* Sys.pwriteBuf(fd, memory.subarray(0, 1), 1)).toBe(1)
  expect(yield* Sys.preadBuf(fd, memory.subarray(5, 7), 0)).toBe(2)
  expect(memory.toString()).toBe("..abca..")
})

live("vectored calls go through their buffers in turn", function* () {
  const { fd, path } = yield* file()
  expect(yield* Sys.writev(fd, ["ab", new Uint8Array(0), Buffer.from("cde")])).toBe(5)
  expect(yield* Sys.pwritev(fd, ["X", "Y"], 1)).toBe(2)
  expect(yield* Sys.pwritev2(fd, ["!"], 0, RWF_APPEND)).toBe(1)
  expect(Fs.readFileSync(path, "utf8")).toBe("aXYde!")
  const parts = [Buffer.alloc(2), Buffer.alloc(1)]
  expect([yield* Sys.preadv(fd, parts, 2), parts.join()]).toEqual([3, "Yd,e"])
  yield* Sys.lseek(fd, 0)
  expect([yield* Sys.readv(fd, parts), parts.join()]).toEqual([3, "aX,Y"])
  expect([yield* Sys.preadv2(fd, parts, -1), parts.join()]).toEqual([3, "de,!"])
  const [idle] = yield* Sys.pipe2()
  expect(yield* tagOf(Sys.preadv2(idle, parts, -1, RWF_NOWAIT))).toBe("EAGAIN")
  expect(yield* tagOf(Sys.pwritev2(idle, parts, 0))).toBe("ESPIPE")
})

live("Full forms finish short and interrupted transfers of more than IOV_MAX buffers", function* () {
  const random = seeded(7)
  const { fd, path } = yield* file(({ name }) => {
    if (!/read|write/.test(name)) return undefined
    return random(4) === 0 ? { result: failure("EINTR") } : { limit: 1 + random(3000) }
  })
  const parts = Array.from({ length: 3000 }, () => randomBytes(random(20)))
  const size = Buffer.concat(parts).length
  expect(yield* Sys.writevFull(fd, parts)).toBe(size)
  expect(yield* Sys.pwritevFull(fd, parts, size)).toBe(size)
  expect(yield* Sys.pwriteFullBuf(fd, Buffer.concat(parts), 2 * size)).toBe(size)
  expect(digest(Fs.readFileSync(path))).toBe(digest(...parts, ...parts, ...parts))
  const blank = () => parts.map((part) => Buffer.alloc(part.length))
  const [first, second, whole] = [blank(), blank(), Buffer.alloc(size + 9)]
  expect(yield* Sys.readvFull(fd, first)).toBe(size)
  expect(yield* Sys.preadvFull(fd, second, 0)).toBe(size)
  expect(yield* Sys.preadFullBuf(fd, whole, 2 * size)).toBe(size)
  expect([digest(...first), digest(...second), digest(whole.subarray(0, size))]).toEqual(
    Array(3).fill(digest(...parts))
  )
})

live("a Full call that fails or meets the end tells how far it got", function* () {
  const [reader, writer] = yield* Sys.pipe2(O_NONBLOCK)
  const stuffed = yield* Effect.flip(Sys.writeFull(writer, new Uint8Array(1 << 22).fill(7)))
  expect(stuffed._tag).toBe("EAGAIN")
  expect(stuffed.message).toContain(`after ${stuffed.transferred} bytes`)
  const drained = yield* Effect.flip(Sys.readFull(reader, 1 << 22))
  expect([drained._tag, drained.transferred]).toEqual(["EAGAIN", stuffed.transferred])
  expect(digest(drained.partial)).toBe(digest(new Uint8Array(stuffed.transferred).fill(7)))
  yield* Sys.writeFull(writer, "last")
  yield* Sys.close(writer)
  expect(text(yield* Sys.readFull(reader, 100))).toBe("last")
})

live("a Full write to something that takes nothing fails instead of spinning", function* () {
  const { fd } = yield* file(({ name }) => (name === "write" ? { result: 0 } : undefined))
  expect(yield* Effect.flip(Sys.writeFull(fd, "x"))).toMatchObject({ _tag: "EIO", transferred: 0 })
})

live("what an interrupted readFull had taken goes to the next read", function* () {
  const [reader, writer] = yield* Sys.pipe2()
  yield* Sys.writeFull(writer, "abc")
  expect(yield* tagOf(Effect.timeout(Sys.readFull(reader, 6), 20))).toBe("TimeoutError")
  yield* Sys.writeFull(writer, "def")
  expect([text(yield* Sys.read(reader, 1)), text(yield* Sys.readFull(reader, 5))]).toEqual(["a", "bcdef"])
})

live("cached and small transfers are inline; large ones and those in a threaded region are not", function* () {
  const ways = []
  const { fd } = yield* file(({ name }, _, threaded) => void (/read|write/.test(name) && ways.push(threaded)))
  const wayOf = (effect) => Effect.map(effect, () => ways.splice(0).at(-1))
  expect(yield* wayOf(Sys.pwrite(fd, new Uint8Array(4096), 0))).toBe(false)
  expect(yield* wayOf(Sys.pread(fd, 4096, 0))).toBe(false)
  expect(yield* wayOf(Sys.pwrite(fd, new Uint8Array(1 << 20), 0))).toBe(true)
  expect(yield* wayOf(Sys.pread(fd, 1 << 20, 0))).toBe(true)
  expect(yield* wayOf(Sys.threaded(Sys.pread(fd, 1, 0)))).toBe(true)
})

needs(tool("dd")).live("a read of a file that is only partly cached is whole", function* () {
  const { fd, path } = yield* file()
  const data = randomBytes(200_000)
  Fs.writeFileSync(path, data, { flush: true })
  witness("dd", `if=${path}`, "iflag=nocache", "count=0", "status=none")
  Fs.writeFileSync(path, data.subarray(0, 8192), { flag: "r+" })
  expect(digest(yield* Sys.read(fd, 150_000))).toBe(digest(data.subarray(0, 150_000)))
  expect(yield* Sys.lseek(fd, 0, 1)).toBe(150_000n)
})

live("a stream flows through a pipe into a sink, and reads no further than its consumer", function* () {
  const [reader, writer] = yield* Sys.pipe2()
  const chunks = Array.from({ length: 64 }, () => randomBytes(50_000))
  let offered = 0
  const producer = yield* Stream.fromIterable(chunks, { chunkSize: 1 }).pipe(
    Stream.tap(() => Effect.sync(() => offered++)),
    Stream.run(Fd.toSink(writer)),
    Effect.andThen(Sys.close(writer)),
    Effect.forkChild
  )
  const head = yield* Stream.runCollect(Stream.take(Fd.toStream(reader, { chunkSize: 10 }), 2))
  yield* Effect.sleep(20)
  expect(offered).toBeLessThan(32)
  const rest = yield* Stream.runCollect(Fd.toStream(reader))
  yield* Fiber.join(producer)
  expect(digest(...head, ...rest)).toBe(digest(...chunks))
})

live("a kernel that gives 0 for what is not cached does not end the file early", function* () {
  const { fd, path } = yield* file(({ symbol }) => (symbol === "preadv2" ? { result: 0 } : undefined))
  Fs.writeFileSync(path, "whole")
  expect(text(yield* Sys.readFull(fd, 100))).toBe("whole")
})

for (const form of ["read", "readFull"]) {
  live(`a ${form} of a file that is interrupted on its thread leaves the position where it was`, function* () {
    let calls = 0
    const { fd, path } = yield* file(({ name }, _, threaded) => {
      if (name !== "read" || !threaded) return undefined
      const fiber = Fiber.getCurrent()
      const last = ++calls === (form === "read" ? 1 : 3)
      return { limit: 1000, after: () => last && fiber.interruptUnsafe() }
    })
    Fs.writeFileSync(path, randomBytes(1 << 20))
    const exit = yield* Fiber.await(yield* Effect.forkChild(Sys[form](fd, 1 << 20)))
    expect([exit._tag, yield* Sys.lseek(fd, 0, 1)]).toEqual(["Failure", 0n])
  })
}

live("a reader that is already waiting gets what an interrupted readFull had taken", function* () {
  const [reader, writer] = yield* Sys.pipe2()
  yield* Sys.writeFull(writer, "hello")
  const first = yield* Effect.forkChild(Sys.readFull(reader, 10), { startImmediately: true })
  const second = yield* Effect.forkChild(Sys.read(yield* Sys.dup(reader), 10), { startImmediately: true })
  yield* Effect.sleep(10)
  yield* Fiber.interrupt(first)
  expect(text(yield* Fiber.join(second))).toBe("hello")
})
