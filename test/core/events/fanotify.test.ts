import { execFile } from "node:child_process"
import * as Fs from "node:fs"
import { Effect, Option, Stream } from "effect"
import * as C from "effect-linux/core"
import { AT_FDCWD, Fd, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { runChild } from "../../support/child.ts"
import { kernelFlags, numberOf } from "../../support/descriptor.ts"
import { folder, tagOf, text } from "../../support/fixtures.ts"
import { descriptors } from "../../support/live.ts"
import { kernel, namespaces, needs } from "../../support/requirements.ts"

const privileged = needs(namespaces, kernel(5, 17))

const watching = Effect.fnUntraced(function* (flags, mask) {
  const at = yield* folder
  for (const name of ["a", "b", "c"]) Fs.writeFileSync(at(name), name)
  const group = yield* Sys.fanotify_init(flags)
  yield* Sys.fanotify_mark(group, C.FAN_MARK_ADD, [mask, C.FAN_EVENT_ON_CHILD].flat(), AT_FDCWD, at())
  const opened = () => Object.values(descriptors()).filter((path) => path.startsWith(at()) || path.includes("pidfd"))
  return { at, group, opened }
})

/** Has another process read a file, and gives a promise of what it says. */
const cat = (path) =>
  new Promise((resolve) =>
    execFile("cat", [path], { env: { ...process.env, LC_ALL: "C" } }, (_, stdout, stderr) => resolve(stdout + stderr))
  )

privileged.live("an event brings the file and the process, which belong to the scope", function* () {
  const { at, group, opened } = yield* watching(C.FAN_REPORT_PIDFD, C.FAN_CLOSE_WRITE)
  Fs.writeFileSync(at("a"), "new")
  yield* Effect.scoped(
    Effect.gen(function* () {
      const [event] = yield* Sys.fanotify_read(group)
      expect(event).toMatchObject({
        _tag: "Event",
        mask: C.FAN_CLOSE_WRITE,
        pid: process.pid,
        path: Option.some(at("a"))
      })
      expect(text(yield* Sys.read(event.fd.value, 9))).toBe("new")
      expect(Fs.readFileSync(`/proc/self/fdinfo/${numberOf(event.pidfd.value)}`, "utf8")).toContain(
        `Pid:\t${process.pid}`
      )
      expect([group, event.fd.value, event.pidfd.value].every((fd) => kernelFlags(fd) & C.O_CLOEXEC)).toBe(true)
    })
  )
  expect(opened()).toEqual([])
})

privileged.live("the stream leaks no descriptor, whether its consumer takes every event or not", function* () {
  const { at, group, opened } = yield* watching(C.FAN_REPORT_PIDFD, C.FAN_CLOSE_WRITE)
  for (let i = 0; i < 300; i++) Fs.writeFileSync(at(String(i)), String(i))
  let most = 0
  const contents = Stream.mapEffect(Sys.fanotifyStream(group), (event) => {
    most = Math.max(most, opened().length)
    return Effect.map(Sys.read(event.fd.value, 9), text)
  })
  expect(yield* Stream.runCollect(Stream.take(contents, 200))).toEqual(Array.from({ length: 200 }, (_, i) => String(i)))
  expect([most < 150, opened()]).toEqual([true, []])
  expect(yield* Effect.flip(Stream.runForEach(Sys.fanotifyStream(group), () => Effect.fail("no")))).toBe("no")
  expect(opened()).toEqual([])
})

privileged.live("permission events can be answered in any order, and one left unanswered is allowed", function* () {
  const { at, group, opened } = yield* watching(C.FAN_CLASS_CONTENT, C.FAN_OPEN_PERM)
  const readers = yield* Effect.scoped(
    Effect.gen(function* () {
      const pull = yield* Stream.toPull(Sys.fanotifyStream(group))
      const [said, events] = [[], []]
      for (const name of ["a", "b", "c"]) {
        said.push(cat(at(name)))
        events.push(...(yield* pull))
      }
      expect(events.map(({ _tag, path }) => [_tag, path.value])).toEqual(
        ["a", "b", "c"].map((name) => ["Permission", at(name)])
      )
      yield* events[1].respond(C.FAN_ALLOW)
      expect(yield* tagOf(events[0].respond([]))).toBe("EINVAL")
      yield* events[0].respond(C.FAN_DENY)
      expect(yield* tagOf(events[0].respond(C.FAN_DENY))).toBe("ENOENT")
      return said
    })
  )
  expect(yield* Effect.promise(() => Promise.all(readers))).toEqual([
    expect.stringContaining("Operation not permitted"),
    "b",
    "c"
  ])
  expect(opened()).toEqual([])
})

privileged.live("a group that reports handles names the directory and the entry", function* () {
  const { at, group } = yield* watching(C.FAN_REPORT_DFID_NAME, C.FAN_RENAME)
  Fs.renameSync(at("a"), at("z"))
  const [event] = yield* Sys.fanotify_read(group)
  const folderId = {
    fsid: (yield* Sys.statfs(at())).fsid,
    handle: (yield* Sys.name_to_handle_at(AT_FDCWD, at())).handle
  }
  expect(event).toMatchObject({
    fd: Option.none(),
    info: [
      { ...folderId, type: C.FAN_EVENT_INFO_TYPE_OLD_DFID_NAME, name: Option.some("a") },
      { ...folderId, type: C.FAN_EVENT_INFO_TYPE_NEW_DFID_NAME, name: Option.some("z") }
    ]
  })
})

privileged.live("an overflow of fanotify's queue is an event", function* () {
  const { at, group } = yield* watching(C.FAN_REPORT_DFID_NAME, C.FAN_MOVED_TO)
  const limit = Number(Fs.readFileSync("/proc/sys/fs/fanotify/max_queued_events", "utf8"))
  for (let i = 0; i <= limit; i++) Fs.renameSync(at(i === 0 ? "a" : String(i - 1)), at(String(i)))
  const events = yield* Stream.runCollect(
    Stream.takeUntil(Sys.fanotifyStream(group), ({ _tag }) => _tag === "Overflow")
  )
  expect(events).toHaveLength(limit + 1)
})

privileged.live(
  "the fanotify calls fail as the kernel says, and never take another file's bytes for events",
  function* () {
    const { at, group } = yield* watching(C.FAN_NONBLOCK, C.FAN_OPEN)
    const failing = [
      Sys.fanotify_read(group),
      Sys.fanotify_init(C.FAN_REPORT_NAME),
      Sys.fanotify_mark(group, C.FAN_MARK_ADD, C.FAN_OPEN, AT_FDCWD, at("none")),
      Sys.fanotify_read(yield* Sys.open("/dev/zero"))
    ]
    expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EAGAIN", "EINVAL", "ENOENT", "EINVAL"])
    Fs.readFileSync(at("a"))
    expect(yield* Sys.fanotify_read(yield* Fd.borrow(Fd.raw(group)))).toMatchObject([{ mask: C.FAN_OPEN }])
  }
)

privileged.live("a process can answer about its own use of a file inside Sys.threaded", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "")
  const outcome = yield* Effect.promise(() =>
    runChild(new URL("programs/own-open.ts", import.meta.url), { args: [at("file")] })
  )
  expect(outcome).toMatchObject({ code: 0, stdout: "EPERM\n" })
})
