import { Effect } from "effect"
import { AF_INET, Layout, O_DIRECT, O_RDONLY, SOCK_DGRAM, SOCK_STREAM, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { expect } from "vitest"
import { image, loopDevices } from "../devices/support.ts"
import { tagOf, text, witness } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { needs } from "../support/requirements.ts"

live("SIOCGIFCONF fills a pinned buffer that its struct points to, after a collection", function* () {
  const list = yield* Memory.allocPinned(1 << 16)
  const socket = yield* Sys.socket(AF_INET, SOCK_DGRAM)
  const forms = [
    [Layout.pointer, list],
    [Layout.unsafePointer, yield* Memory.address(list)]
  ]
  for (const [pointer, buffer] of forms) {
    yield* Memory.fill(list, 0)
    gc()
    const request = Ioctl.writeReadCmd(0x8912, Layout.struct({ length: Layout.i32, buffer: pointer }))
    const { length } = yield* request(socket, { length: list.length, buffer })
    expect(yield* Memory.read(list, Layout.array(Layout.cString(40), length / 40))).toContain("lo")
  }
})

const loop = (size, content) =>
  Effect.acquireRelease(
    Effect.map(image(size, content), (path) => witness("losetup", "--find", "--show", path)),
    (device) => Effect.sync(() => witness("losetup", "--detach", device))
  )

needs(...loopDevices).live("O_DIRECT reads into an aligned buffer, and refuses one that is a byte off", function* () {
  const fd = yield* Sys.open(yield* loop(1 << 20, "direct"), [O_RDONLY, O_DIRECT])
  const buffer = yield* Memory.allocAligned(8192, 4096)
  expect(yield* Sys.preadBuf(fd, yield* Memory.slice(buffer, 0, 4096), 0)).toBe(4096)
  expect(text(yield* Memory.toBytes(buffer, { length: 6 }))).toBe("direct")
  expect(yield* tagOf(Sys.preadBuf(fd, yield* Memory.slice(buffer, 1, 4096), 0))).toBe("EINVAL")
})

needs(...loopDevices).live("a block device is mapped up to its end and no further", function* () {
  const fd = yield* Sys.open(yield* loop(1 << 20, "block"))
  const mapping = yield* Memory.mmap(fd)
  expect([mapping.length, text(yield* Memory.toBytes(mapping, { length: 5 }))]).toEqual([1 << 20, "block"])
  expect(yield* tagOf(Memory.mmap(fd, { length: (1 << 20) + 1 }))).toBe("ENXIO")
  expect(yield* tagOf(Memory.mremap(mapping, 1 << 21))).toBe("ENXIO")
})

live("a TCP socket is not mapped, as touching its pages would be a SIGBUS", function* () {
  expect(yield* tagOf(Memory.mmap(yield* Sys.socket(AF_INET, SOCK_STREAM), { length: 4096 }))).toBe("ENODEV")
})
