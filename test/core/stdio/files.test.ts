import * as Fs from "node:fs"
import { Cause, Effect, Exit, Fiber } from "effect"
import * as C from "effect-linux/core"
import { CStream, Fd, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { kernelFlags, numberOf } from "../../support/descriptor.ts"
import { intercepting } from "../../support/faults.ts"
import { folder, tagOf, text, witness } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { pty } from "../../support/pty.ts"

const file = (contents) =>
  Effect.map(folder, (at) => {
    Fs.writeFileSync(at("file"), contents)
    return at("file")
  })

live("what is written reaches the file with fflush, and the rest when the scope closes", function* () {
  const path = yield* file("old contents")
  yield* Effect.scoped(
    Effect.gen(function* () {
      const stream = yield* Sys.fopen(path, "wb")
      expect([yield* Sys.fwrite(stream, "é"), Fs.readFileSync(path, "utf8")]).toEqual([2, ""])
      yield* Sys.fflush(stream)
      expect(Fs.readFileSync(path, "utf8")).toBe("é")
      yield* Sys.fwrite(stream, Uint8Array.of(33))
    })
  )
  expect(Fs.readFileSync(path, "utf8")).toBe("é!")
})

live("fseek and ftell pass 4 GiB, and feof lasts until clearerr", function* () {
  const path = yield* file("0123456789")
  const stream = yield* Sys.fopen(path, "r")
  yield* Sys.fseek(stream, -3, C.SEEK_END)
  const into = new Uint8Array(2)
  expect([yield* Sys.freadBuf(stream, into), text(into), yield* Sys.ftell(stream), yield* Sys.feof(stream)]).toEqual([
    2,
    "78",
    9n,
    false
  ])
  expect([text(yield* Sys.fread(stream, 9)), yield* Sys.feof(stream), yield* Sys.ferror(stream)]).toEqual([
    "9",
    true,
    false
  ])
  expect(yield* Sys.fread(stream, 9)).toHaveLength(0)
  Fs.appendFileSync(path, "more")
  yield* Sys.clearerr(stream)
  expect(text(yield* Sys.fread(stream, 9))).toBe("more")
  yield* Sys.fseek(stream, 5n << 30n)
  expect(yield* Sys.ftell(stream)).toBe(5n << 30n)
  expect([yield* tagOf(Sys.fseek(stream, -1)), yield* tagOf(Sys.fseek(stream, 0, C.SEEK_HOLE))]).toEqual([
    "EINVAL",
    "EINVAL"
  ])
})

live("modes mean what they do in C", function* () {
  const path = yield* file("abc")
  const appending = yield* Sys.fopen(path, "a")
  expect(yield* Sys.ftell(appending)).toBe(3n)
  yield* Effect.all([Sys.fseek(appending, 0), Sys.fwrite(appending, "d"), Sys.fflush(appending)])
  expect(text(yield* Sys.fread(yield* Sys.fopen(path, "a+"), 9))).toBe("abcd")
  expect(yield* tagOf(Sys.fread(appending, 1))).toBe("EBADF")
  expect(yield* tagOf(Sys.fwrite(yield* Sys.fopen(path, "re"), "x"))).toBe("EBADF")
  expect(yield* Effect.flip(Sys.fopen(path, "wx"))).toMatchObject({ _tag: "EEXIST", syscall: "fopen", path })
  expect(yield* tagOf(Sys.fopen(`${path}.missing`, "r+"))).toBe("ENOENT")
  for (const mode of ["", "rw", "rx", "w,ccs=UTF-8", "w\0", null])
    expect(yield* tagOf(Sys.fopen(path, mode))).toBe("EINVAL")
  expect([yield* tagOf(Sys.fopen(null, "r")), Fs.readFileSync(path, "utf8")]).toEqual(["EINVAL", "abcd"])
})

live("errors have their errno, from whichever call meets them", function* () {
  const directory = yield* Sys.fopen((yield* folder)(), "r")
  expect([yield* tagOf(Sys.fread(directory, 1)), yield* Sys.ferror(directory)]).toEqual(["EISDIR", true])
  const full = yield* Sys.fopen("/dev/full", "w")
  expect(yield* Effect.flip(Sys.fwrite(full, new Uint8Array(1 << 16)))).toMatchObject({
    _tag: "ENOSPC",
    path: "/dev/full"
  })
  expect(yield* tagOf(Effect.andThen(Sys.fwrite(full, "x"), Sys.fflush(full)))).toBe("ENOSPC")
  expect(yield* tagOf(Effect.andThen(Sys.fwrite(full, "x"), Sys.fclose(full)))).toBe("ENOSPC")
  expect(CStream.isOpen(full)).toBe(false)
  const exit = yield* Effect.exit(
    Effect.scoped(Effect.flatMap(Sys.fopen("/dev/full", "w"), (stream) => Sys.fwrite(stream, "x")))
  )
  expect([Exit.hasDies(exit), Cause.squash(exit.cause)._tag]).toEqual([true, "ENOSPC"])
})

live("a closed stream is EBADF, and a value that is no stream is EINVAL", function* () {
  const stream = yield* Effect.scoped(Sys.fopen("/dev/null", "r+"))
  const { clearerr, fclose, feof, ferror, fflush, fileno, fread, fseek, ftell, fwrite } = Sys
  const calls = [clearerr, fclose, feof, ferror, fflush, fileno, ftell, CStream.address]
  for (const call of [...calls, (s) => fread(s, 1), (s) => fseek(s, 0), (s) => fwrite(s, "x")]) {
    expect([yield* tagOf(call(stream)), yield* tagOf(call(null))]).toEqual(["EBADF", "EINVAL"])
  }
})

live("fdopen leaves the descriptor with its caller, and fileno lends the stream's own", function* () {
  const path = yield* file("abc")
  const fd = yield* Sys.open(path, C.O_RDWR)
  yield* Sys.lseek(fd, 1)
  const stream = yield* Sys.fdopen(fd, "w")
  yield* Sys.close(fd)
  yield* Sys.close(yield* Sys.fileno(stream))
  const lent = yield* Sys.fileno(stream)
  expect([Fs.fstatSync(numberOf(lent)).ino, kernelFlags(lent) & C.O_CLOEXEC]).toEqual([
    Fs.statSync(path).ino,
    C.O_CLOEXEC
  ])
  expect(yield* tagOf(Fd.adopt(numberOf(lent)))).toBe("EINVAL")
  yield* Effect.andThen(Sys.fwrite(stream, "X"), Sys.fclose(stream))
  expect([Fs.readFileSync(path, "utf8"), yield* tagOf(Sys.fstat(lent))]).toEqual(["aXc", "EBADF"])

  const reader = yield* Sys.open(path)
  expect([yield* tagOf(Sys.fdopen(reader, "r+")), yield* tagOf(Sys.fdopen(fd, "r"))]).toEqual(["EINVAL", "EBADF"])
  yield* Effect.scoped(Sys.fdopen(reader, "r"))
  expect(text(yield* Sys.read(reader, 9))).toBe("aXc")
})

live("pipes, FIFOs, sockets and terminals are refused at once", function* () {
  const fifo = (yield* folder)("fifo")
  witness("mkfifo", fifo)
  const { path, slave } = yield* pty
  const fds = [slave, (yield* Sys.pipe2())[1], (yield* Sys.socketpair(C.AF_UNIX, C.SOCK_STREAM))[0]]
  for (const call of [
    ...fds.map((fd) => Sys.fdopen(fd, "w")),
    Sys.fopen(fifo, "r"),
    Sys.fopen(fifo, "w"),
    Sys.fopen(path, "r")
  ]) {
    expect(yield* Effect.flip(call)).toMatchObject({
      _tag: "EOPNOTSUPP",
      detail: expect.stringMatching(/block the thread/)
    })
  }
})

live("large transfers go to a thread, calls take turns, and closing waits for them", function* () {
  const path = yield* file("")
  const calls = []
  const seen = ({ name }, _, threaded) => void (/^f(write|close)$/.test(name) && calls.push(`${name} ${threaded}`))
  const stream = yield* intercepting(seen, Sys.fopen(path, "w"))
  const large = new Uint8Array(1 << 20).fill(7)
  const writes = yield* Effect.forEach([large, "end"], (data) =>
    Effect.forkChild(Sys.fwrite(stream, data), { startImmediately: true })
  )
  yield* Sys.threaded(Sys.fclose(stream))
  expect([yield* Fiber.joinAll(writes), calls]).toEqual([
    [1 << 20, 3],
    ["fwrite true", "fwrite false", "fclose true"]
  ])
  const read = yield* Sys.fread(yield* Sys.fopen(path, "r"), 1 << 21)
  expect([read.length, Buffer.compare(read, Fs.readFileSync(path))]).toEqual([(1 << 20) + 3, 0])
})
