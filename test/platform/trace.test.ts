import * as Fs from "node:fs"
import { Effect, Fiber, Logger, References, Tracer } from "effect"
import { AF_UNIX, Kernel, MSG_TRUNC, O_CREAT, O_RDWR, SOCK_DGRAM, Sys } from "effect-linux/core"
import { Trace } from "effect-linux/platform"
import { expect } from "vitest"
import { numberOf } from "../support/descriptor.ts"
import { folder } from "../support/fixtures.ts"
import { live } from "../support/live.ts"

const logged = Effect.fnUntraced(function* (options, effect, onLine) {
  const lines = []
  const logger = Logger.make((entry) => {
    lines.push(entry.message[0])
    onLine?.(entry)
  })
  yield* Effect.scoped(effect).pipe(Effect.provide([Trace.layerLog(options), Logger.layer([logger])]))
  return lines.map((line) => line.replace(/fd=\d+/, "fd=N"))
})

live("each call is a line, with its errno decoded and its text escaped", function* () {
  const at = yield* folder
  const lines = yield* logged(
    { maxBytes: 8, calls: ["mkdir", "write", "fsync", "close"] },
    Effect.gen(function* () {
      yield* Effect.ignore(Sys.mkdir(at("a\n\u001b[2J\udcff/b"), 0o700))
      const fd = yield* Sys.open(at("file"), [O_CREAT, O_RDWR])
      yield* Sys.write(fd, '\u001b"é\n and more')
      yield* Sys.fsync(fd)
    })
  )
  expect(lines).toEqual([
    `mkdir(path="${at("a")}\\n\\u001b[2J\\udcff/b", mode=0o700) = -1 ENOENT (No such file or directory)`,
    'write(fd=N, buf="\\x1b\\"\\xc3\\xa9\\n an"..., count=14) = 14',
    "fsync(fd=N) = 0",
    "close(fd=N) = 0"
  ])
})

live("only memory that the kernel has filled is shown", function* () {
  const stale = () => Buffer.from("SECRET")
  const lines = yield* logged(
    { calls: (name) => /^(read|recv)/.test(name) },
    Effect.gen(function* () {
      const [from, to] = yield* Sys.pipe2()
      yield* Sys.write(to, "ab")
      yield* Sys.readBuf(from, stale())
      yield* Sys.write(to, "1234567")
      yield* Sys.readv(from, [stale(), stale(), stale()])
      yield* Effect.ignore(Sys.readBuf(to, stale()))
      const [near, far] = yield* Sys.socketpair(AF_UNIX, SOCK_DGRAM)
      yield* Sys.write(near, "xy")
      yield* Sys.recv(far, 6, MSG_TRUNC)
    })
  )
  expect(lines.slice(0, 3)).toEqual([
    'read(fd=N, buf="ab", count=6) = 2',
    'readv(fd=N, iov=["123456", "7", ""], iovcnt=3) = 7',
    "read(fd=N, buf=<6 bytes>, count=6) = -1 EBADF (Bad file descriptor)"
  ])
  expect(lines[3]).toMatch(/^recv\(fd=N, buf=<6 bytes>/)
})

live("lines have the caller's fiber, annotations and minimum level", function* () {
  const seen = []
  const note = ({ fiber, logLevel }) => seen.push([fiber.id, logLevel, fiber.getRef(References.CurrentLogAnnotations)])
  const work = Effect.annotateLogs(Sys.threaded(Sys.stat("/")), "job", 7)
  expect(yield* logged({ level: "Debug" }, work)).toEqual([])
  yield* logged({ level: "Warn" }, work, note)
  expect(seen).toEqual([[yield* Effect.fiberId, "Warn", { job: 7 }]])
})

live("a logger that makes calls is not traced, and does not disturb the call", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "four")
  const writers = []
  const write = Effect.gen(function* () {
    yield* Sys.stat("/")
    const fd = yield* Sys.open(at("log"), [O_CREAT, O_RDWR])
    yield* Sys.fsync(fd)
    yield* Sys.write(fd, "line")
  }).pipe(Effect.scoped)
  const lines = yield* logged(
    {},
    Effect.gen(function* () {
      expect(yield* Sys.stat(at("file"))).toMatchObject({ type: "File", size: 4n })
      yield* Fiber.joinAll(writers)
    }),
    ({ fiber }) => writers.length < 9 && writers.push(Effect.runForkWith(fiber.context)(write))
  )
  expect(lines).toHaveLength(1)
  expect(Fs.readFileSync(at("log"), "utf8")).toBe("line")
})

live("a logger that throws loses no descriptor", function* () {
  const lines = yield* logged({ calls: ["open", "close"] }, Sys.open("/dev/null"), () => {
    throw new Error("broken")
  })
  expect(lines).toHaveLength(2)
})

live("each call is a span under the current one", function* () {
  const spans = []
  const tracer = Tracer.make({ span: (options) => (spans.push(new Tracer.NativeSpan(options)), spans.at(-1)) })
  const plain = yield* Kernel.Kernel
  const fd = yield* Effect.gen(function* () {
    yield* Effect.ignore(Sys.rename("/proc/none/a", "/proc/none/b"))
    const [, to] = yield* Sys.pipe2()
    yield* Sys.write(to, "data")
    yield* Effect.withTracerEnabled(Sys.write(to, "quiet"), false)
    yield* Effect.provideService(Effect.ignore(Sys.rename("/proc/none/c", "/proc/none/d")), Kernel.Kernel, plain)
    yield* Sys.threaded(Sys.stat("/"))
    return numberOf(to)
  }).pipe(
    Effect.withSpan("job"),
    Effect.provide(Trace.layerSpans({ calls: ["rename", "write", "stat"] })),
    Effect.withTracer(tracer)
  )
  const [job, ...calls] = spans
  expect(calls.map((span) => [span.name, span.status.exit._tag, Object.fromEntries(span.attributes)])).toEqual([
    [
      "Sys.rename",
      "Failure",
      {
        "syscall.path": "/proc/none/a",
        "syscall.dest": "/proc/none/b",
        "syscall.errno": "ENOENT",
        "syscall.threaded": false
      }
    ],
    ["Sys.write", "Success", { "syscall.fd": fd, "syscall.result": 4, "syscall.threaded": false }],
    ["Sys.stat", "Success", { "syscall.path": "/", "syscall.result": 0, "syscall.threaded": true }]
  ])
  expect(calls.every((span) => span.parent.value === job && span.status.endTime >= span.status.startTime)).toBe(true)
})

live("a misspelt option is refused by name", function* () {
  for (const layer of [Trace.layerLog, Trace.layerSpans]) {
    const error = yield* Effect.flip(Effect.provide(Effect.void, layer({ call: ["open"] })))
    expect(error.message).toMatch(/^EINVAL.*not "call"/)
  }
})
