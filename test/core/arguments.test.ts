import * as Fs from "node:fs"
import { Effect } from "effect"
import { Flags, Name, O_APPEND, O_CREAT, O_RDWR, O_TRUNC, S_IRUSR, S_IWUSR, Sys } from "effect-linux/core"
import { call, libc, syscall } from "@effect-linux/core/internal"
import { expect, test } from "vitest"
import { intercepting } from "../support/faults.ts"
import { folder, seeded, tagOf } from "../support/fixtures.ts"
import { live } from "../support/live.ts"

live("a bad argument is refused by name, and never reaches the kernel", function* () {
  const at = yield* folder
  const calls = []
  const spy = (signature) => void calls.push(signature.name)
  const fd = yield* intercepting(spy, Sys.open(at("file"), [O_CREAT, O_RDWR]))
  calls.length = 0
  const cases = [
    ["path", Sys.stat("/etc\0/nope")],
    ["path", Sys.stat(Uint8Array.of(47, 0, 47))],
    ["path", Sys.stat("/\ud800")],
    ["path", Sys.open(undefined)],
    ["flags", Sys.open("/", 2 ** 32 + 1)],
    ["flags", Sys.open("/", [1n])],
    ["mode", Sys.mkdir(at("folder"), 1.5)],
    ["count", Sys.read(fd, Number.NaN)],
    ["count", Sys.read(fd, -1)],
    ["count", Sys.readFull(fd, 2 ** 32 + 1)],
    ["offset", Sys.pread(fd, 1, 2 ** 53)],
    ["offset", Sys.pwrite(fd, "x", -1)],
    ["offset", Sys.lseek(fd, 2n ** 63n)],
    ["length", Sys.ftruncate(fd, "1")],
    ["buffer", Sys.readBuf(fd, 4096)],
    ["data", Sys.write(fd, [1, 2])],
    ["buffers[1]", Sys.writevFull(fd, ["a", null])],
    ["buffers", Sys.writev(fd, Array(1025).fill("a"))],
    ["a key of options", Sys.posix_spawnp("true", ["true"], { cwd: "/" })],
    ["a key of how", Sys.openat2(fd, "x", { resolves: 8 })],
    ["a key of options", Sys.recvmsg(fd, 1, { maxFd: 1 })],
    ["fd", Sys.fsync(1)],
    ["fd", Sys.read(null, 1)]
  ]
  for (const [name, effect] of cases) {
    const error = yield* Effect.flip(intercepting(spy, effect))
    expect([error._tag, error.detail.slice(0, name.length)]).toEqual(["EINVAL", name])
  }
  expect(calls).toEqual([])
})

test("a call on something that is no Fd is refused even without the service", async () => {
  expect(await Effect.runPromise(tagOf(Sys.fstat(3)))).toBe("EINVAL")
})

live("memory that was detached is not mistaken for the end of the file", function* () {
  const zero = yield* Sys.open("/dev/zero")
  const bytes = new Uint8Array(128)
  structuredClone(bytes.buffer, { transfer: [bytes.buffer] })
  expect(yield* tagOf(Sys.readBuf(zero, bytes))).toBe("EFAULT")
})

test("any bytes survive the trip through a name", () => {
  const random = seeded(1)
  const alphabet = [
    0x41, 0x7f, 0x80, 0xbd, 0xbf, 0xc0, 0xc3, 0xa9, 0xe0, 0xed, 0xa0, 0xef, 0xbb, 0xf0, 0x9f, 0xf4, 0x90, 0xff
  ]
  for (let round = 0; round < 20_000; round++) {
    const bytes = Uint8Array.from({ length: random(8) }, () => alphabet[random(alphabet.length)])
    expect(Name.encode(Name.decode(bytes)).join()).toBe(bytes.join())
  }
  expect(Name.decode(Uint8Array.of(0xc3, 0xa9, 0xff, 0xf0, 0x9f, 0x92, 0x80))).toBe("é\udcff💀")
})

live("a name that is not UTF-8 reaches the kernel as its bytes", function* () {
  const at = yield* folder
  yield* Sys.open(at("\udcff"), [O_CREAT, O_RDWR], [S_IRUSR, S_IWUSR])
  expect(Fs.readdirSync(at(), "buffer")).toEqual([Buffer.of(0xff)])
  expect((yield* Sys.lstat(Name.encode(at("\udcff")))).mode & 0o777).toBe(0o600)
  yield* Sys.unlink(at("\udcff"))
  expect(Fs.readdirSync(at())).toEqual([])
})

test("masks are joined, tested and cleared", () => {
  const mask = Flags.combine([O_RDWR, O_APPEND])
  expect([Flags.has(mask, O_APPEND), Flags.has(mask, [O_APPEND, O_TRUNC])]).toEqual([true, false])
  expect(Flags.without(mask, O_APPEND)).toBe(O_RDWR)
  expect(() => Flags.combine([O_RDWR, undefined])).toThrow("flags must be a flag")
})

live("a missing symbol, system call or library costs one error", function* () {
  expect(yield* tagOf(call(libc("no_such_function", [])))).toBe("ENOSYS")
  expect(yield* tagOf(call(syscall("no_such_call", [], { way: "thread" })))).toBe("ENOSYS")
  expect(yield* tagOf(call(libc("f", [], { library: "libeffect-linux-missing.so" })))).toBe("ELIBACC")
})

live("a refusal says what the usual slips really passed", function* () {
  const fd = yield* Sys.open("/dev/zero")
  const slips = [
    Sys.read(fd, 4n),
    Sys.read(fd, new Uint8Array(4)),
    Sys.fstat(Sys.open("/")),
    Sys.stat(new URL("file:///"))
  ]
  const errors = yield* Effect.forEach(slips, (slip) => Effect.flip(slip))
  expect(errors.map((error) => error.detail.split(", not ")[1])).toEqual([
    "4n",
    "a Uint8Array",
    "an Effect; yield it first",
    "a URL"
  ])
})
