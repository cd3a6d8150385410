import * as Fs from "node:fs"
import { failure } from "@effect-linux/core/internal"
import { Effect, Fiber, Option } from "effect"
import { Sys } from "effect-linux/core"
import { LinuxError } from "effect-linux/platform"
import { expect } from "vitest"
import { intercepting } from "../support/faults.ts"
import { folder, text } from "../support/fixtures.ts"
import { descriptors, live } from "../support/live.ts"
import { bytes, linuxFs, snapshot } from "./support.ts"

/** A file system that runs `act` just before the first call that `matches`. */
const meddled = (matches, act) => {
  let done = false
  return intercepting((signature, args) => {
    if (done || !matches(signature.name, args)) return undefined
    done = true
    return act()
  }, linuxFs)
}

const walks = {
  remove: (fs, at) => fs.remove(at("tree"), { recursive: true }),
  copy: (fs, at) => fs.copy(at("tree"), at("copy")),
  readDirectory: (fs, at) => fs.readDirectory(at("tree"), { recursive: true })
}

const plant = (at, count) => {
  Fs.mkdirSync(at("tree/inner"), { recursive: true })
  for (let index = 0; index < count; index++) Fs.mkdirSync(at(`tree/inner/${index}`))
  Fs.writeFileSync(at("tree/inner/file"), "inside")
}

for (const [name, walk] of Object.entries(walks)) {
  for (const [moment, trigger] of [
    ["before", "inner"],
    ["after", "0"]
  ]) {
    live(`${name} stays in its tree if a directory becomes a link just ${moment} it is entered`, function* () {
      const at = yield* folder
      plant(at, 1)
      Fs.mkdirSync(at("outside/0"), { recursive: true })
      Fs.writeFileSync(at("outside/0/secret"), "")
      const before = snapshot(at("outside"))
      const fs = yield* meddled(
        (call, args) => args.includes(trigger) && (trigger === "0" || call === "openat"),
        () => {
          Fs.renameSync(at("tree/inner"), at("moved"))
          Fs.symlinkSync(at("outside"), at("tree/inner"))
        }
      )
      const result = yield* Effect.orElseSucceed(walk(fs, at), () => undefined)
      expect(Fs.existsSync(at("moved"))).toBe(true)
      expect(snapshot(at("outside"))).toEqual(before)
      expect(JSON.stringify([result, Fs.existsSync(at("copy")) && snapshot(at("copy"))])).not.toContain("secret")
    })
  }

  live(`${name} lets the event loop turn, and closes everything when interrupted`, function* () {
    const at = yield* folder
    plant(at, 50)
    let calls = 0
    // Slow calls, too few for the fiber's own yields.
    const fs = yield* intercepting(() => {
      if (++calls > 12) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2)
    }, linuxFs)
    const before = Object.keys(descriptors())
    const fiber = yield* Effect.forkChild(walk(fs, at), { startImmediately: true })
    while (calls <= 12) yield* Effect.yieldNow
    expect(calls).toBeLessThan(30)
    expect(Object.keys(descriptors()).length).toBeGreaterThan(before.length)
    yield* Fiber.interrupt(fiber)
    expect(Object.keys(descriptors())).toEqual(before)
  })
}

live("a copy that a link leads into its own source is refused", function* () {
  const at = yield* folder
  plant(at, 0)
  Fs.symlinkSync("tree/inner", at("link"))
  expect((yield* Effect.flip((yield* linuxFs).copy(at("tree"), at("link/copy")))).message).toContain("into itself")
})

live("readFile gives what a file holds after it has grown or shrunk", function* () {
  const at = yield* folder
  for (const size of [14, 100_000]) {
    for (const contents of ["short", "", "much longer than it was".repeat(9000)]) {
      Fs.writeFileSync(at("file"), "x".repeat(size))
      const fs = yield* meddled(
        (call) => call === "read",
        () => Fs.writeFileSync(at("file"), contents)
      )
      const data = yield* fs.readFile(at("file"))
      expect([text(data), data.buffer.byteLength]).toEqual([contents, contents.length])
    }
  }
})

live("a small file is read whole if it is not cached, or Linux cannot tell, or a read is short", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "contents")
  for (const verdict of [{ result: failure("EAGAIN") }, { result: failure("EOPNOTSUPP") }, { limit: 3 }]) {
    const fs = yield* meddled(
      (call) => call === "read",
      () => verdict
    )
    expect(yield* fs.readFileString(at("file"))).toBe("contents")
  }
})

live("Sys.threaded moves stat and readFile off this thread", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "contents")
  const inline = []
  const fs = yield* intercepting(({ name }, _, threaded) => void (threaded || inline.push(name)), linuxFs)
  const both = Effect.all([fs.readFile(at("file")), fs.stat(at("file"))])
  const results = yield* Sys.threaded(both)
  expect(inline.filter((name) => ["statx", "open", "read"].includes(name))).toEqual([])
  expect(results).toStrictEqual(yield* both)
})

live("reading a FIFO that nobody writes can be interrupted", function* () {
  const at = yield* folder
  yield* Sys.mkfifo(at("fifo"))
  expect(yield* Effect.timeoutOption((yield* linuxFs).readFile(at("fifo")), 10)).toEqual(Option.none())
})

live("a failure keeps its errno, and a failed copy leaves no half of a file", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "x")
  const failing = (name) =>
    meddled(
      (call) => call === name,
      () => ({ result: failure("ENOSPC") })
    )
  for (const [call, use] of [
    ["close", (fs) => fs.writeFile(at("file"), bytes("x"))],
    ...["open", "read", "close"].map((name) => [name, (fs) => fs.readFile(at("file"))]),
    ["write", (fs) => fs.copyFile(at("file"), at("copy"))],
    ["write", (fs) => fs.copy(at("file"), at("copy"))],
    ["open", (fs) => fs.makeTempFile({ directory: at() })]
  ]) {
    const error = yield* Effect.flip(use(yield* failing(call)))
    expect([error.reason._tag, error.cause.code, Option.getOrThrow(LinuxError.toErrno(error))._tag]).toEqual([
      "Unknown",
      "ENOSPC",
      "ENOSPC"
    ])
    expect(Fs.readdirSync(at())).toEqual(["file"])
  }
})

live("a large file is copied even where copy_file_range is refused", function* () {
  const at = yield* folder
  const data = Buffer.alloc(700_000, "seven b")
  Fs.writeFileSync(at("file"), data)
  const fs = yield* meddled(
    (call) => call === "copy_file_range",
    () => ({ result: failure("EXDEV") })
  )
  yield* fs.copyFile(at("file"), at("copy"))
  expect(Fs.readFileSync(at("copy")).equals(data)).toBe(true)
})

live("names that are not UTF-8 are listed, copied and removed, also on threads", function* () {
  const at = yield* folder
  const fs = yield* linuxFs
  yield* Effect.gen(function* () {
    yield* fs.makeDirectory(at("tree/\udcff"), { recursive: true })
    yield* fs.writeFileString(at("tree/\udcff/\udce9"), "x")
    yield* fs.copy(at("tree"), at("copy"))
    expect(yield* fs.readDirectory(at("copy"), { recursive: true })).toEqual(["\udcff", "\udcff/\udce9"])
    expect(Fs.readdirSync(at("copy"), "latin1")).toEqual(["ÿ"])
    yield* fs.remove(at("copy"), { recursive: true })
  }).pipe(Sys.threaded)
  expect(Fs.readdirSync(at())).toEqual(["tree"])
})
