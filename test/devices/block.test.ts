import * as Fs from "node:fs"
import { Effect, Exit, Fiber } from "effect"
import { Sys } from "effect-linux/core"
import { Block, Loop } from "effect-linux/devices"
import { expect } from "vitest"
import { intercepting } from "../support/faults.ts"
import { folder, tagOf, text, until, witness } from "../support/fixtures.ts"
import { descriptors, live } from "../support/live.ts"
import { needs } from "../support/requirements.ts"
import { image, loopDevices } from "./support.ts"

const MiB = 2 ** 20
const withLoops = needs(...loopDevices)

const disk = (size, content, options) =>
  Effect.gen(function* () {
    const file = yield* image(size, content)
    const { path } = yield* Loop.attach(file, options)
    return { file, path, block: yield* Block.open(path, { writable: true }) }
  })

live("what is no block device is a WrongDevice, and is not even opened", function* () {
  const at = yield* folder
  witness("mkfifo", at("fifo"))
  Fs.writeFileSync(at("file"), "")
  const before = descriptors()
  for (const path of [at("fifo"), at("file"), at(), "/dev/null"]) {
    const error = yield* Effect.flip(Block.open(path))
    expect(error).toMatchObject({ _tag: "WrongDevice", expected: "Block", path })
    expect(error.message).toBe(`"${path}" is not a block device`)
  }
  expect(descriptors()).toEqual(before)
  expect(yield* tagOf(Block.open(yield* Sys.open(at("file"))))).toBe("WrongDevice")
  expect(yield* tagOf(Block.open(at("missing")))).toBe("ENOENT")
})

live("bad arguments are refused, not thrown", function* () {
  const calls = [Block.open(null), Block.open("/dev/null", { writable: "no" }), Block.size(null), Block.flush({})]
  for (const call of [...calls, Block.setReadOnly(undefined, true), Block.discard(null, 0, 0)]) {
    expect(yield* tagOf(call)).toBe("EINVAL")
  }
})

withLoops.live("sizes agree with blockdev", function* () {
  const { block, path } = yield* disk(5 * 1024 * MiB, "", { sectorSize: 4096 })
  const ask = (option) => Number(witness("blockdev", option, path))
  expect(yield* Block.size(block)).toBe(5368709120n)
  expect(ask("--getsize64")).toBe(5368709120)
  expect(yield* Block.sectorSizes(block)).toEqual({
    logical: 4096,
    physical: ask("--getpbsz"),
    minimumIo: ask("--getiomin"),
    optimalIo: ask("--getioopt"),
    alignmentOffset: ask("--getalignoff")
  })
})

withLoops.live("the read-only flag goes back after success, failure and interruption", function* () {
  const { block, path } = yield* disk(MiB)
  const flag = () => witness("blockdev", "--getro", path)
  for (const end of [Effect.void, Effect.fail("no"), Effect.interrupt]) {
    let inside
    const change = Effect.andThen(
      Block.setReadOnly(block, true),
      Effect.all([Block.isReadOnly(block), Effect.sync(flag)])
    )
    const body = Effect.flatMap(change, (seen) => ((inside = seen), end))
    yield* Fiber.await(yield* Effect.forkChild(Effect.scoped(body)))
    expect([inside, flag()]).toEqual([[true, "1"], "0"])
  }
})

withLoops.live("zeroOut and discard erase their range and no more", function* () {
  const { block, file } = yield* disk(MiB, new Uint8Array(MiB).fill(7))
  yield* Block.zeroOut(block, 512, 1024)
  yield* Block.discard(block, 65536n, 65536n)
  yield* Block.flush(block)
  const expected = Buffer.alloc(MiB, 7).fill(0, 512, 1536).fill(0, 65536, 131072)
  expect(Fs.readFileSync(file).equals(expected)).toBe(true)
})

withLoops.live("a bad range erases nothing", function* () {
  const { block } = yield* disk(1024 * MiB, "precious")
  for (const [offset, length, why] of [
    [0, 1024 * MiB + 512, "at most the size"],
    [0, 600 * MiB + 1, "length must be a multiple of 512"],
    [1, 511, "offset must be a multiple of 512"],
    [0, -512, "length must be"]
  ]) {
    expect((yield* Effect.flip(Block.zeroOut(block, offset, length))).message).toContain(why)
  }
  expect(text(yield* Sys.pread(block.fd, 8, 0))).toBe("precious")
})

withLoops.live("a long discard goes in steps, and can be interrupted between them", function* () {
  const { path } = yield* disk(512 * 1024 * MiB)
  const ranges = []
  const watch = ({ name }, args, threaded) => {
    if (name === "ioctl" && threaded) ranges.push([...new BigUint64Array(args[2].slice().buffer)].map(Number))
  }
  const block = yield* intercepting(watch, Block.open(path, { writable: true }))
  const fiber = yield* Effect.forkChild(Block.discard(block, MiB, 500 * 1024 * MiB))
  yield* until(() => ranges.length >= 2)
  yield* Fiber.interrupt(fiber)
  expect(Exit.hasInterrupts(yield* Fiber.await(fiber))).toBe(true)
  expect(ranges.slice(0, 2)).toEqual([
    [MiB, 255 * MiB],
    [256 * MiB, 256 * MiB]
  ])
})

withLoops.live("flush writes out what is cached, and drops the cache", function* () {
  const { block, file } = yield* disk(MiB)
  yield* Sys.pwrite(block.fd, "first", 0)
  yield* Block.flush(block)
  expect(Fs.readFileSync(file, "latin1").slice(0, 5)).toBe("first")
  yield* Sys.pread(block.fd, 5, 0)
  Fs.writeFileSync(file, "other", { flag: "r+" })
  yield* Block.flush(block)
  expect(text(yield* Sys.pread(block.fd, 5, 0))).toBe("other")
})

withLoops.live("a device opens read-only by default, and exclusively on request", function* () {
  const { path } = yield* disk(MiB)
  const block = yield* Block.open(path, { exclusive: true })
  expect(yield* tagOf(Block.zeroOut(block, 0, 512))).toBe("EBADF")
  expect(yield* tagOf(Block.open(path, { exclusive: true }))).toBe("EBUSY")
})
