import * as Fs from "node:fs"
import { Cause, Effect, Fiber } from "effect"
import { Fd, Layout, O_RDWR, Sys } from "effect-linux/core"
import { Block, Terminal } from "effect-linux/devices"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { FakeIoctl, FakeNode, Fault, Leaks } from "effect-linux/testing"
import { expect } from "vitest"
import { folder, tagOf, text } from "../support/fixtures.ts"
import { live } from "../support/live.ts"

const Point = Layout.struct({ x: Layout.i32, y: Layout.i32 })
const get = Ioctl.read("f", 1, Point)
const { handler } = FakeIoctl

const device = (...ioctls) =>
  Effect.flatMap(FakeNode.character("/dev/fake0", { ioctls }), ({ path }) => Sys.open(path, O_RDWR))

live("every kind of ioctl is answered, inline and on a thread", function* () {
  for (const slow of [false, true]) {
    const seen = []
    const all = {
      signal: Ioctl.signalRet("f", 2, { slow }),
      value: Ioctl.writeValue("f", 3, Layout.i16, { slow }),
      write: Ioctl.write("f", 4, Point, { slow }),
      swap: Ioctl.writeReadRet("f", 5, Point, { slow }),
      name: Ioctl.readVariableBuffer("f", 6, { slow })
    }
    const fd = yield* device(
      handler(get, () => ({ x: 1, y: -2 })),
      handler(all.signal, (value, call) => call.returns(Number(value) + 1)),
      handler(all.value, (value) => void seen.push(value)),
      handler(all.write, (value) => void seen.push(value)),
      handler(all.swap, ({ x, y }, call) => (call.returns(9), { x: y, y: x })),
      handler(all.name, () => "a long name")
    )
    expect(yield* get(fd)).toEqual({ x: 1, y: -2 })
    expect(yield* all.signal(fd, 41)).toBe(42)
    yield* Effect.andThen(all.value(fd, -3), all.write(fd, { x: 5, y: 6 }))
    expect(seen).toEqual([-3, { x: 5, y: 6 }])
    expect(yield* all.swap(fd, { x: 1, y: 2 })).toEqual({ returned: 9, value: { x: 2, y: 1 } })
    expect(text(yield* all.name(fd, 4))).toBe("a long name")
  }
})

live("a handler can fail a call, a fault comes before it, and a wrong declaration gets EFAULT", function* () {
  const fd = yield* device(handler(get, (_, call) => call.fail("EBUSY")))
  yield* Fault.inject({ path: "/dev/fake0", errno: "EPROTO" })
  const wrong = [Ioctl.readCmd(get.command, Layout.u8), Ioctl.signalCmd(get.command), Ioctl.signal("f", 9)]
  const tags = yield* Effect.forEach([get, get, ...wrong], (ioctl) => tagOf(ioctl(fd)))
  expect(tags).toEqual(["EPROTO", "EBUSY", "EFAULT", "EFAULT", "ENOTTY"])
})

live("only the target's ioctls are answered, until the scope closes", function* () {
  const FIONREAD = Ioctl.readCmd(0x541b, Layout.i32)
  const [[fd], [other]] = [yield* Sys.pipe2(), yield* Sys.pipe2()]
  const both = Effect.all([FIONREAD(fd), FIONREAD(other)])
  const fake = FakeIoctl.layer([handler(FIONREAD, () => 7)], { fd })
  expect([yield* Effect.provide(both, fake), yield* both]).toEqual([
    [7, 0],
    [0, 0]
  ])
})

live("a handler that throws, is asynchronous or answers wrongly gives EIO, and then a defect", function* () {
  const cases = [
    [() => expect(1).toBe(2), "expected 1 to be 2"],
    [async () => ({}), "synchronous"],
    [() => ({ x: 0.5 }), "x must be"]
  ]
  for (const [answer, words] of cases) {
    let tag
    const used = Effect.flatMap(device(handler(get, answer)), (fd) => Effect.map(tagOf(get(fd)), (it) => (tag = it)))
    const { cause } = yield* Effect.exit(Effect.scoped(used))
    expect([tag, Cause.squash(cause).message]).toEqual(["EIO", expect.stringContaining(words)])
  }
})

live("a handler can give a true descriptor, but cannot make one up", function* () {
  const nodes = Fs.openSync("/dev/null", "r")
  const memfd = yield* Sys.memfd_create("given")
  for (const slow of [false, true]) {
    const open = Ioctl.returnsFd(Ioctl.signalRet("f", 2, { slow }))
    const fd = yield* device(handler(open, (honest, call) => call.returns(honest ? call.duplicate(memfd) : nodes)))
    expect(yield* tagOf(Effect.scoped(open(fd, 0)))).toBe("EBADF")
    const { leaks } = yield* Effect.flip(Leaks.check(open(fd, 1)))
    expect(leaks).toMatchObject([{ syscall: "ioctl", path: "/memfd:given (deleted)" }])
  }
  Fs.closeSync(nodes)
})

live("a handler fills the memory behind a pointer", function* () {
  const ask = Ioctl.writeRead("f", 2, Layout.struct({ count: Layout.u32, items: Layout.pointer }))
  const fd = yield* device(
    handler(ask, ({ count }, call) => {
      call.unsafeMemory("items", count).set([7, 8, 9].slice(0, count))
      return { count: 3 }
    })
  )
  const list = Ioctl.countThenFill(ask, { items: { count: "count", element: Layout.u8 } })
  expect((yield* list(fd)).items).toEqual([7, 8, 9])
})

live("a block node serves the Block class, and hides the real file of its path", function* () {
  const path = (yield* folder)("disk")
  Fs.writeFileSync(path, "real")
  const size = handler(Ioctl.read(0x12, 114, Layout.u64), () => 5n << 30n)
  const node = yield* FakeNode.block(path, { size: 1024, ioctls: [size] })
  const disk = yield* Block.open(path, { writable: true })
  expect(yield* Block.size(disk)).toBe(5n << 30n)
  yield* Sys.pwrite(disk.fd, "fake", 512)
  expect(text(yield* Sys.pread(node.fd, 4, 512))).toBe("fake")
  expect(yield* Sys.statx(disk.fd, "", 0x1000)).toMatchObject({ type: "BlockDevice" })
  expect(yield* tagOf(Sys.write((yield* Block.open(path)).fd, "x"))).toBe("EBADF")
  expect(yield* tagOf(Terminal.open(path))).toBe("WrongDevice")
  expect(yield* tagOf(Memory.mmap(disk.fd, { length: 1 << 20 }))).toMatch(/ENODEV|EINVAL|ENOTTY/)
  expect(yield* tagOf(Sys.unlink(path))).toBe("EOPNOTSUPP")
  expect(Fs.readFileSync(path, "utf8")).toBe("real")
})

live("a character node carries bytes or packets both ways, and its removal ends a read", function* () {
  const node = yield* FakeNode.character("/dev/fake0", { packets: true, devnum: Sys.makedev(13, 64) })
  expect(yield* Sys.stat(node.path)).toMatchObject({ type: "CharacterDevice", rdev: Sys.makedev(13, 64) })
  const fd = yield* Sys.open(node.path, O_RDWR)
  yield* Effect.all([Sys.write(node.fd, "one"), Sys.write(node.fd, "two"), Sys.write(fd, "back")])
  const reads = yield* Effect.forEach([fd, fd, node.fd], (from) => Sys.read(from, 64))
  expect(reads.map(text)).toEqual(["one", "two", "back"])
  const waiting = yield* Effect.forkChild(tagOf(Sys.read(fd, 1)), { startImmediately: true })
  yield* node.remove
  expect([yield* Fiber.join(waiting), yield* tagOf(Sys.open(node.path))]).toEqual(["ENODEV", "ENOENT"])
  yield* Sys.close(fd)
  expect(Fd.isOpen(fd)).toBe(false)
})
