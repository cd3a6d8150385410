import * as Fs from "node:fs"
import { Cause, Effect, Exit, Fiber, FileSystem, Layer } from "effect"
import { Linux } from "effect-linux"
import { AF_UNIX, Kernel, O_CREAT, O_RDWR, SOCK_STREAM, Sys } from "effect-linux/core"
import { Memory } from "effect-linux/memory"
import { Fault } from "effect-linux/testing"
import { Device, Udev } from "effect-linux/udev"
import { expect, test } from "vitest"
import { folder, tagOf, text } from "../support/fixtures.ts"
import { live } from "../support/live.ts"

const defectOf = (effect) => Effect.map(Effect.exit(Effect.scoped(effect)), (exit) => Cause.squash(exit.cause))

live("an errno hits the chosen calls in place of the kernel, on a descriptor that was already open", function* () {
  const at = yield* folder
  const fd = yield* Sys.open(at("a"), [O_CREAT, O_RDWR])
  const fault = yield* Fault.inject({ call: "write", errno: "ENOSPC", nth: 2, times: 2 })
  const outcomes = yield* Effect.forEach([..."12345"], (digit) => Effect.result(Sys.write(fd, digit)))
  expect(outcomes.map((each) => each.failure?._tag)).toEqual([undefined, "ENOSPC", "ENOSPC", undefined, undefined])
  expect(Fs.readFileSync(at("a"), "utf8")).toBe("145")
  expect(yield* fault.fired).toBe(2)
})

live("a path selects calls that are given it and calls on its descriptors, through links too", function* () {
  const at = yield* folder
  const [a, b] = yield* Effect.forEach(["a", "b"], (name) => Sys.open(at(name), [O_CREAT, O_RDWR]))
  const dir = yield* Sys.open(at())
  Fs.symlinkSync("a", at("link"))
  yield* Fault.inject({ call: "fsync", path: at("link"), errno: "EIO", times: Infinity })
  yield* Fault.inject({ call: "unlinkat", path: /\/b$/g, errno: "EBUSY", times: Infinity })
  yield* Sys.fsync(b)
  expect(yield* tagOf(Sys.fsync(a))).toBe("EIO")
  expect([yield* tagOf(Sys.unlinkat(dir, "b")), yield* tagOf(Sys.unlinkat(dir, "b"))]).toEqual(["EBUSY", "EBUSY"])
  yield* Sys.unlinkat(dir, "a")
})

live("a descriptor selects its own calls up to its close, and not those of the next with its number", function* () {
  const [fd, other] = [yield* Sys.memfd_create("a"), yield* Sys.memfd_create("b")]
  yield* Fault.inject({ fd, call: ["write", "close"], errno: "EDQUOT", times: Infinity })
  yield* Sys.write(other, "x")
  expect([yield* tagOf(Sys.write(fd, "x")), yield* tagOf(Sys.close(fd))]).toEqual(["EDQUOT", "EDQUOT"])
  yield* Sys.write(yield* Sys.memfd_create("c"), "x")
})

live("a limit makes reads and writes short, and the Full forms go on", function* () {
  const at = yield* folder
  const file = yield* Sys.open(at("a"), [O_CREAT, O_RDWR])
  const fault = yield* Fault.inject({ limit: 3, times: Infinity })
  expect(yield* Sys.write(file, "abcdefgh")).toBe(3)
  yield* Sys.writevFull(file, ["de", "fgh"])
  expect(text(yield* Sys.pread(file, 8, 0))).toBe("abc")
  expect(yield* fault.fired).toBe(4)
  expect(text(yield* Sys.preadFull(file, 8, 0))).toBe("abcdefgh")
  const [left, right] = yield* Sys.socketpair(AF_UNIX, SOCK_STREAM)
  expect(yield* Sys.send(left, "abcdefgh")).toBe(3)
  expect(text(yield* Sys.recv(right, 8))).toBe("abc")
})

live("a read that has to wait is still the one that is short", function* () {
  const [from, to] = yield* Sys.pipe2()
  yield* Fault.inject({ call: "read", limit: 2 })
  const reading = yield* Effect.forkChild(Sys.read(from, 9), { startImmediately: true })
  yield* Sys.write(to, "abcd")
  expect(text(yield* Fiber.join(reading))).toBe("ab")
  yield* Fault.inject({ call: "read", errno: "EWOULDBLOCK" as never, times: 3 })
  expect(text(yield* Sys.read(from, 9))).toBe("cd")
})

live("EINTR is retried, inline and on a thread", function* () {
  const fd = yield* Sys.memfd_create("a")
  const faults = yield* Effect.forEach(["write", "fsync"], (call) => Fault.inject({ call, errno: "EINTR", times: 3 }))
  yield* Effect.andThen(Sys.write(fd, "x"), Sys.fsync(fd))
  expect(yield* Effect.forEach(faults, ({ fired }) => fired)).toEqual([3, 3])
})

live("a fault that never fires is a defect that lists the calls, unless it is optional", function* () {
  const stat = (rule) => Effect.andThen(Fault.inject({ errno: "EIO", ...rule }), Sys.stat("/"))
  expect((yield* defectOf(stat({ call: "stta" }))).message).toBe(
    `EIO in "stta" never fired: no call matched. The calls were: stat`
  )
  expect((yield* defectOf(stat({ nth: 2 }))).message).toContain("nth is 2, but only 1 matched")
  yield* Effect.scoped(stat({ call: "fsync", optional: true }))
})

live("a function that cannot fail is never hit", function* () {
  yield* Fault.inject({ call: "getpagesize", errno: "EIO", optional: true })
  expect([4096, 16384, 65536]).toContain(yield* Memory.pageSize)
})

live("a rule that cannot be meant is refused by name", function* () {
  const cases = [
    [{}, "either errno or limit"],
    [{ errno: "ENOPE" }, "errno"],
    [{ errno: 0 }, "errno"],
    [{ limit: 0 }, "limit"],
    [{ errno: "EINTR", times: Infinity }, "times"],
    [{ errno: "EIO", calls: "read" }, `no "calls"`],
    [{ errno: "EIO", fd: 1 }, "fd"],
    [null, "rule"]
  ]
  for (const [rule, words] of cases) expect((yield* Effect.flip(Fault.inject(rule))).detail).toContain(words)
})

test("over Linux.layer it reaches FileSystem and Udev, and no other kernel", async () => {
  const faults = Fault.layer(
    { path: "/proc/version", errno: "EIO", times: Infinity },
    { path: /null\/dev$/, errno: "EMFILE" }
  )
  const program = Effect.gen(function* () {
    const elsewhere = Effect.runPromiseExit(Effect.provide(Sys.stat("/proc/version"), Kernel.layer))
    expect(Exit.isSuccess(yield* Effect.promise(() => elsewhere))).toBe(true)
    const error = yield* Effect.flip((yield* FileSystem.FileSystem).readFile("/proc/version"))
    expect(error.cause).toMatchObject({ _tag: "EIO" })
    expect(yield* tagOf(Device.attribute(yield* Udev.fromDevnode("/dev/null"), "dev"))).toBe("EMFILE")
  })
  await Effect.runPromise(Effect.provide(program, Layer.provideMerge(faults, Linux.layer)))
})
