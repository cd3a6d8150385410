import { inspect } from "node:util"
import { Effect, Exit, Scope } from "effect"
import { Layout, Sys } from "effect-linux/core"
import { Memory } from "effect-linux/memory"
import { expect } from "vitest"
import { tagOf, text } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { addressOf, collectUntil, contents, memfd } from "./support.ts"

const of = (...bytes) => Memory.fromBytes(Uint8Array.from(bytes))

live("a new buffer is zeroed, and aligned as asked", function* () {
  const plain = yield* Memory.alloc(3)
  expect([{ ...plain }, yield* contents(plain)]).toEqual([
    { length: 3, mutable: true, pinned: false, owner: "gc" },
    [0, 0, 0]
  ])
  expect((yield* addressOf(yield* Memory.allocPinned(1))) % 16n).toBe(0n)
  for (let alignment = 1; alignment <= 2 ** 21; alignment *= 2) {
    const buffer = yield* Memory.allocAligned(5, alignment)
    expect([(yield* addressOf(buffer)) % BigInt(alignment), Memory.bytes(buffer).length]).toEqual([0n, 5])
  }
  expect(yield* contents(yield* Memory.alloc(0))).toEqual([])
})

live("sizes and alignments that cannot be right are refused", function* () {
  for (const size of [-1, 0.5, Number.NaN, 2 ** 31, "1", null]) expect(yield* tagOf(Memory.alloc(size))).toBe("EINVAL")
  for (const alignment of [0, 3, 2 ** 22, undefined]) {
    expect(yield* tagOf(Memory.allocAligned(1, alignment))).toBe("EINVAL")
  }
})

live("pinning shares the memory, whose address then survives collections", function* () {
  const loose = yield* of(1, 2, 3)
  expect((yield* Effect.flip(Memory.address(loose))).message).toContain("is not pinned")
  const pinned = yield* Memory.pin(loose)
  const address = yield* Memory.address(pinned)
  gc()
  Memory.bytes(loose)[0] = 9
  expect(yield* Memory.address(pinned)).toBe(address)
  expect(yield* contents(yield* Memory.unsafeFromAddress(address, 3))).toEqual([9, 2, 3])
})

live("a frozen buffer is out of reach of the original's views, and a thawed one does not change it", function* () {
  const original = yield* Memory.allocAligned(2, 4096)
  const view = Memory.bytes(original)
  const frozen = yield* Memory.freeze(original)
  const seen = yield* Memory.readOnly(original)
  const thawed = yield* Memory.thaw(frozen)
  view[0] = 1
  Memory.bytes(thawed)[1] = 2
  expect(yield* Effect.forEach([frozen, seen, thawed], contents)).toEqual([
    [0, 0],
    [1, 0],
    [0, 2]
  ])
  expect((yield* addressOf(thawed)) % 4096n).toBe(0n)
})

live("an immutable buffer refuses every write from untyped code, and shows no bytes", function* () {
  const frozen = yield* Memory.freeze(yield* of(7))
  frozen.mutable = true
  const zero = yield* Sys.open("/dev/zero")
  const writes = [
    Memory.write(frozen, Layout.u8, 1),
    Memory.fill(frozen, 1),
    Memory.copy(frozen, Uint8Array.of(1)),
    Sys.readBuf(zero, frozen),
    Effect.flatMap(Memory.slice(frozen, 0), (part) => Memory.fill(part, 1)),
    Effect.flatMap(Memory.pin(frozen), (pinned) => Memory.fill(pinned, 1))
  ]
  for (const write of writes) expect(yield* tagOf(write)).toBe("EFAULT")
  expect(() => Memory.bytes(frozen)).toThrow("buffer is immutable")
  for (const fake of [{ ...frozen }, new Proxy(frozen, {}), Object.create(frozen), null]) {
    expect(yield* tagOf(Memory.fill(fake, 1))).toBe("EINVAL")
  }
  ;(yield* Memory.toBytes(frozen)).fill(1)
  expect([...Memory.unsafeBytes(frozen)]).toEqual([7])
  expect(inspect(yield* Memory.freeze(frozen))).toBe("Memory(1 bytes, immutable, unpinned, gc)")
})

live("a slice shares its part and reaches no further", function* () {
  const whole = yield* Memory.pin(yield* of(0, 1, 2, 3, 4))
  const part = yield* Memory.slice(yield* Memory.slice(whole, 1), 1, 2)
  yield* Memory.fill(part, 9)
  expect(yield* contents(whole)).toEqual([0, 1, 9, 9, 4])
  expect((yield* addressOf(part)) - (yield* addressOf(whole))).toBe(2n)
  const beyond = [
    Memory.slice(part, 3),
    Memory.slice(part, 1, 2),
    Memory.slice(part, -1),
    Memory.toBytes(part, { length: 3 })
  ]
  for (const use of [...beyond, Memory.read(part, Layout.u16, 1)]) expect(yield* tagOf(use)).toBe("EINVAL")
})

live("copy allows overlap and refuses what does not fit; compare orders as memcmp does", function* () {
  const buffer = yield* of(1, 2, 3, 4)
  yield* Memory.copy(buffer, yield* Memory.slice(buffer, 0, 3), 1)
  expect(yield* tagOf(Memory.copy(buffer, Uint8Array.of(8, 8), 3))).toBe("EINVAL")
  expect(yield* tagOf(Memory.fill(buffer, 256))).toBe("EINVAL")
  const others = [[1, 1, 2, 3], [1, 1, 2], [1, 1, 2, 3, 0], [200], []].map((bytes) => Uint8Array.from(bytes))
  expect(yield* Effect.forEach(others, (other) => Memory.compare(buffer, other))).toEqual([0, 1, -1, -1, 1])
})

live("scalars of every width and byte order agree with Node's, at any offset inside the buffer", function* () {
  const scalars = [
    ["u8", "UInt8", 200],
    ["i8", "Int8", -100],
    ...[
      ["u16", "UInt16", 0xfe01],
      ["i16", "Int16", -300],
      ["u32", "UInt32", 0xfe010203],
      ["i32", "Int32", -70000],
      ["u64", "BigUInt64", 2n ** 64n - 5n],
      ["i64", "BigInt64", -(2n ** 60n)],
      ["f32", "Float", 1.5],
      ["f64", "Double", Math.PI]
    ].flatMap(([name, method, value]) => [
      [name, `${method}LE`, value],
      [`${name}be`, `${method}BE`, value]
    ])
  ]
  for (const [name, method, value] of scalars) {
    const layout = Layout[name]
    const buffer = yield* Memory.alloc(layout.size + 1)
    const expected = Buffer.alloc(layout.size + 1)
    expected[`write${method}`](value, 1)
    yield* Memory.write(buffer, layout, value, 1)
    expect([yield* contents(buffer), yield* Memory.read(buffer, layout, 1)]).toEqual([[...expected], value])
    for (const offset of [2, -1, 0.5, Number.NaN]) {
      expect(yield* tagOf(Memory.read(buffer, layout, offset))).toBe("EINVAL")
      expect(yield* tagOf(Memory.write(buffer, layout, value, offset))).toBe("EINVAL")
    }
  }
})

live("a struct is written whole or not at all, and its flexible array stops at the end of a slice", function* () {
  const Packet = Layout.struct({ kind: Layout.u8, code: Layout.u8, rest: Layout.flexibleBytes() })
  const buffer = yield* of(5, 5, 5, 5, 5)
  expect((yield* Effect.flip(Memory.write(buffer, Packet, { kind: 1, code: 256 }))).message).toContain("code")
  expect(yield* tagOf(Memory.write(buffer, Packet, { kind: 1, rest: new Uint8Array(4) }))).toBe("EINVAL")
  expect(yield* contents(buffer)).toEqual([5, 5, 5, 5, 5])
  yield* Memory.write(buffer, Packet, { kind: 1, rest: Uint8Array.of(7) })
  const packet = yield* Memory.read(yield* Memory.slice(buffer, 0, 4), Packet)
  expect(packet).toEqual({ kind: 1, code: 0, rest: Uint8Array.of(7, 5) })
})

live("the Buf calls use a slice in place", function* () {
  const fd = yield* memfd(0)
  const buffer = yield* Memory.fromBytes(Buffer.from("hello world"))
  yield* Sys.writeFullBuf(fd, yield* Memory.readOnly(yield* Memory.slice(buffer, 6)))
  expect(yield* Sys.preadBuf(fd, yield* Memory.slice(buffer, 0, 5), 0)).toBe(5)
  expect(text(Memory.bytes(buffer))).toBe("world world")
})

live("finalizers run once, last to first, after the views are gone, whatever fails", function* () {
  const log = []
  const backing = yield* Memory.allocPinned(4)
  const scope = yield* Scope.make()
  const wrap = Memory.unsafeFromAddress(yield* Memory.address(backing), 4, { mutable: true })
  const outside = yield* Scope.provide(wrap, scope)
  const view = Memory.bytes(outside).fill(6)
  const note = (name) => Effect.sync(() => log.push([name, view.length]))
  for (const finalizer of [note("first"), Effect.die("boom"), Effect.orDie(Memory.release(outside)), note("last")]) {
    yield* Memory.addFinalizer(outside, finalizer)
  }
  expect(Exit.hasDies(yield* Effect.exit(Scope.close(scope, Exit.void)))).toBe(true)
  yield* Memory.release(outside)
  expect(log).toEqual([
    ["last", 0],
    ["first", 0]
  ])
  expect([outside.owner, yield* contents(backing)]).toEqual(["external", [6, 6, 6, 6]])
  expect(yield* tagOf(Memory.addFinalizer(outside, Effect.void))).toBe("EFAULT")
})

live("the collector finalizes a buffer only when neither a view nor a held address is left", function* () {
  const log = []
  const note = (name) => Effect.sync(() => log.push(name))
  const noted = (name) =>
    Effect.tap(Memory.allocPinned(8), (buffer) =>
      Effect.forEach([1, 2], (n) => Memory.addFinalizer(buffer, note(`${name} ${n}`)))
    )
  const scope = yield* Scope.make()
  const kept = [yield* Effect.map(noted("viewed"), Memory.bytes)]
  yield* Scope.provide(Effect.flatMap(noted("held"), Memory.address), scope)
  yield* Effect.asVoid(noted("dropped"))
  yield* collectUntil(() => log.length >= 2)
  expect(log).toEqual(["dropped 2", "dropped 1"])
  yield* Scope.close(scope, Exit.void)
  yield* collectUntil(() => log.length >= 4)
  expect([log.slice(2), kept.pop().length]).toEqual([["held 2", "held 1"], 8])
})

live("a view cannot carry off the memory whose address is held", function* () {
  const buffer = yield* Memory.allocPinned(8)
  expect(() => Memory.bytes(buffer).buffer.transfer(0)).toThrow(TypeError)
  expect(yield* Memory.read(buffer, Layout.u64)).toBe(0n)
})

live("a misspelt option is refused by name", function* () {
  const fd = yield* memfd(8)
  const wrong = { private: true }
  for (const effect of [
    Memory.mmap(fd, wrong),
    Memory.mmapAnonymous({ length: 1, ...wrong }),
    Memory.msync(yield* Memory.mmap(fd), [], wrong),
    Memory.loadSymbol("environ", wrong),
    Memory.embedBytes([1], wrong),
    Memory.embedFile("absent", wrong),
    Memory.embedDeclaration(wrong)
  ]) {
    expect((yield* Effect.flip(effect)).message).toMatch(/^EINVAL.*must be one of .*, not "private"/)
  }
})

live("toBytes takes a range, and never an index for an offset", function* () {
  const buffer = yield* of(1, 2, 3)
  expect(yield* Memory.toBytes(buffer, { offset: 1, length: 1 })).toEqual(Uint8Array.of(2))
  expect(yield* tagOf(Effect.forEach([buffer, buffer], Memory.toBytes))).toBe("EINVAL")
})
