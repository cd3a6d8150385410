import { Effect } from "effect"
import { Kernel, Layout, O_RDWR, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { failure, invoke, signature } from "@effect-linux/core/internal"
import { expect } from "vitest"
import { numberOf } from "../support/descriptor.ts"
import { intercepting } from "../support/faults.ts"
import { tagOf } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { pty } from "../support/pty.ts"
import { driver, getWindow, setWindow, WinSize } from "./support.ts"

const bare = signature("ioctl", "syscall", { fd: "fd", request: "integer", arg: "integer" })

const Flexible = Layout.struct({ count: Layout.u32, data: Layout.flexibleBytes({ count: "count" }) })
const Pointing = Layout.struct({ data: Layout.pointer })

for (const slow of [false, true]) {
  const way = slow ? "on a thread" : "inline"

  live(`a layout that is too small gives EFAULT ${way}`, function* () {
    const { master } = yield* pty
    for (const size of [0, 1, 7]) {
      const layout = Layout.bytes(size)
      expect(yield* tagOf(Ioctl.readCmd(getWindow.command, layout, { slow })(master))).toBe("EFAULT")
      expect(yield* tagOf(Ioctl.writeCmd(setWindow.command, layout, { slow })(master, new Uint8Array(0)))).toBe(
        "EFAULT"
      )
    }
  })

  live(`every kind of argument ends exactly at a guard page ${way}`, function* () {
    const kernel = yield* Kernel.Kernel
    const { master } = yield* pty
    // The real driver writes its eight bytes at the very end of the memory, and then one byte further on.
    const probe = (end) =>
      [8n, 7n].map((back) => invoke(kernel, bare, [numberOf(master), getWindow.command, end - back]))
    let seen
    const fd = yield* driver(
      (_, bytes) => ((seen = [bytes.length, ...probe(kernel.address(bytes) + BigInt(bytes.length))]), 0)
    )
    for (const [size, call] of [
      [8, Ioctl.read(1, 1, WinSize, { slow })(fd)],
      [13, Ioctl.readBytes(1, 1, { slow })(fd, new Uint8Array(13))],
      [21, Ioctl.readBytes(1, 1, { slow })(fd, yield* Memory.allocPinned(21))],
      [16383, Ioctl.readBuffer(1, 1, { slow })(fd, 16383)],
      [99, Ioctl.readVariableBuffer(1, 1, { slow })(fd, 99)],
      [15, Ioctl.writeRead(1, 1, Flexible, { slow })(fd, { data: new Uint8Array(11) })],
      [70_005, Ioctl.write(1, 1, Flexible, { slow })(fd, { count: 70_001 })],
      [2 ** 24, Ioctl.readCmd(1, Layout.bytes(2 ** 24), { slow })(fd)]
    ]) {
      yield* call
      expect(seen).toEqual([size, 0, failure("EFAULT")])
    }
    const pointing = yield* driver((_, bytes) => ((seen = probe(Buffer.from(bytes).readBigUInt64LE() + 50n)), 0))
    yield* Ioctl.write(1, 1, Pointing, { slow })(pointing, { data: new Uint8Array(50) })
    expect(seen).toEqual([0, failure("EFAULT")])
  })
}

live("an argument past 16 MiB is refused at once", function* () {
  const { master } = yield* pty
  const error = yield* Effect.flip(Ioctl.write(1, 1, Flexible)(master, { count: 2 ** 32 - 1 }))
  expect([error._tag, error.detail]).toEqual(["EINVAL", expect.stringContaining("the limit is 16 MiB")])
})

live("guarded memory is reused after success, failure and refusal", function* () {
  let mappings = 0
  const count = ({ symbol }) => void (mappings += Number(symbol === "mmap"))
  const fd = yield* intercepting(count, Sys.open("/dev/ptmx", O_RDWR))
  const pointing = Ioctl.writeCmd(1, Pointing, { slow: true })
  const data = new Uint8Array(8)
  const calls = [getWindow(fd), setWindow(fd, { rows: -1 }), pointing(fd, { data }), pointing(fd, { data, wrong: 1 })]
  yield* Effect.forEach(
    Array.from({ length: 400 }, (_, i) => calls[i % 4]),
    Effect.ignore,
    { concurrency: 1 }
  )
  expect(mappings).toBeLessThanOrEqual(2)
})

live("an integer that is an address of this process does not reach the driver", function* () {
  const { master } = yield* pty
  yield* setWindow(master, { rows: 1 })
  const mine = new Uint8Array(new ArrayBuffer(128))
  const address = (yield* Kernel.Kernel).address(mine)
  for (const mistaken of [Ioctl.signalCmd(getWindow.command), Ioctl.writeValueCmd(getWindow.command, Layout.u64)]) {
    expect(yield* Effect.flip(mistaken(master, address))).toMatchObject({
      _tag: "EFAULT",
      detail: expect.stringContaining("unsafeValue")
    })
    // Nothing is mapped there, so the kernel refuses it.
    expect((yield* Effect.flip(mistaken(master, 2n ** 62n))).detail).not.toContain("unsafeValue")
  }
  expect(mine[0]).toBe(0)
  yield* Ioctl.signalCmd(getWindow.command, { unsafeValue: true })(master, address)
  expect(mine[0]).toBe(1)
})

live("an unpinned buffer behind a pointer is guarded, and gets what the driver wrote", function* () {
  const { master } = yield* pty
  const kernel = yield* Kernel.Kernel
  // A driver that writes the eight bytes of a window's size through the pointer.
  const fd = yield* driver((_, bytes) =>
    invoke(kernel, bare, [numberOf(master), getWindow.command, Buffer.from(bytes).readBigUInt64LE()])
  )
  yield* setWindow(master, { rows: 1, columns: 2, x: 3, y: 4 })
  const fill = Ioctl.write(1, 1, Pointing)
  const whole = yield* Memory.alloc(8)
  expect(yield* tagOf(fill(fd, { data: yield* Memory.slice(whole, 0, 4) }))).toBe("EFAULT")
  expect([...Memory.bytes(whole).subarray(4)]).toEqual([0, 0, 0, 0])
  yield* fill(fd, { data: whole })
  expect([...Memory.bytes(whole)]).toEqual([1, 0, 2, 0, 3, 0, 4, 0])
})
