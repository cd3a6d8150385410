// What the C libraries do differently, and so has to run on each of them.
import * as Assert from "node:assert/strict"
import * as Fs from "node:fs"
import { createRequire } from "node:module"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { CStream, type Errno, Kernel, SEEK_CUR, SEEK_END, Sys } from "effect-linux/core"
import { folder, tagOf, text } from "../../../support/fixtures.ts"

const libc = createRequire(import.meta.url)("koffi").load(null)
const fputs = libc.func("int fputs(const char *text, void *stream)")
const fgetc = libc.func("int fgetc(void *stream)")
const fflush = libc.func("int fflush(void *stream)")

const bytes = (contents: string): Uint8Array => new TextEncoder().encode(contents)

const cases: Record<string, () => Generator<Effect.Effect<unknown, unknown, Kernel | Scope.Scope>, void, never>> = {
  *"an allocated buffer can be read and written by the caller"() {
    const stream = yield* Sys.fmemopen(6, "r+")
    stream.buffer.set(bytes("abcdef"))
    Assert.equal(text(yield* Sys.fread(stream, 2)), "ab")
    stream.buffer.set(bytes("!"), 3)
    yield* Sys.fwrite(stream, "X")
    yield* Sys.fclose(stream)
    Assert.equal(text(stream.buffer), "abX!ef")
  },
  *"append mode starts at the first zero byte"() {
    const stream = yield* Sys.fmemopen(bytes("ab\0zzzzz"), "a+")
    Assert.equal(yield* Sys.ftell(stream), 2n)
    yield* Sys.fwrite(stream, "c")
    yield* Sys.fseek(stream, 0)
    Assert.equal(text(yield* Sys.fread(stream, 1)), "a")
    yield* Sys.fwrite(stream, "d")
    Assert.equal(text(stream.buffer), "abcd\0zzz")
    Assert.equal(yield* tagOf(Sys.fwrite(yield* Sys.fmemopen(bytes("full"), "a"), "x")), "ENOSPC")
  },
  *"data that fills the buffer keeps its last byte, and more is an error"() {
    for (const mode of ["w", "w+", "a", "a+", "r+"] as const) {
      const exact = yield* Sys.fmemopen(4, mode)
      yield* Effect.andThen(Sys.fwrite(exact, "abcd"), Sys.fclose(exact))
      const over = yield* Sys.fmemopen(4, mode)
      yield* Sys.fwrite(over, "a")
      const error: Errno = yield* Effect.flip(Sys.fwrite(over, "bcde"))
      Assert.deepEqual(
        [text(exact.buffer), text(over.buffer), error._tag, error.transferred],
        ["abcd", "abcd", "ENOSPC", 3]
      )
    }
  },
  *"a seek stays inside the buffer"() {
    const stream = yield* Sys.fmemopen(4, "w+")
    yield* Effect.andThen(Sys.fwrite(stream, "abc"), Sys.fseek(stream, -2, SEEK_END))
    for (const seek of [Sys.fseek(stream, 5), Sys.fseek(stream, 4, SEEK_CUR), Sys.fseek(stream, -1)]) {
      Assert.equal(yield* tagOf(seek), "EINVAL")
    }
    Assert.deepEqual([text(yield* Sys.fread(stream, 9)), yield* Sys.feof(stream)], ["bc", true])
  },
  *"a memory stream has no descriptor"() {
    for (const stream of [yield* Sys.fmemopen(1, "r"), yield* Sys.open_memstream()]) {
      Assert.equal(yield* tagOf(Sys.fileno(stream)), "EBADF")
    }
  },
  *"C reads and writes a buffer, and what it could not fit is an error"() {
    const stream = yield* Sys.fmemopen(bytes("abcdef"), "r+")
    const address = yield* CStream.address(stream)
    Assert.equal(fgetc(address), 97)
    yield* Sys.fseek(stream, 4)
    fputs("XY", address)
    yield* Sys.fflush(stream)
    Assert.equal(text(stream.buffer), "abcdXY")
    for (const mode of ["w", "a", "r+"] as const) {
      for (const written of ["abcde", "abcdefgh", "abcd".repeat(5000)]) {
        // Here musl tells only the C function that wrote.
        if (mode === "r+" && written.length > 8) continue
        const small = yield* Sys.fmemopen(4, mode)
        fputs(written, yield* CStream.address(small))
        Assert.deepEqual(
          [mode, written.length, yield* tagOf(Sys.fclose(small)), text(small.buffer)],
          [mode, written.length, "ENOSPC", "abcd"]
        )
      }
    }
  },
  *"a buffer that is detached is out of C's reach"() {
    const buffer = new Uint8Array(1 << 20)
    const stream = yield* Sys.fmemopen(buffer, "w")
    const address = yield* CStream.address(stream)
    const moved = new Uint8Array(structuredClone(buffer.buffer, { transfer: [buffer.buffer] }))
    fputs("x".repeat(1 << 19), address)
    Assert.deepEqual([yield* tagOf(Sys.fflush(stream)), yield* tagOf(Sys.fclose(stream))], ["EFAULT", "EFAULT"])
    Assert.equal(moved.includes(120), false)
  },
  *"a growing stream keeps everything, after a seek backwards and after closing"() {
    const stream = yield* Sys.open_memstream()
    Assert.equal((yield* CStream.contents(stream)).length, 0)
    const body = "b".repeat(100_000)
    yield* Sys.fwrite(stream, "?")
    fputs(body, yield* CStream.address(stream))
    yield* Effect.andThen(Sys.fseek(stream, 0), Sys.fwrite(stream, "a"))
    Assert.equal(text(yield* CStream.contents(stream)), `a${body}`)
    yield* Effect.all([Sys.fseek(stream, 1, SEEK_END), Sys.fwrite(stream, "c"), Sys.fseek(stream, 1)])
    Assert.deepEqual(
      [yield* tagOf(Sys.fseek(stream, 2 ** 40)), yield* tagOf(Sys.fread(stream, 1))],
      ["EINVAL", "EBADF"]
    )
    yield* Sys.fclose(stream)
    Assert.equal(text(yield* CStream.contents(stream)), `a${body}\0c`)
  },
  *"reads and writes of a file alternate without a seek, and C shares the position"() {
    const path = (yield* folder)("file")
    Fs.writeFileSync(path, "abcdef")
    const stream = yield* Sys.fopen(path, "r+")
    yield* Effect.andThen(Sys.fread(stream, 1), Sys.fwrite(stream, "X"))
    Assert.deepEqual([text(yield* Sys.fread(stream, 1)), fgetc(yield* CStream.address(stream))], ["c", 100])
    yield* Sys.fclose(stream)
    Assert.equal(Fs.readFileSync(path, "utf8"), "aXcdef")
  },
  *"a failed write that C code ignored fails the close"() {
    const stream = yield* Sys.fopen("/dev/full", "w")
    const address = yield* CStream.address(stream)
    fputs("x", address)
    fflush(address)
    Assert.deepEqual([yield* Sys.ferror(stream), yield* tagOf(Sys.fclose(stream))], [true, "EIO"])
  }
}

for (const [name, body] of Object.entries(cases)) {
  await Effect.runPromise(Effect.gen(body).pipe(Effect.scoped, Effect.provide(Kernel.layer))).catch((error) =>
    console.log(name, error)
  )
}
console.log(`ran ${Object.keys(cases).length}`)
