import * as Fs from "node:fs"
import { Effect, Exit, Fiber, Scope } from "effect"
import { Fd, Kernel, Layout, O_CLOEXEC, O_NOCTTY, O_RDWR, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { expect } from "vitest"
import { kernelFlags, numberOf as fdNumber } from "../support/descriptor.ts"
import { intercepting } from "../support/faults.ts"
import { tagOf } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { pty } from "../support/pty.ts"
import { driver, numberOf } from "./support.ts"

const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length)

/** Lets a fake driver follow a pointer. */
const peeking = Effect.map(
  Kernel.Kernel,
  (kernel) => (view, offset, size) => new DataView(kernel.unsafeView(view.getBigUint64(offset, true), size))
)

live("a returned descriptor is close-on-exec, and goes with its scope", function* () {
  const { master, path } = yield* pty
  for (const slow of [false, true]) {
    const openPeer = Ioctl.returnsFd(Ioctl.signalCmdRet(numberOf("TIOCGPTPEER"), { slow }))
    const scope = yield* Scope.make()
    const peer = yield* Scope.provide(openPeer(master, O_RDWR | O_NOCTTY), scope)
    expect(Fs.readlinkSync(`/proc/self/fd/${fdNumber(peer)}`)).toBe(path)
    expect(kernelFlags(peer) & O_CLOEXEC).toBe(O_CLOEXEC)
    yield* Scope.close(scope, Exit.void)
    expect(Fd.isOpen(peer)).toBe(false)
  }
})

live("a descriptor that a thread returns after an interruption does not leak", function* () {
  const { master } = yield* pty
  const openPeer = Ioctl.returnsFd(Ioctl.signalCmdRet(numberOf("TIOCGPTPEER"), { slow: true }))
  for (let i = 0; i < 20; i++) {
    const opening = Effect.scoped(openPeer(master, O_RDWR | O_NOCTTY))
    yield* Fiber.interrupt(yield* Effect.forkChild(opening, { startImmediately: true }))
  }
})

live("a descriptor can come back in a field, but not one that is someone else's", function* () {
  let next = Fs.openSync("/dev/null")
  const fd = yield* driver((_, bytes) => (viewOf(bytes).setInt32(4, next, true), 0))
  const request = Ioctl.returnsFd(Ioctl.writeRead(1, 1, Layout.struct({ line: Layout.u32, fd: Layout.i32 })), "fd")
  const made = yield* request(fd, { line: 3 })
  expect([made.line, fdNumber(made.fd)]).toEqual([3, next])
  for (next of [0, -1, fdNumber(fd), 999_999]) expect(yield* tagOf(request(fd, {}))).toBe("EBADF")
})

live("an Fd argument is checked, and stays open for a call on a thread", function* () {
  const inStruct = Ioctl.write(1, 1, Layout.struct({ other: Ioctl.fd }), { slow: true })
  for (const call of [Ioctl.writeValue(1, 1, Ioctl.fd, { slow: true }), (fd, other) => inStruct(fd, { other })]) {
    const events = []
    const watch = ({ name }, args) => {
      if (name === "close") events.push("close")
      if (name !== "ioctl") return undefined
      events.push(args[2] instanceof Uint8Array ? viewOf(args[2]).getInt32(0, true) : Number(args[2]))
      return { after: () => events.push("returned") }
    }
    const [fd, other] = yield* intercepting(watch, Sys.pipe2())
    const fiber = yield* Effect.forkChild(Effect.ignore(call(fd, other)), { startImmediately: true })
    yield* Sys.close(other)
    yield* Fiber.join(fiber)
    expect([yield* tagOf(call(fd, other)), yield* tagOf(call(fd, 1))]).toEqual(["EBADF", "EINVAL"])
    yield* Effect.ignore(call(fd, null))
    expect(events).toEqual([fdNumber(other), "returned", "close", -1, "returned"])
  }
})

live("a buffer is passed in place, and its scope waits for the call", function* () {
  const scope = yield* Scope.make()
  const region = yield* Scope.provide(Memory.mmapAnonymous({ length: 4096 }), scope)
  const address = yield* Effect.scoped(Memory.address(region))
  const isMapped = () =>
    [...Fs.readFileSync("/proc/self/maps", "utf8").matchAll(/^(\w+)-(\w+) rw/gm)].some(
      ([, from, to]) => BigInt(`0x${from}`) <= address && address < BigInt(`0x${to}`)
    )
  const events = []
  const watch = ({ name }, args) =>
    name === "ioctl" ? { after: () => events.push(viewOf(args[2]).getBigUint64(0, true), isMapped()) } : undefined
  const fd = yield* intercepting(watch, Sys.open("/dev/null"))
  const call = Ioctl.write(1, 1, Layout.struct({ data: Layout.pointer }), { slow: true })(fd, { data: region })
  const fiber = yield* Effect.forkChild(tagOf(call), { startImmediately: true })
  yield* Scope.close(scope, Exit.void)
  events.push("released")
  expect([yield* Fiber.join(fiber), events]).toEqual(["ENOTTY", [address, true, "released"]])
  expect(yield* tagOf(call)).toBe("EFAULT")
})

live("pointers can lead to structs with pointers, and only writable memory changes", function* () {
  const peek = yield* peeking
  const Message = Layout.struct({ from: Layout.constPointer, to: Layout.pointer })
  const fd = yield* driver((_, bytes) => {
    const messages = peek(viewOf(bytes), 0, 32)
    for (const at of [0, 16]) {
      peek(messages, at + 8, 1).setUint8(0, peek(messages, at, 1).getUint8(0) * 2)
      peek(messages, at, 1).setUint8(0, 0)
    }
    return 0
  })
  const messages = [3, 4].map((byte) => ({ from: Uint8Array.of(byte), to: new Uint8Array(1) }))
  yield* Ioctl.write(1, 1, Layout.struct({ messages: Ioctl.pointerTo(Layout.array(Message, 2)) }))(fd, { messages })
  expect(messages.map(({ from, to }) => [...from, ...to])).toEqual([
    [3, 6],
    [4, 8]
  ])
})

const Lists = Layout.struct({ ids: Layout.pointer, count: Layout.u32, key: Layout.u32 })
const getIds = Ioctl.countThenFill(Ioctl.writeRead(1, 1, Lists), { ids: { count: "count", element: Layout.u16 } })

for (const [story, lengths, rooms, input] of [
  ["is empty", [0], [0]],
  ["stays", [3, 3], [0, 4]],
  ["grows between the calls", [2, 4, 4], [0, 3, 5]],
  ["shrinks between the calls", [4, 1], [0, 5]],
  ["fits the room that was given", [2], [8], { count: 8 }]
]) {
  live(`countThenFill gets a list that ${story}`, function* () {
    const peek = yield* peeking
    const asked = []
    const fd = yield* driver((_, bytes) => {
      const view = viewOf(bytes)
      const [length, room, key] = [lengths[asked.length], view.getUint32(8, true), view.getUint32(12, true)]
      asked.push(room)
      for (let i = 0; i < Math.min(length, room); i++) peek(view, 0, room * 2).setUint16(i * 2, key + i, true)
      view.setUint32(8, length, true)
      return 0
    })
    const count = lengths.at(-1)
    const ids = Array.from({ length: count }, (_, i) => 700 + i)
    expect([yield* getIds(fd, { key: 700, ...input }), asked]).toEqual([{ ids, count, key: 700 }, rooms])
  })
}

live("countThenFill gives up on a list that grows for ever, or is absurdly long", function* () {
  const growing = yield* driver((_, bytes) => (bytes[8]++, 0))
  expect(yield* tagOf(getIds(growing))).toBe("EAGAIN")
  expect(yield* tagOf(getIds(yield* driver((_, bytes) => (bytes.fill(255, 8, 12), 0))))).toBe("EINVAL")
  expect(yield* tagOf(getIds(growing, null))).toBe("EINVAL")
})

live("countThenFill gets all of a list from a driver that reports only what fitted", function* () {
  // Like SIOCGIFCONF. The list grows from 2 to 7 after the first call.
  for (const count of [0, 1, 2, 7]) {
    let calls = 0
    const fd = yield* driver((_, bytes) => {
      const [length, room] = [calls++ === 0 ? 2 : 7, viewOf(bytes).getUint32(8, true)]
      viewOf(bytes).setUint32(8, room === 0 ? length : Math.min(length, room), true)
      return 0
    })
    expect((yield* getIds(fd, { count })).ids).toHaveLength(count === 7 ? 2 : 7)
  }
})
