import { spawn } from "node:child_process"
import { once } from "node:events"
import * as Fs from "node:fs"
import { Effect, Fiber } from "effect"
import { O_RDONLY, Sys } from "effect-linux/core"
import { Block, Loop } from "effect-linux/devices"
import { Memory } from "effect-linux/memory"
import { Udev } from "effect-linux/udev"
import { failure } from "@effect-linux/core/internal"
import { expect } from "vitest"
import { nodeCommand } from "../support/child.ts"
import { intercepting } from "../support/faults.ts"
import { folder, tagOf, text, until, witness } from "../support/fixtures.ts"
import { descriptors, live } from "../support/live.ts"
import { needs } from "../support/requirements.ts"
import { image, loopDevices } from "./support.ts"

const withLoops = needs(...loopDevices)
const MiB = 2 ** 20

const attached = (file) =>
  JSON.parse(witness("losetup", "--json", "--list", "--associated", file) || "{}").loopdevices ?? []
const detached = (file) => until(() => attached(file).length === 0)

withLoops.live("a file is attached as asked, until the scope closes", function* () {
  const file = yield* image(MiB, `${" ".repeat(4096)}payload`)
  yield* Effect.scoped(
    Effect.gen(function* () {
      const loop = yield* Loop.attach(file, { offset: 4096, sizeLimit: 8192n, readOnly: true, partitionScan: true })
      expect(attached(file)).toMatchObject([
        { name: loop.path, offset: 4096, sizelimit: 8192, ro: true, autoclear: true }
      ])
      const { dev, ino } = Fs.statSync(file, { bigint: true })
      expect(yield* Loop.status(loop)).toEqual({
        number: Number(loop.path.slice("/dev/loop".length)),
        fileName: file.slice(0, 63),
        dev,
        ino,
        offset: 4096n,
        sizeLimit: 8192n,
        readOnly: true,
        partitionScan: true,
        autoClear: true,
        directIo: false
      })
      expect([yield* Block.size(loop), text(yield* Sys.pread(loop.fd, 7, 0))]).toEqual([8192n, "payload"])
    })
  )
  yield* detached(file)
})

withLoops.live("resize follows the file, and takes a new limit", function* () {
  const file = yield* image(MiB)
  const loop = yield* Loop.attach(file)
  const size = () => Number(witness("blockdev", "--getsize64", loop.path))
  Fs.truncateSync(file, 3 * MiB)
  expect(size()).toBe(MiB)
  yield* Loop.resize(loop)
  expect(size()).toBe(3 * MiB)
  yield* Loop.resize(loop, 2 * MiB)
  expect([size(), attached(file)[0].autoclear]).toEqual([2 * MiB, true])
})

withLoops.live("a limit cannot cut into a mapping of the device", function* () {
  const loop = yield* Loop.attach(yield* image(MiB))
  const mapping = yield* Memory.mmap(loop.fd, { offset: MiB / 4, length: MiB / 4 })
  expect(yield* tagOf(Loop.resize(loop, MiB / 2 - 512))).toBe("EBUSY")
  yield* Loop.resize(loop, MiB / 2)
  yield* Memory.release(mapping)
  yield* Loop.resize(loop, 4096)
  expect(witness("blockdev", "--getsize64", loop.path)).toBe("4096")
})

withLoops.live("it opens from a udev Device, and attaches an Fd or a long path", function* () {
  const at = yield* folder
  const file = at("é".repeat(100))
  Fs.writeFileSync(file, new Uint8Array(4096))
  const byFd = yield* Loop.attach(yield* Sys.open(file, O_RDONLY))
  expect(yield* Block.isReadOnly(byFd)).toBe(true)
  const { path } = yield* Loop.attach(file)
  const found = Effect.flatMap(Udev.fromSubsystemSysname("block", path.slice("/dev/".length)), (device) =>
    Loop.open(device)
  )
  expect((yield* Effect.provide(found, Udev.layer)).path).toBe(path)
})

live("what cannot be attached or is no loop device is refused by name", function* () {
  const at = yield* folder
  witness("mkfifo", at("fifo"))
  expect((yield* Effect.flip(Loop.attach(at("fifo"), { readOnly: true }))).detail).toContain("a regular file")
  expect((yield* Effect.flip(Loop.attach(at("fifo"), { offset: -1 }))).detail).toContain("offset must be")
  expect((yield* Effect.flip(Loop.attach(at("fifo"), { readonly: true }))).detail).toContain('not "readonly"')
  expect(yield* tagOf(Loop.attach(at("missing")))).toBe("ENOENT")
  expect(yield* tagOf(Loop.open("/dev/null"))).toBe("WrongDevice")
  for (const sysname of ["mem/zero", "net/lo"]) {
    const found = Effect.flatMap(Udev.fromSubsystemSysname(...sysname.split("/")), (device) => Loop.open(device))
    expect(yield* tagOf(Effect.provide(found, Udev.layer))).toBe("WrongDevice")
  }
})

withLoops.live("a device that another process wins is let go, and the next is tried", function* () {
  const file = yield* image(MiB)
  let lost = 0
  const losing = ({ name }, args) =>
    name === "ioctl" && args[2]?.length > 0 && lost++ < 3 ? { result: failure("EBUSY") } : undefined
  const loop = yield* intercepting(losing, Loop.attach(file))
  expect(lost).toBeGreaterThan(3)
  expect(Object.values(descriptors()).filter((path) => path.startsWith("/dev/loop") || path === file)).toEqual([
    loop.path
  ])
})

withLoops.live("an interrupted attach leaves nothing behind", function* () {
  const file = yield* image(MiB)
  for (const moment of [1, 2]) {
    let calls = 0
    const reached = Promise.withResolvers()
    const count = ({ name }) => void (name === "ioctl" && ++calls === moment && reached.resolve())
    const fiber = yield* Effect.forkChild(intercepting(count, Loop.attach(file)))
    yield* Effect.promise(() => reached.promise)
    yield* Fiber.interrupt(fiber)
    yield* detached(file)
  }
})

withLoops.live("fibers of several processes attach at once, and a killed process leaves nothing", function* () {
  const files = yield* Effect.replicateEffect(image(MiB), 9)
  const children = yield* Effect.forEach([0, 3, 6], (start) => {
    const [node, ...args] = nodeCommand(new URL("programs/attach.ts", import.meta.url), files.slice(start, start + 3))
    return Effect.acquireRelease(
      Effect.sync(() => spawn(node, args, { stdio: ["pipe", "pipe", "inherit"] })),
      (child) => Effect.sync(() => child.kill("SIGKILL"))
    )
  })
  const said = () => Promise.all(children.map(async (child) => String((await once(child.stdout, "data"))[0]).trim()))
  yield* Effect.promise(said)
  const answers = said()
  for (const child of children) child.stdin.write("go")
  const paths = (yield* Effect.promise(() => answers)).flatMap((line) => line.split(" "))
  expect(files.map((file) => attached(file).map(({ name }) => name))).toEqual(paths.map((path) => [path]))
  for (const child of children) child.kill("SIGKILL")
  yield* Effect.forEach(files, detached)
})
