import { Effect, Fiber } from "effect"
import { Layout, O_NONBLOCK, O_RDWR, Sys } from "effect-linux/core"
import { Command, Direction, Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { failure } from "@effect-linux/core/internal"
import { expect, test } from "vitest"
import { intercepting } from "../support/faults.ts"
import { tagOf, text, until, witness } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { pty } from "../support/pty.ts"
import { needs, tool } from "../support/requirements.ts"
import { driver, getWindow, numberOf, setWindow, WinSize } from "./support.ts"

needs(tool("stty")).live("a window size goes both ways, inline and on a thread", function* () {
  const { master, path } = yield* pty
  for (const [slow, rows] of [
    [false, 31],
    [true, 32]
  ]) {
    yield* Ioctl.writeCmd(setWindow.command, WinSize, { slow })(master, { rows, columns: 100 })
    expect(witness("stty", "-F", path, "size")).toBe(`${rows} 100`)
    witness("stty", "-F", path, "columns", "77")
    expect(yield* Ioctl.readCmd(getWindow.command, WinSize, { slow })(master)).toEqual({
      rows,
      columns: 77,
      x: 0,
      y: 0
    })
  }
  expect(`/dev/pts/${yield* Ioctl.read("T", 0x30, Layout.u32)(master)}`).toBe(path)
})

live("each form sends its number and argument, and gives its result", function* () {
  let seen
  const fd = yield* driver((request, argument) => {
    seen = [request, argument instanceof Uint8Array ? [...argument] : Number(argument)]
    argument.fill?.(1)
    return 9
  })
  const both = { returned: 9, value: 257 }
  for (const [name, direction, input, argument, plain, kept] of [
    ["read", Direction.Read, undefined, [0, 0], 257, both],
    ["write", Direction.Write, 5, [5, 0], undefined, 9],
    ["writeRead", Direction.WriteRead, 5, [5, 0], 257, both],
    ["signal", Direction.None, 5, 5, undefined, 9]
  ]) {
    const layout = name === "signal" ? [] : [Layout.u16]
    const command = Command.make(direction, "x", 3, layout.length * 2)
    for (const [form, numbering, request, result] of [
      ["", ["x", 3], command, plain],
      ["Ret", ["x", 3], command, kept],
      ["Cmd", [77], 77, plain],
      ["CmdRet", [77], 77, kept]
    ]) {
      const ioctl = Ioctl[name + form](...numbering, ...layout)
      expect({ ...ioctl }).toEqual({ command: request, kind: name, direction, layout: layout[0] })
      expect([yield* ioctl(fd, input), seen], name + form).toEqual([result, [request, argument]])
    }
  }
})

live("a value is widened as C would, and one that does not fit is refused", function* () {
  const seen = []
  const fd = yield* driver((_, argument) => (seen.push(BigInt(argument)), 0))
  yield* Ioctl.writeValue(1, 1, Layout.i16)(fd, -2)
  yield* Ioctl.writeValue(1, 1, Layout.u64)(fd, 2n ** 64n - 1n)
  yield* Ioctl.writeValueCmd(1, Layout.bool)(fd, true)
  yield* Ioctl.signal(1, 1)(fd)
  expect(yield* tagOf(Ioctl.writeValue(1, 1, Layout.u8)(fd, 256))).toBe("EINVAL")
  for (const value of [NaN, 1.5, 2n ** 64n, "1", null])
    expect(yield* tagOf(Ioctl.signal(1, 1)(fd, value))).toBe("EINVAL")
  expect(seen).toEqual([-2n, 2n ** 64n - 1n, 1n, 0n])
})

live("errors name the command and the field", function* () {
  const fd = yield* Sys.open("/dev/null")
  const message = (effect) => Effect.map(Effect.flip(effect), (error) => error.message.replace(/fd \d+/, "fd N"))
  expect(yield* message(Ioctl.read(0x12, 114, Layout.u64, { name: "BLKGETSIZE64" })(fd))).toBe(
    'ENOTTY: Inappropriate ioctl for device, ioctl fd N "/dev/null": BLKGETSIZE64 (0x80081272 = _IOR(0x12, 114, 8))'
  )
  expect(yield* message(setWindow(fd, { rows: 70000 }))).toContain("0x5414 = _IO('T', 20): rows must be an integer")
  expect(yield* message(Ioctl.readBuffer("E", 6)(fd, 20))).toContain("_IOR('E', 6, 20)")
  expect(yield* message(Ioctl.signal(1, 1, { name: "\u001b[2J" })(fd))).toContain('"\\u001b[2J"')
  expect(yield* tagOf(getWindow(null))).toBe("EINVAL")
  yield* Sys.close(fd)
  expect(yield* tagOf(getWindow(fd))).toBe("EBADF")
})

live("an argument starts as zeros, whatever the call before it left", function* () {
  for (const size of [8, 500, 5000, 200_000]) {
    const clean = []
    const fd = yield* driver((_, bytes) => (clean.push(bytes.every((byte) => byte === 0)), bytes.fill(255), 0))
    const read = Ioctl.readCmd(1, Layout.bytes(size))
    const [first] = [yield* read(fd), yield* Ioctl.writeCmd(1, Layout.bytes(size))(fd, new Uint8Array(0))]
    expect([clean, first.every((byte) => byte === 255)]).toEqual([[true, true], true])
  }
})

live("an ioctl that a getter makes does not disturb the one being encoded", function* () {
  const { master } = yield* pty
  const size = {
    rows: 5,
    get columns() {
      return Effect.runSync(getWindow(master)).columns + 6
    }
  }
  yield* setWindow(master, size)
  expect(yield* getWindow(master)).toMatchObject({ rows: 5, columns: 6 })
  const closing = {
    get rows() {
      return (Effect.runSync(Sys.close(master)), 1)
    }
  }
  expect(yield* tagOf(setWindow(master, closing))).toBe("EBADF")
})

live("slow ioctls run on threads, each with memory of its own", function* () {
  const ways = new Set()
  const fds = yield* Effect.replicateEffect(
    driver((_, __, threaded) => void ways.add(threaded)),
    20
  )
  const set = Ioctl.writeCmd(setWindow.command, WinSize, { slow: true })
  const get = Ioctl.readCmd(getWindow.command, WinSize, { slow: true })
  const rows = yield* Effect.forEach(fds, (fd, row) => Effect.andThen(set(fd, { rows: row }), get(fd)), {
    concurrency: "unbounded"
  })
  expect([rows.map((size) => size.rows), [...ways]]).toEqual([[...fds.keys()], [true]])
})

live("with `wait`, EAGAIN suspends the fiber until the descriptor is ready", function* () {
  const unread = Ioctl.readCmd(numberOf("FIONREAD"), Layout.i32, { wait: "readable" })
  let tries = 0
  const once = ({ name }) => (name === "ioctl" && tries++ % 2 === 0 ? { result: failure("EAGAIN") } : undefined)
  const [readEnd, writeEnd] = yield* intercepting(once, Sys.pipe2())
  const fiber = yield* Effect.forkChild(unread(readEnd))
  yield* until(() => tries === 1)
  yield* Sys.write(writeEnd, "abc")
  expect([yield* Fiber.join(fiber), tries]).toEqual([3, 2])
  const impatient = yield* intercepting(once, Sys.open("/dev/ptmx", [O_RDWR, O_NONBLOCK]))
  expect(yield* tagOf(unread(impatient))).toBe("EAGAIN")
})

live("readBytes fills the caller's memory, and readBuffer new memory", function* () {
  const { master, path } = yield* pty
  const index = [Number(path.split("/").at(-1)) & 255]
  const bytes = new Uint8Array(8).fill(9)
  expect(yield* Ioctl.readBytes("T", 0x30)(master, bytes.subarray(2, 6))).toBe(0)
  expect([...bytes.subarray(0, 3), ...bytes.subarray(5)]).toEqual([9, 9, ...index, 0, 9, 9])
  const region = yield* Memory.alloc(4)
  yield* Ioctl.readBytes("T", 0x30, { slow: true })(master, region)
  expect(Memory.bytes(region)).toEqual(bytes.slice(2, 6))
  expect(yield* Ioctl.readBuffer("T", 0x30)(master, 4)).toEqual(bytes.slice(2, 6))
  expect(yield* tagOf(Ioctl.readBytes("T", 0x30)(master, yield* Memory.freeze(region)))).toBe("EFAULT")
  const error = yield* Effect.flip(Ioctl.readBytes("T", 0x30)(master, new Uint8Array(16384)))
  expect(error.detail).toContain("size must be an integer from 0 to 16383")
})

live("readBytes leaves alone what the driver does not write", function* () {
  const fd = yield* driver((_, bytes) => ((bytes[1] = bytes[0] + 1), 2))
  const into = Uint8Array.of(4, 0, 7)
  expect([yield* Ioctl.readBytes(1, 1)(fd, into), ...into]).toEqual([2, 4, 5, 7])
})

for (const [manner, length, start, sizes] of [
  ["clamps", 10, 64, [64]],
  ["clamps", 64, 64, [64, 128]],
  ["clamps", 5, 0, [1, 2, 4, 8]],
  ["clamps", 16382, 5000, [5000, 10000, 16383]],
  ["states", 1000, undefined, [256, 1000]],
  ["states", 16383, 8, [8, 16383]]
]) {
  live(`readVariableBuffer gets ${length} bytes from a driver that ${manner} the length`, function* () {
    const answer = "0123456789".repeat(2000).slice(0, length)
    const asked = []
    const fd = yield* driver((request, bytes) => {
      asked.push(Command.decode(request).size)
      const { written } = new TextEncoder().encodeInto(answer, bytes)
      return manner === "clamps" ? written : length
    })
    expect([text(yield* Ioctl.readVariableBuffer("E", 6)(fd, start)), asked]).toEqual([answer, sizes])
  })
}

live("an answer past the 14-bit limit is an error, not a part of it", function* () {
  for (const answer of [(_, bytes) => bytes.length, () => 20000]) {
    expect(yield* tagOf(Ioctl.readVariableBuffer("E", 6)(yield* driver(answer)))).toBe("EOVERFLOW")
  }
})

test("a call does nothing until it is run", () => {
  expect(Effect.isEffect(Ioctl.readBytes(1, 1)(null, null))).toBe(true)
  expect(Effect.isEffect(setWindow(null, null))).toBe(true)
})
