import { spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import { Cause, Deferred, Effect, Exit, Fiber, Scope } from "effect"
import { Fd, LOCK_EX, LOCK_NB, LOCK_SH, O_CLOEXEC, O_CREAT, O_NONBLOCK, O_RDWR, Sys } from "effect-linux/core"
import { failure } from "@effect-linux/core/internal"
import { expect, test } from "vitest"
import { nodeCommand, runChild } from "../support/child.ts"
import { kernelFlags, numberOf } from "../support/descriptor.ts"
import { intercepting } from "../support/faults.ts"
import { folder, tagOf, text } from "../support/fixtures.ts"
import { descriptors, live } from "../support/live.ts"
import { file, needs, root } from "../support/requirements.ts"
import { execute } from "../support/runtimes.ts"

live("a handle that outlives its scope cannot touch the file that reuses its number", function* () {
  const at = yield* folder
  const stale = yield* Effect.scoped(Sys.open(at("old"), [O_CREAT, O_RDWR]))
  const fresh = yield* Sys.open(at("new"), [O_CREAT, O_RDWR])
  expect(numberOf(fresh)).toBe(numberOf(stale))
  for (const use of [Sys.write(stale, "x"), Sys.fsync(stale), Sys.close(stale), Sys.dup(stale)]) {
    expect(yield* tagOf(use)).toBe("EBADF")
  }
  expect([Fd.raw(stale), Fd.isOpen(stale), Fd.isOpen(fresh)]).toEqual([-1, false, true])
  expect(Fs.readFileSync(at("new"), "utf8")).toBe("")
})

const failingClose = (code, calls) => (signature) =>
  signature.name === "close" ? (calls.push(code), { result: failure(code) }) : undefined

live("a close that gives EINTR is made once, and reported", function* () {
  const calls = []
  const closing = Effect.flatMap(intercepting(failingClose("EINTR", calls), Sys.open("/dev/null")), Sys.close)
  expect(yield* tagOf(Effect.scoped(closing))).toBe("EINTR")
  expect(calls).toHaveLength(1)
})

live("an error from the finalizer's close is a defect, and the other end is closed all the same", function* () {
  const calls = []
  const exit = yield* Effect.exit(Effect.scoped(intercepting(failingClose("EIO", calls), Sys.pipe2())))
  expect(Cause.hasDies(exit.cause)).toBe(true)
  expect(Cause.squash(exit.cause)).toMatchObject({ _tag: "EIO", syscall: "close" })
  expect(calls).toHaveLength(2)
})

live("a long-lived scope does not grow with what was closed early or never opened", function* () {
  const scope = yield* Scope.fork(yield* Effect.scope)
  yield* Scope.provide(Effect.flatMap(Sys.open("/dev/null"), Sys.close), scope)
  yield* Scope.provide(Effect.flip(Sys.open("/missing")), scope)
  expect(scope.state._tag === "Empty" || (scope.state.finalizer ?? scope.state.finalizers?.size ?? 0) === 0).toBe(true)
})

live("what is opened in a scope that has closed is closed at once", function* () {
  const scope = yield* Scope.make()
  yield* Scope.close(scope, Exit.void)
  expect(Fd.isOpen(yield* Scope.provide(Sys.open("/dev/null"), scope))).toBe(false)
})

live("closing wakes the fibers that wait", function* () {
  const [reader] = yield* Sys.pipe2()
  const waiters = yield* Effect.forEach([1, 2, 3], () =>
    Effect.forkChild(tagOf(Sys.read(reader, 1)), { startImmediately: true })
  )
  yield* Sys.close(reader)
  expect(yield* Fiber.joinAll(waiters)).toEqual(["EBADF", "EBADF", "EBADF"])
})

live("closing waits for a call that is on a thread", function* () {
  const events = []
  const started = yield* Deferred.make()
  const spy = ({ name }, _, threaded) => {
    if (threaded) Deferred.doneUnsafe(started, Effect.void)
    return { after: () => events.push(name) }
  }
  const fd = yield* intercepting(spy, Sys.open("/dev/urandom"))
  const reading = yield* Effect.forkChild(Sys.read(fd, 16 << 20))
  yield* Deferred.await(started)
  yield* Effect.yieldNow
  yield* Sys.close(fd)
  expect(events.slice(-2)).toEqual(["read", "close"])
  expect(yield* Fiber.join(reading)).toHaveLength(16 << 20)
})

live("a child inherits only what was made inheritable, and gets it blocking", function* () {
  const file = yield* Sys.open("/dev/zero")
  const [reader, writer] = yield* Sys.pipe2()
  const all = [file, reader, writer, yield* Sys.dup(file), yield* Sys.dup3(file, 200)]
  all.push(yield* Fd.adopt(Fs.openSync("/dev/null", "r")))
  for (const fd of all) expect(kernelFlags(fd) & O_CLOEXEC).toBe(O_CLOEXEC)
  yield* Fd.setInheritable(writer, true)
  expect(kernelFlags(writer) & (O_CLOEXEC | O_NONBLOCK)).toBe(0)
  const listing = spawnSync("ls", ["-l", "/proc/self/fd/"], { encoding: "utf8" }).stdout
  const inherited = all.filter((fd) => listing.includes(` ${numberOf(fd)} -> ${descriptors()[numberOf(fd)]}`))
  expect(inherited.map(numberOf)).toEqual([numberOf(writer)])
  expect(listing).not.toContain("eventpoll")
})

live("duplicates share a position, and dup3 redirects a handle", function* () {
  const at = yield* folder
  const fd = yield* Sys.open(at("file"), [O_CREAT, O_RDWR])
  yield* Sys.writeFull(fd, "a")
  yield* Sys.writeFull(yield* Sys.dup(fd), "b")
  const [reader] = yield* Sys.pipe2()
  const waiting = yield* Effect.forkChild(Sys.read(reader, 1), { startImmediately: true })
  yield* Sys.dup3(fd, reader)
  expect(yield* Fiber.join(waiting)).toHaveLength(0)
  yield* Sys.writeFull(reader, "c")
  expect(Fs.readFileSync(at("file"), "utf8")).toBe("abc")
  expect(kernelFlags(reader) & O_CLOEXEC).toBe(O_CLOEXEC)
  expect(yield* tagOf(Sys.dup3(fd, fd))).toBe("EINVAL")
  expect(yield* tagOf(Sys.dup3(fd, 2))).toBe("EBUSY")
})

live("an adopted descriptor is closed with its scope, and a borrowed one is left as it was", function* () {
  const number = Fs.openSync("/dev/zero", "r")
  const flags = kernelFlags(number)
  const borrowed = yield* Effect.scoped(Effect.tap(Fd.borrow(number), (fd) => Sys.read(fd, 1)))
  expect([yield* tagOf(Sys.read(borrowed, 1)), kernelFlags(number)]).toEqual(["EBADF", flags])
  yield* Effect.scoped(Fd.adopt(number))
  expect(Object.values(descriptors())).not.toContain("/dev/zero")
  expect([yield* tagOf(Fd.adopt(900)), yield* tagOf(Fd.borrow(900)), yield* tagOf(Fd.adopt(-1))]).toEqual([
    "EBADF",
    "EBADF",
    "EINVAL"
  ])
})

live("a number that is already owned cannot be adopted, until it is disowned", function* () {
  const [reader, writer] = yield* Sys.pipe2()
  expect(yield* tagOf(Fd.adopt(Fd.raw(writer)))).toBe("EINVAL")
  const number = yield* Fd.disown(writer)
  expect([Fd.isOpen(writer), kernelFlags(number) & O_NONBLOCK]).toEqual([false, 0])
  yield* Sys.writeFull(yield* Fd.adopt(number), "again")
  expect(text(yield* Sys.read(reader, 9))).toBe("again")
})

const streams = new URL("programs/streams.ts", import.meta.url)

test("a standard stream is the same under every layer, with what was put back", async () => {
  expect(await runChild(streams)).toMatchObject({ code: 0, stdout: "hello\n" })
})

test("a child can fill a standard output that Node has made non-blocking", async () => {
  const script = '"$@" | (read line; sleep 0.5; wc -c)'
  const outcome = await execute("sh", ["-c", script, "sh", ...nodeCommand(streams, ["spawn"])])
  expect(outcome).toMatchObject({ stdout: "999999\n", stderr: "" })
})

live("a borrowed descriptor that was made inheritable reaches a child", function* () {
  const number = Fd.raw(yield* Sys.open("/dev/null"))
  const foreign = yield* Fd.disown(yield* Sys.dup(yield* Fd.borrow(number)))
  yield* Effect.addFinalizer(() => Effect.sync(() => Fs.closeSync(foreign)))
  yield* Fd.setInheritable(yield* Fd.borrow(foreign), true)
  const child = yield* Sys.posix_spawnp("test", ["test", "-e", `/proc/self/fd/${foreign}`])
  expect(yield* child.wait).toMatchObject({ code: 0 })
})

needs(root, file("/dev/loop-control")).live("a device is closed on a thread, and a file or a pty is not", function* () {
  const ways = []
  const spy = ({ name }, _, threaded) => void (name === "close" && ways.push(threaded))
  for (const path of ["/dev/loop-control", "/dev/ptmx", "/dev/null", (yield* folder)("file")]) {
    yield* intercepting(spy, Effect.scoped(Sys.open(path, [O_CREAT, O_RDWR, O_NONBLOCK])))
  }
  expect(ways).toEqual([true, false, false, false])
})

live("a nested flockScoped neither frees nor weakens the outer lock", function* () {
  const path = (yield* folder)("file")
  const [ours, theirs] = [yield* Sys.open(path, O_CREAT), yield* Sys.open(path)]
  const allows = (mode) => Effect.isSuccess(Effect.scoped(Sys.flockScoped(theirs, [mode, LOCK_NB])))
  const others = Effect.all([allows(LOCK_SH), allows(LOCK_EX)])
  const under = (mode, effect) => Effect.scoped(Effect.andThen(Sys.flockScoped(ours, mode), effect))
  const around = (inner) => Effect.all([under(inner, others), others])
  expect((yield* under(LOCK_EX, around(LOCK_SH))).flat()).toEqual([false, false, false, false])
  expect((yield* under(LOCK_SH, around(LOCK_EX))).flat()).toEqual([false, false, true, false])
  expect(yield* others).toEqual([true, true])
})
