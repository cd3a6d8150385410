import * as Fs from "node:fs"
import { Effect, Fiber, Option, Stream } from "effect"
import * as C from "effect-linux/core"
import { Sys } from "effect-linux/core"
import { expect } from "vitest"
import { folder, tagOf } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"

live("inotify streams a directory's events with lossless names, and pairs the halves of a rename", function* () {
  const at = yield* folder
  const fd = yield* Sys.inotify_init1()
  const wd = yield* Sys.inotify_add_watch(fd, at(), [C.IN_CREATE, C.IN_MOVE])
  const collecting = yield* Effect.forkChild(Stream.runCollect(Stream.take(Sys.inotifyStream(fd), 4)), {
    startImmediately: true
  })
  const long = "n".repeat(255)
  Fs.mkdirSync(at(long))
  yield* Sys.rename(at(long), at("\udcff"))
  yield* Sys.inotify_rm_watch(fd, wd)
  const events = yield* Fiber.join(collecting)
  const { cookie } = events[1]
  expect(cookie).toBeGreaterThan(0)
  expect(events).toEqual([
    { _tag: "Event", wd, mask: C.IN_CREATE | C.IN_ISDIR, cookie: 0, name: Option.some(long) },
    { _tag: "Event", wd, mask: C.IN_MOVED_FROM | C.IN_ISDIR, cookie, name: Option.some(long) },
    { _tag: "Event", wd, mask: C.IN_MOVED_TO | C.IN_ISDIR, cookie, name: Option.some("\udcff") },
    { _tag: "Event", wd, mask: C.IN_IGNORED, cookie: 0, name: Option.none() }
  ])
})

live("the inotify calls fail as the kernel says", function* () {
  const fd = yield* Sys.inotify_init1(C.IN_NONBLOCK)
  const failing = [
    Sys.inotify_read(fd),
    Sys.inotify_init1(1),
    Sys.inotify_add_watch(fd, "/no/such/file", C.IN_OPEN),
    Sys.inotify_rm_watch(fd, 7)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EAGAIN", "EINVAL", "ENOENT", "EINVAL"])
})

live("an overflow of inotify's queue is an event, and later events arrive", function* () {
  const at = yield* folder
  const limit = Number(Fs.readFileSync("/proc/sys/fs/inotify/max_queued_events", "utf8"))
  const fd = yield* Sys.inotify_init1()
  yield* Sys.inotify_add_watch(fd, at(), [C.IN_OPEN, C.IN_CLOSE, C.IN_CREATE])
  for (let i = 0; i <= limit / 2; i++) Fs.closeSync(Fs.openSync(at(), "r"))
  const events = yield* Stream.runCollect(Stream.takeUntil(Sys.inotifyStream(fd), ({ _tag }) => _tag === "Overflow"))
  expect(events).toHaveLength(limit + 1)
  Fs.mkdirSync(at("later"))
  expect(yield* Sys.inotify_read(fd)).toMatchObject([{ name: Option.some("later") }])
})
