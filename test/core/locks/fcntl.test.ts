import { Effect, Option } from "effect"
import * as C from "effect-linux/core"
import { Fd, Flags, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { kernelFlags, numberOf } from "../../support/descriptor.ts"
import { tagOf, text } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"

live("F_DUPFD gives a scoped, close-on-exec duplicate that shares the status flags", function* () {
  const [reader] = yield* Sys.pipe2()
  const copy = yield* Effect.scoped(
    Effect.gen(function* () {
      const made = yield* Sys.fcntl(reader, C.F_DUPFD, 200)
      expect([numberOf(made), kernelFlags(made) & C.O_CLOEXEC]).toEqual([200, C.O_CLOEXEC])
      yield* Sys.fcntl(made, C.F_SETFL, C.O_NONBLOCK)
      return made
    })
  )
  expect([Fd.isOpen(copy), yield* tagOf(Sys.read(reader, 1))]).toEqual([false, "EAGAIN"])
  expect(yield* tagOf(Sys.fcntl(reader, C.F_DUPFD_CLOEXEC, 2 ** 31 - 1))).toBe("EINVAL")
})

live("F_GETFL and F_SETFL show and keep only the caller's O_NONBLOCK", function* () {
  const [reader] = yield* Sys.pipe2()
  const state = Effect.map(Sys.fcntl(reader, C.F_GETFL), (flags) =>
    [flags, kernelFlags(reader)].map((mask) => Flags.has(mask, C.O_NONBLOCK))
  )
  expect(yield* state).toEqual([false, true])
  yield* Sys.fcntl(reader, C.F_SETFL, C.O_NONBLOCK)
  expect([yield* state, yield* tagOf(Sys.read(reader, 1))]).toEqual([[true, true], "EAGAIN"])
  yield* Sys.fcntl(reader, C.F_SETFL, [])
  expect(yield* state).toEqual([false, true])
  expect(yield* Effect.timeoutOption(Sys.read(reader, 1), 5)).toEqual(Option.none())
  yield* Fd.setInheritable(reader, true)
  yield* Sys.fcntl(reader, C.F_SETFL, [])
  expect(yield* state).toEqual([false, false])
})

live("F_SETFL changes how a file is written, and keeps its access mode", function* () {
  const fd = yield* Sys.memfd_create("file")
  yield* Sys.pwrite(fd, "ab", 0)
  yield* Sys.fcntl(fd, C.F_SETFL, C.O_APPEND)
  yield* Sys.write(fd, "c")
  expect(text(yield* Sys.pread(fd, 9, 0))).toBe("abc")
  expect(Flags.has(yield* Sys.fcntl(fd, C.F_GETFL), [C.O_RDWR, C.O_APPEND])).toBe(true)
  expect(yield* tagOf(Sys.fcntl(yield* Sys.open("/", C.O_PATH), C.F_SETFL, []))).toBe("EBADF")
})

live("F_SETFD prepares a descriptor for children as setInheritable does", function* () {
  const [ours, theirs] = yield* Sys.pipe2()
  expect(yield* Sys.fcntl(ours, C.F_GETFD)).toBe(C.FD_CLOEXEC)
  yield* Sys.fcntl(ours, C.F_SETFD, [])
  yield* Fd.setInheritable(theirs, true)
  expect([ours, theirs].map((fd) => kernelFlags(fd) & (C.O_CLOEXEC | C.O_NONBLOCK))).toEqual([0, 0])
  expect(yield* Sys.fcntl(theirs, C.F_GETFD)).toBe(0)
  yield* Sys.fcntl(ours, C.F_SETFD, C.FD_CLOEXEC)
  expect(kernelFlags(ours) & C.O_CLOEXEC).toBe(C.O_CLOEXEC)
})

live("a pipe holds what F_SETPIPE_SZ says", function* () {
  const [, writer] = yield* Sys.pipe2()
  expect([yield* Sys.fcntl(writer, C.F_SETPIPE_SZ, 100_000), yield* Sys.fcntl(writer, C.F_GETPIPE_SZ)]).toEqual([
    131072, 131072
  ])
  expect(yield* Sys.write(writer, new Uint8Array(1 << 20))).toBe(131072)
  expect(yield* tagOf(Sys.fcntl(writer, C.F_SETPIPE_SZ, 1))).toBe("EBUSY")
})

live("what could bring SIGIO, or takes a pointer, is refused", function* () {
  const [reader] = yield* Sys.pipe2()
  expect((yield* Effect.flip(Sys.fcntl(reader, C.F_SETFL, C.O_ASYNC))).message).toContain("SIGIO")
  expect(kernelFlags(reader) & C.O_ASYNC).toBe(0)
  const offered = Object.entries(C)
    .filter(([name]) => /^F_(DUP|GET|SET|OFD|ADD)/.test(name))
    .map(([, value]) => value)
  for (let number = 0; number < 1100; number++) {
    if (!offered.includes(number))
      expect((yield* Effect.flip(Sys.fcntl(reader, number, 0))).detail).toContain("command must be")
  }
})
