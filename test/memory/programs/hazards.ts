// Does each thing that would end in a signal or in corruption if it were not guarded, and prints its name.
import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { constants } from "node:buffer"
import { Effect, Exit, Scope } from "effect"
import { Fd, Kernel, Layout, O_RDWR, Sys } from "effect-linux/core"
import { Memory, PROT_READ } from "effect-linux/memory"
import { tagOf } from "../../support/fixtures.ts"
import { isMapped, memfd } from "../support.ts"

const GiB = 2 ** 30

/** Each way to get a second `ArrayBuffer` from a view. Those that a runtime refuses throw. */
const thefts = {
  transfer: async (view) => view.buffer.transfer(),
  structuredClone: async (view) => structuredClone(view.buffer, { transfer: [view.buffer] }),
  postMessage: (view) =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel()
      port2.once("message", (buffer) => (port2.close(), resolve(buffer))).unref()
      port1.postMessage(view.buffer, [view.buffer])
      port2.ref()
    }),
  stream: async (view) => {
    const stream = new ReadableStream({ type: "bytes", start: (controller) => controller.enqueue(view) })
    return (await stream.getReader().read()).value.buffer
  }
}

const hazards = {
  *"views that escape"() {
    let escapes = 0
    for (const steal of Object.values(thefts)) {
      const fd = yield* memfd(1 << 20, "stolen")
      const mapping = yield* Memory.mmap(fd, { mutable: true })
      const view = Memory.bytes(mapping)
      const stolen = new Uint8Array(yield* Effect.promise(() => steal(view).catch(() => 0)))
      if (view.length === 0) {
        escapes++
        assert.equal(yield* tagOf(Memory.mprotect(mapping, PROT_READ)), "EBUSY")
        assert.equal(yield* tagOf(Memory.mremap(mapping, 1)), "EBUSY")
      }
      yield* Memory.fill(mapping, 1)
      yield* Memory.release(mapping)
      assert(!isMapped("stolen"))
      const next = yield* Memory.mmapAnonymous({ length: 1 << 20 })
      gc()
      yield* Effect.sleep(1)
      stolen.fill(2)
      assert.deepEqual([Memory.bytes(next)[0], ...(yield* Sys.pread(fd, 1, 0))], [0, 1])
    }
    assert(escapes > 0)
  },

  *"a read that Node started before the scope closed"() {
    const [readEnd, writeEnd] = yield* Sys.pipe2()
    const blocking = Fs.openSync(`/proc/self/fd/${Fd.raw(readEnd)}`, "r")
    const scope = yield* Scope.make()
    const view = Memory.bytes(yield* Scope.provide(Memory.mmapAnonymous({ length: 1 << 20 }), scope))
    const read = new Promise((resolve) =>
      Fs.read(blocking, view, 0, 1, null, (error, count) => resolve(error ?? count))
    )
    yield* Scope.close(scope, Exit.void)
    const next = yield* Memory.mmapAnonymous({ length: 1 << 20 })
    yield* Sys.write(writeEnd, "x")
    assert.deepEqual([yield* Effect.promise(() => read), Memory.bytes(next)[0]], [1, 0])
  },

  *"a release in the middle of a write or a hot loop"() {
    const mapping = yield* Memory.mmapAnonymous({ length: 1 << 16 })
    const view = Memory.bytes(mapping)
    const scribble = () => view.forEach((_, index) => (view[index] = 1))
    for (let round = 0; round < 20; round++) scribble()
    const value = {
      get field() {
        Effect.runSync(Memory.release(mapping))
        return 1
      }
    }
    assert.equal(yield* tagOf(Memory.write(mapping, Layout.struct({ field: Layout.u8 }), value)), "EFAULT")
    assert.throws(scribble, TypeError)
    assert.equal(view[0], undefined)
  },

  *"a shared mapping of /dev/zero at an offset"() {
    const mapping = yield* Memory.mmap(yield* Sys.open("/dev/zero", O_RDWR), { length: 8, offset: GiB, mutable: true })
    yield* Memory.write(mapping, Layout.u8, 1)
    assert.equal(yield* tagOf(Memory.mremap(mapping, 1 << 20)), "EINVAL")
  },

  *"a length and an offset past 4 GiB"() {
    const fd = yield* memfd(14 * GiB)
    const mapping = yield* Memory.mmap(fd, { offset: 5n * BigInt(GiB), length: 9 * GiB, mutable: true })
    for (const at of [0, 2 * GiB - 3, 4 * GiB - 3, 9 * GiB - 8]) {
      yield* Memory.write(mapping, Layout.u64be, 0x0102030405060708n, at)
      assert.deepEqual([...(yield* Sys.pread(fd, 8, 5 * GiB + at))], [1, 2, 3, 4, 5, 6, 7, 8])
      assert.equal(yield* Memory.read(mapping, Layout.u32be, at + 2), 0x03040506)
    }
    const view = Memory.bytes(yield* Memory.slice(mapping, 4 * GiB - 3, 4 * GiB))
    assert.deepEqual([view[7], view.length], [8, 4 * GiB])
    if (constants.MAX_LENGTH > 9 * GiB) assert.equal(Memory.bytes(mapping)[9 * GiB - 1], 8)
    else assert.throws(() => Memory.bytes(mapping), { _tag: "EINVAL" })
    assert.equal(yield* Memory.compare(mapping, yield* Memory.slice(mapping, 1)), -1)
    assert.equal(yield* tagOf(Memory.freeze(mapping)), "EINVAL")
    yield* Memory.release(mapping)
    assert.equal(view.length, 0)
  }
}

for (const [name, hazard] of Object.entries(hazards)) {
  await Effect.runPromise(Effect.gen(hazard).pipe(Effect.scoped, Effect.provide(Kernel.layer)))
  console.log(name)
}
