import * as Fs from "node:fs"
import { Effect, Fiber } from "effect"
import * as C from "effect-linux/core"
import {
  AT_SYMLINK_NOFOLLOW,
  Errno,
  O_CREAT,
  O_DIRECTORY,
  O_EXCL,
  O_NONBLOCK,
  O_RDONLY,
  O_RDWR,
  O_WRONLY,
  Sys
} from "effect-linux/core"
import { expect } from "vitest"
import { compile, folder, tagOf, text, witness } from "../support/fixtures.ts"
import { descriptors, live } from "../support/live.ts"
import { gcc, needs, tool } from "../support/requirements.ts"

live("a file is written, moved in, cut and read back", function* () {
  const at = yield* folder
  const fd = yield* Sys.open(at("log"), [O_CREAT, O_RDWR], 0o600)
  expect(yield* Sys.writeFull(fd, "héllo world")).toBe(12)
  expect(yield* Sys.pread(fd, 3, 0)).toStrictEqual(Uint8Array.of(104, 0xc3, 0xa9))
  expect(yield* Sys.lseek(fd, -5, C.SEEK_END)).toBe(7n)
  expect(text(yield* Sys.read(fd, 100))).toBe("world")
  expect(yield* Sys.read(fd, 100)).toHaveLength(0)
  yield* Sys.ftruncate(fd, 6)
  yield* Sys.fsync(fd)
  yield* Sys.fdatasync(fd)
  expect(Fs.readFileSync(at("log"), "utf8")).toBe("héllo")
  expect(yield* tagOf(Sys.open(at("log"), [O_CREAT, O_EXCL]))).toBe("EEXIST")
  expect(yield* tagOf(Sys.lseek(fd, -1))).toBe("EINVAL")
  const [pipe] = yield* Sys.pipe2()
  for (const call of [Sys.fsync(pipe), Sys.fdatasync(pipe), Sys.ftruncate(pipe, 0)])
    expect(yield* tagOf(call)).toBe("EINVAL")
})

live("offsets past 4 GiB and 2^53 are exact", function* () {
  const at = yield* folder
  const fd = yield* Sys.open(at("sparse"), [O_CREAT, O_RDWR])
  yield* Sys.pwriteFull(fd, "far", 5 * 2 ** 30)
  expect(text(yield* Sys.preadFull(fd, 10, 5n * 2n ** 30n + 1n))).toBe("ar")
  expect(Fs.statSync(at("sparse")).size).toBe(5 * 2 ** 30 + 3)
  expect(yield* Sys.lseek(yield* Sys.open("/proc/self/mem"), 2n ** 60n + 1n)).toBe(2n ** 60n + 1n)
})

live("directories and names are made and removed", function* () {
  const at = yield* folder
  yield* Sys.mkdir(at("a"), 0o700)
  expect(Fs.statSync(at("a")).mode & 0o777).toBe(0o700)
  expect(yield* tagOf(Sys.mkdir(at("a")))).toBe("EEXIST")
  yield* Sys.openat(yield* Sys.open(at("a"), O_DIRECTORY), "b", [O_CREAT, O_WRONLY])
  expect(Fs.readdirSync(at("a"))).toEqual(["b"])
  expect(yield* tagOf(Sys.unlink(at("a")))).toBe("EISDIR")
  expect(yield* tagOf(Sys.remove(at("a")))).toBe("ENOTEMPTY")
  yield* Sys.remove(at("a/b"))
  yield* Sys.remove(at("a"))
  expect(yield* tagOf(Sys.openat(C.AT_FDCWD, at("a")))).toBe("ENOENT")
})

needs(tool("stat")).live("the stat family agrees with stat(1)", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "12345")
  Fs.symlinkSync("file", at("link"))
  const nanos = (ns) => `${ns / 10n ** 9n}.${String(ns % 10n ** 9n).padStart(9, "0")}`
  const ours = (s) =>
    [
      s.mode.toString(16),
      s.size,
      s.dev,
      s.ino,
      s.nlink,
      s.uid,
      s.gid,
      s.blksize,
      s.blocks,
      nanos(s.mtimeNs),
      nanos(s.ctimeNs)
    ].join(" ")
  const theirs = (path) => witness("stat", "-c", "%f %s %d %i %h %u %g %o %b %.9Y %.9Z", path)
  expect(ours(yield* Sys.stat(at("link")))).toBe(theirs(at("file")))
  expect(ours(yield* Sys.fstat(yield* Sys.open(at("file"))))).toBe(theirs(at("file")))
  expect(ours(yield* Sys.lstat(at("link")))).toBe(theirs(at("link")))
  const link = yield* Sys.fstatat(yield* Sys.open(at()), "link", AT_SYMLINK_NOFOLLOW)
  expect([link.type, ours(link)]).toEqual(["SymbolicLink", theirs(at("link"))])
  const zero = yield* Sys.stat("/dev/zero")
  expect([zero.type, Sys.major(zero.rdev), Sys.minor(zero.rdev)]).toEqual(["CharacterDevice", 1, 5])
  expect(yield* tagOf(Sys.lstat(at("file/x")))).toBe("ENOTDIR")
})

needs(gcc()).live("large device numbers are packed as the C library packs them", function* () {
  const program = yield* compile(`#include <stdio.h>
    #include <sys/sysmacros.h>
    int main() { printf("%lu", makedev(0xfedcba98u, 0x87654321u)); }`)
  const dev = Sys.makedev(0xfedcba98, 0x87654321)
  expect([String(dev), Sys.major(dev), Sys.minor(dev)]).toEqual([witness(program), 0xfedcba98, 0x87654321])
  expect(() => Sys.makedev(-1, 0)).toThrow(expect.toSatisfy(Errno.isErrno))
})

const fifo = Effect.map(folder, (at) => (witness("mkfifo", at("fifo")), at("fifo")))

for (const [first, second] of [
  [O_RDONLY, O_WRONLY],
  [O_WRONLY, O_RDONLY]
]) {
  const end = first === O_RDONLY ? "reading" : "writing"

  needs(tool("mkfifo")).live(`opening a FIFO for ${end} waits for the other end`, function* () {
    const path = yield* fifo
    const waiting = yield* Effect.forkChild(Sys.open(path, first))
    yield* Effect.sleep(50)
    expect(waiting.pollUnsafe()).toBeUndefined()
    const ends = [yield* Sys.open(path, second), yield* Fiber.join(waiting)]
    const [reader, writer] = first === O_RDONLY ? ends.toReversed() : ends
    yield* Sys.writeFull(writer, "through")
    expect(text(yield* Sys.read(reader, 100))).toBe("through")
  })

  needs(tool("mkfifo")).live(`an interrupted open of a FIFO for ${end} leaves no descriptor`, function* () {
    const path = yield* fifo
    expect(yield* tagOf(Effect.timeout(Sys.open(path, first), 30))).toBe("TimeoutError")
    expect(Object.values(descriptors())).not.toContain(path)
  })
}

needs(tool("mkfifo")).live("with O_NONBLOCK a FIFO opens or fails at once", function* () {
  const path = yield* fifo
  expect(yield* tagOf(Sys.open(path, [O_WRONLY, O_NONBLOCK]))).toBe("ENXIO")
  expect(yield* Sys.read(yield* Sys.open(path, O_NONBLOCK), 1)).toHaveLength(0)
})
