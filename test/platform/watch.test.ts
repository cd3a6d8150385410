import * as Fs from "node:fs"
import { Deferred, Effect, Fiber, FileSystem, Option, Stream } from "effect"
import { describe, expect } from "vitest"
import { folder, until } from "../support/fixtures.ts"
import { descriptors, live } from "../support/live.ts"
import { linuxFs, nodeFs, outcome } from "./support.ts"

const watching = Effect.fnUntraced(function* (fs, path, options) {
  const ready = Deferred.makeUnsafe()
  const seen = []
  const fiber = yield* fs.watch(path, { ...options, onReady: () => Deferred.doneUnsafe(ready, Effect.void) }).pipe(
    Stream.runForEach((event) => Effect.sync(() => seen.push(`${event._tag} ${event.path}`))),
    Effect.forkScoped
  )
  yield* Deferred.await(ready)
  /** Makes a change, and waits for these events. */
  const after = (change, ...events) => {
    seen.length = 0
    change()
    return until(() => events.every((event) => seen.includes(event))).pipe(
      Effect.timeoutOrElse({ duration: "20 seconds", orElse: () => Effect.sync(() => expect(seen).toEqual(events)) })
    )
  }
  return { after, fiber, seen }
})

// Node keeps its inotify descriptor for good, which would look like a leak.
Fs.watch(import.meta.dirname).close()

describe.each([
  ["LinuxFileSystem", linuxFs],
  ["NodeFileSystem", nodeFs]
])("%s", (_, implementation) => {
  live("a directory's watcher sees entries come, change, move and go", function* () {
    const at = yield* folder
    const { after } = yield* watching(yield* implementation, at())
    yield* after(() => Fs.writeFileSync(at("a"), ""), "Create a")
    yield* after(() => Fs.appendFileSync(at("a"), "x"), "Update a")
    yield* after(() => Fs.chmodSync(at("a"), 0o600), "Update a")
    yield* after(() => Fs.renameSync(at("a"), at("b")), "Remove a", "Create b")
    yield* after(() => Fs.mkdirSync(at("d")), "Create d")
    yield* after(() => Fs.chmodSync(at("d"), 0o700), "Create d")
    yield* after(() => Fs.rmSync(at("b")), "Remove b")
  })

  live("a file's watcher sees it change, be replaced and go", function* () {
    const at = yield* folder
    for (const name of ["a", "b", "new"]) Fs.writeFileSync(at(name), "")
    const fs = yield* implementation
    const [a, b] = [yield* watching(fs, at("a")), yield* watching(fs, at("b"), { recursive: true })]
    yield* a.after(() => Fs.appendFileSync(at("a"), "x"), "Update a")
    yield* a.after(() => Fs.renameSync(at("new"), at("a")), "Create a")
    yield* b.after(() => Fs.appendFileSync(at("b"), "x"), "Update b")
    const again = yield* watching(fs, at("a"))
    yield* again.after(() => Fs.rmSync(at("a")), "Remove a")
  })

  live("a recursive watcher follows directories that appear and move", function* () {
    const at = yield* folder
    Fs.mkdirSync(at("old/deep"), { recursive: true })
    const { after } = yield* watching(yield* implementation, at(), { recursive: true })
    yield* after(() => Fs.writeFileSync(at("old/deep/a"), ""), "Create old/deep/a")
    const grow = () => {
      Fs.mkdirSync(at("x/y"), { recursive: true })
      Fs.writeFileSync(at("x/y/f"), "")
    }
    yield* after(grow, "Create x", "Create x/y", "Create x/y/f")
    yield* after(() => Fs.renameSync(at("x"), at("z")), "Remove x", "Create z", "Create z/y/f")
    yield* after(() => Fs.appendFileSync(at("z/y/f"), "x"), "Update z/y/f")
    yield* after(() => Fs.rmSync(at("old/deep/a")), "Remove old/deep/a")
  })

  live("a missing path fails as stat does", function* () {
    const at = yield* folder
    const result = yield* outcome(Stream.runDrain((yield* implementation).watch(at("none"))))
    expect(result).toEqual({ failed: "NotFound", method: "FileSystem.stat", subject: at("none") })
  })

  live("the caller's WatchBackend comes before the layer's", function* () {
    const at = yield* folder
    const withBackend = (path) =>
      Effect.provideService(FileSystem.WatchBackend, {
        register: () => Option.some(Stream.make({ _tag: "Update", path }))
      })
    const events = Stream.runCollect((yield* implementation.pipe(withBackend("layer"))).watch(at()))
    expect(yield* events).toMatchObject([{ path: "layer" }])
    expect(yield* events.pipe(withBackend("caller"))).toMatchObject([{ path: "caller" }])
  })
})

const queues = () => Object.values(descriptors()).filter((target) => target.includes("inotify")).length

live("watchers share one descriptor, and outlive each other", function* () {
  const at = yield* folder
  const fs = yield* linuxFs
  const before = queues()
  const [last, ...others] = yield* Effect.replicateEffect(watching(fs, at()), 200)
  expect(queues()).toBe(before + 1)
  yield* Fiber.interruptAll(others.map(({ fiber }) => fiber))
  yield* last.after(() => Fs.mkdirSync(at("a")), "Create a")
  yield* Fiber.interrupt(last.fiber)
  expect(queues()).toBe(before)
})

live("a recursive watcher reports each entry once, and forgets what has left the tree", function* () {
  const at = yield* folder
  Fs.mkdirSync(at("in/d"), { recursive: true })
  const { after, seen } = yield* watching(yield* linuxFs, at("in"), { recursive: true })
  const change = () => {
    Fs.renameSync(at("in/d"), at("out"))
    Fs.mkdirSync(at("out/unseen"))
    Fs.symlinkSync(at("out"), at("in/link"))
    Fs.mkdirSync(at("in/x/y"), { recursive: true })
    Fs.mkdirSync(at("in/end"))
  }
  yield* after(change, "Create end")
  expect(seen).toEqual(["Remove d", "Create link", "Create x", "Create x/y", "Create end"])
})

live("a watcher fails when the kernel has dropped events", function* () {
  const at = yield* folder
  const files = ["a", "b"].map((name) => Fs.openSync(at(name), "w"))
  const { fiber } = yield* watching(yield* linuxFs, at())
  const limit = Number(Fs.readFileSync("/proc/sys/fs/inotify/max_queued_events", "utf8"))
  // In turn, as the kernel merges an event with the same one before it.
  for (let index = 0; index <= limit; index++) Fs.writeSync(files[index % 2], "x", 0)
  for (const file of files) Fs.closeSync(file)
  expect((yield* Effect.flip(Fiber.join(fiber))).cause.code).toBe("EOVERFLOW")
})
