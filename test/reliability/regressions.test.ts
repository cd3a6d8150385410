// What the checks found by chance, pinned so that it does not depend on a seed.
import { Effect, Exit, Fiber, FileSystem, Layer, References, Scope } from "effect"
import { AF_INET, AF_UNIX, Layout, SOCK_STREAM, SocketOption, SOL_SOCKET, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"
import { Bindings } from "effect-linux/gen"
import { LinuxFileSystem, LinuxSocket, Trace } from "effect-linux/platform"
import { expect } from "vitest"
import { folder, tagOf } from "../support/fixtures.ts"
import { live } from "../support/live.ts"

live("Bindings.generate names an option of the wrong shape", function* () {
  const headers = ["errno.h"]
  const wrong = { headers: "errno.h", prelude: 0, includeDirs: [null], compiler: "", ioctls: { A: { type: 1 } } }
  for (const [key, value] of Object.entries(wrong)) {
    const error = yield* Effect.flip(Bindings.generate({ headers, [key]: value }))
    expect(error).toMatchObject({ _tag: "OptionError", message: expect.stringContaining(`${key} must be`) })
  }
  expect(yield* tagOf(Bindings.generate(undefined))).toBe("OptionError")
})

live("a file refuses to write what is not bytes, before it has written any of it", function* () {
  const path = (yield* folder)("file")
  const fs = yield* Effect.provide(FileSystem.FileSystem, LinuxFileSystem.layer)
  const file = yield* fs.open(path, { flag: "w" })
  expect([yield* tagOf(file.writeAll("text")), yield* fs.readFileString(path)]).toEqual(["PlatformError", ""])
})

live("Trace.layerLog does not throw for a maxBytes that is not a number", function* () {
  expect(Layer.isLayer(Trace.layerLog({ maxBytes: 1n }))).toBe(true)
})

const detached = () => {
  const view = new Uint8Array(4)
  structuredClone(view, { transfer: [view.buffer] })
  return view
}

live("a layout of bytes or text refuses memory that was detached", function* () {
  const fd = yield* Sys.socket(AF_INET, SOCK_STREAM)
  for (const layout of [Layout.bytes(4), Layout.cString(4)]) {
    expect(yield* tagOf(Sys.setsockopt(fd, SocketOption.make("any", SOL_SOCKET, 0, layout), detached()))).toBe("EFAULT")
  }
})

live("writeFile keeps the old contents if its data was detached, and a bad suffix leaves no folder", function* () {
  const at = yield* folder
  const fs = yield* Effect.provide(FileSystem.FileSystem, LinuxFileSystem.layer)
  yield* fs.writeFileString(at("file"), "old")
  expect(yield* tagOf(fs.writeFile(at("file"), detached()))).toBe("PlatformError")
  expect(yield* tagOf(fs.makeTempFile({ directory: at(), suffix: Symbol("suffix") }))).toBe("PlatformError")
  expect([yield* fs.readFileString(at("file")), yield* fs.readDirectory(at())]).toEqual(["old", ["file"]])
})

live("a Socket's reader ends without a defect, at whatever point its descriptor is closed", function* () {
  for (let operations = 3; operations < 30; operations++) {
    const [[fd], scope] = [yield* Sys.socketpair(AF_UNIX, SOCK_STREAM), Scope.makeUnsafe()]
    yield* Scope.provide((yield* LinuxSocket.fromFd(fd)).reader, scope)
    const ending = Effect.provideService(Scope.close(scope, Exit.void), References.MaxOpsBeforeYield, operations)
    const fiber = yield* Effect.forkChild(ending, { startImmediately: true })
    yield* Effect.ignore(Sys.close(fd))
    expect(yield* Fiber.await(fiber)).toEqual(Exit.void)
  }
})

live("a duration whose units are not numbers is refused", function* () {
  for (const time of [{ weeks: 1, nanoseconds: "x" }, { seconds: NaN }]) {
    expect(yield* tagOf(Sys.nanosleep(time))).toBe("EINVAL")
  }
  yield* Sys.nanosleep({ microseconds: 1 })
})

live("terminal flags with holes are refused at the first one", function* () {
  const { slave } = yield* Terminal.openPty()
  expect(yield* tagOf(Terminal.setAttributes(slave, { oflag: Object.assign([], { length: 2 ** 32 - 1 }) }))).toBe(
    "EINVAL"
  )
})
