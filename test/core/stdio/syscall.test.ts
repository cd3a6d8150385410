import * as Fs from "node:fs"
import { Effect } from "effect"
import { AT_FDCWD, Fd, O_CLOEXEC, SEEK_SET, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { syscalls } from "../../../packages/core/src/generated/syscalls/defs.ts"
import { folder, tagOf, text } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"

live("a raw call goes by name or by number", function* () {
  const pid = BigInt(process.pid)
  expect([yield* Sys.unsafeSyscall("getpid"), yield* Sys.unsafeSyscall(syscalls.getpid)]).toEqual([pid, pid])
})

live("strings, memory, descriptors and negative and 64-bit integers arrive", function* () {
  const path = (yield* folder)("é")
  Fs.writeFileSync(path, "hello")
  const fd = yield* Fd.adopt(Number(yield* Sys.unsafeSyscall("openat", AT_FDCWD, path, O_CLOEXEC)))
  const into = new Uint8Array(6)
  expect([yield* Sys.unsafeSyscall("pread64", fd, into.subarray(2), 4, 1n), text(into)]).toEqual([4n, "\0\0ello"])
  const memory = yield* Sys.memfd_create("far")
  expect(yield* Sys.unsafeSyscall("lseek", memory, 2n ** 62n + 1n, SEEK_SET)).toBe(2n ** 62n + 1n)
})

live("failures are typed", function* () {
  expect(yield* Effect.flip(Sys.unsafeSyscall("fsync", -1))).toMatchObject({ _tag: "EBADF", syscall: "fsync" })
  expect(yield* tagOf(Sys.unsafeSyscall("uname", null))).toBe("EFAULT")
  for (const call of ["nothing", "constructor", 99_999]) expect(yield* tagOf(Sys.unsafeSyscall(call))).toBe("ENOSYS")
  for (const args of [[0.5], [2n ** 64n], ["a\0b"], [{}], [true], [0, 0, 0, 0, 0, 0, 0]]) {
    expect(yield* tagOf(Sys.unsafeSyscall("getpid", ...args))).toBe("EINVAL")
  }
  expect(yield* tagOf(Sys.unsafeSyscall(undefined))).toBe("EINVAL")
  expect(yield* tagOf(Sys.unsafeSyscall("fsync", yield* Effect.scoped(Sys.open("/dev/null"))))).toBe("EBADF")
})

live("inside Sys.threaded it runs on another thread", function* () {
  const gettid = Sys.unsafeSyscall("gettid")
  expect(yield* Sys.threaded(gettid)).not.toBe(yield* gettid)
})
