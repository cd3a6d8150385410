import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { Effect, Fiber, Option, Stream } from "effect"
import { Sys } from "effect-linux/core"
import { expect, test } from "vitest"
import { runChild } from "../support/child.ts"
import { folder, text } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { needs, root } from "../support/requirements.ts"
import { bytes, linuxFs, nodeFs, onBoth } from "./support.ts"

const same = (name, scenario, declare = live) =>
  declare(`on both file systems, ${name}`, function* () {
    const [ours, nodes] = yield* onBoth((yield* folder)("root"), scenario)
    expect(ours).toStrictEqual(nodes)
  })

const plant = (at) => {
  Fs.mkdirSync(at("tree/b/deep"), { recursive: true })
  Fs.mkdirSync(at("tree/a"), 0o750)
  for (const name of ["z", "a/1", "b/2", "b/deep/3", "B", "\uffee", "😀"]) Fs.writeFileSync(at(`tree/${name}`), name)
  Fs.symlinkSync("b", at("tree/link"))
}

live("every field of a status is Node's", function* () {
  const at = yield* folder
  plant(at)
  Fs.utimesSync(at("tree/z"), new Date(-1234567), 1234567890.9996)
  const [ours, nodes] = [yield* linuxFs, yield* nodeFs]
  for (const path of [at("tree/z"), at("tree/link"), "/dev/null", "/proc/version"]) {
    expect(yield* ours.stat(path)).toStrictEqual(yield* nodes.stat(path))
    expect(yield* ours.lstat(path)).toStrictEqual(yield* nodes.lstat(path))
    expect(yield* (yield* ours.open(path)).stat).toStrictEqual(yield* nodes.stat(path))
  }
})

same("listings have one order, and follow links even in a ring", function* (fs, at, see) {
  plant(at)
  expect(yield* see(fs.readDirectory(at("tree")))).toEqual(["B", "a", "b", "link", "z", "\uffee", "😀"])
  expect(yield* see(fs.readDirectory(at("tree"), { recursive: true }))).toContain("link/deep/3")
  yield* see(fs.readDirectoryEntries(at("tree")))
  expect((yield* fs.glob("**/[0-9]", { root: at("tree") })).toSorted()).toEqual(["a/1", "b/2", "b/deep/3"])
  Fs.symlinkSync(".", at("tree/a/ring"))
  yield* see(fs.readDirectory(at("tree/a"), { recursive: true }))
})

same("copies keep modes, links and times, and overwrite only when asked", function* (fs, at, see) {
  plant(at)
  Fs.chmodSync(at("tree/z"), 0o444)
  Fs.utimesSync(at("tree/z"), 1000, 1234567890.1237)
  yield* fs.copy(at("tree"), at("new/parent/copy"), { preserveTimestamps: true })
  yield* see(Effect.map(fs.stat(at("new/parent/copy/z")), ({ mtime }) => mtime))
  Fs.writeFileSync(at("tree/B"), "changed")
  yield* fs.copy(at("tree"), at("new/parent/copy"))
  expect(yield* fs.readFileString(at("new/parent/copy/B"))).toBe("B")
  yield* fs.copy(at("tree"), at("new/parent/copy"), { overwrite: true })
  expect(yield* fs.readFileString(at("new/parent/copy/B"))).toBe("changed")
  Fs.symlinkSync("tree", at("alias"))
  yield* Sys.mkfifo(at("fifo"))
  for (const [from, to] of [
    ["tree", "tree/a/in"],
    ["tree", "alias/in"],
    ["tree", "tree"],
    ["tree", "tree/z"],
    ["tree/z", "tree/a"],
    ["tree/link", "tree/z"],
    ["fifo", "other"]
  ]) {
    expect(yield* see(fs.copy(at(from), at(to)))).toHaveProperty("failed")
  }
})

same("large files are written, copied and read whole", function* (fs, at) {
  const data = Buffer.alloc(9 * 2 ** 20 + 5, "thirteen byte")
  yield* fs.writeFile(at("large"), data)
  yield* fs.copyFile(at("large"), at("copy"))
  yield* fs.copyFile(at("copy"), at("copy"))
  expect(data.equals(yield* fs.readFile(at("copy")))).toBe(true)
  yield* fs.remove(at("large"))
  yield* fs.truncate(at("copy"), 2 ** 31)
  expect((yield* Effect.flip(fs.readFile(at("copy")))).reason._tag).toBe("Unknown")
  yield* fs.remove(at("copy"))
})

same("times are seconds or dates", function* (fs, at, see) {
  Fs.writeFileSync(at("file"), "")
  for (const time of [5, 1.5, 1234567890.123, new Date(1234567890123), new Date(1700000000999), new Date(-1500)]) {
    yield* fs.utimes(at("file"), 0, time)
    yield* see(Effect.map(fs.stat(at("file")), ({ atime, mtime }) => [atime, mtime]))
  }
  yield* fs.utimes(at("file"), -1, -1)
  expect(Fs.statSync(at("file")).mtimeMs).toBeGreaterThan(Date.now() - 60_000)
  yield* see(fs.utimes(at("none"), 1, 1))
})

same("temporary names have one shape, and go with their scope", function* (fs, at, see) {
  const directory = at("")
  const file = yield* Effect.scoped(
    Effect.tap(fs.makeTempFileScoped({ directory, prefix: "p-", suffix: ".txt" }), (path) =>
      see(Effect.sync(() => [Fs.statSync(path).mode, Fs.statSync(Path.dirname(path)).mode]))
    )
  )
  expect(Path.relative(directory, file)).toMatch(/^p-[A-Za-z0-9]{6}\/[0-9a-f]{12}\.txt$/)
  const inner = yield* fs.makeTempDirectoryScoped()
  expect(Path.relative(Os.tmpdir(), inner)).toMatch(/^[A-Za-z0-9]{6}$/)
  yield* fs.makeTempFile({ directory: yield* fs.makeTempDirectory({ directory: inner }) })
  yield* fs.remove(yield* fs.makeTempDirectoryScoped({ directory }))
  for (const method of ["makeTempDirectory", "makeTempDirectoryScoped", "makeTempFile", "makeTempFileScoped"]) {
    yield* see(fs[method]({ directory: at("none"), prefix: "p" }))
  }
})

same("streams and sinks carry a file's bytes", function* (fs, at, see) {
  yield* Stream.run(Stream.make(bytes("hello "), bytes("world")), fs.sink(at("file")))
  yield* Stream.run(Stream.make(bytes("!")), fs.sink(at("file"), { flag: "a" }))
  const chunks = yield* see(Stream.runCollect(fs.stream(at("file"), { offset: 3, bytesToRead: 9, chunkSize: 4 })))
  expect(chunks.map(text)).toEqual(["lo w", "orld", "!"])
  yield* see(Stream.runDrain(fs.stream(at("none"))))
  yield* see((yield* fs.open(at("file"), { flag: "r+" })).sync)
})

same("files without a true size are read to their end", function* (fs, at, see) {
  expect(yield* see(fs.readFileString("/proc/version"))).toMatch(/^Linux/)
  yield* see(fs.readFile("/sys/devices/system/cpu/possible"))
  yield* Sys.mkfifo(at("fifo"))
  const data = Buffer.alloc(300_000, "abc")
  const writer = yield* Effect.forkChild(fs.writeFile(at("fifo"), data))
  expect(data.equals(yield* fs.readFile(at("fifo")))).toBe(true)
  yield* Fiber.join(writer)
  const pipe = yield* fs.open(at("fifo"), { flag: "r+" })
  yield* pipe.writeAll(bytes("no position"))
  expect(text(Option.getOrThrow(yield* pipe.readAlloc(99)))).toBe("no position")
})

same("odd paths get one answer", function* (fs, at, see) {
  plant(at)
  Fs.symlinkSync("loop", at("loop"))
  Fs.symlinkSync("none", at("dangling"))
  const paths = ["tree/z/", "tree/link/", "tree/a/.", "tree/z/..", "loop", "dangling", "dangling/x", "n".repeat(300)]
  for (const path of ["", ...paths.map(at)]) {
    for (const method of ["exists", "readFile", "readLink", "realPath", "readDirectory", "truncate"]) {
      yield* see(fs[method](path), `${method} ${path}`)
    }
    yield* see(Effect.asVoid(fs.makeDirectory(path, { recursive: true })), `makeDirectory ${path}`)
    yield* see(fs.remove(path, { recursive: true }), `remove ${path}`)
  }
})

same("bad arguments are refused, and change nothing", function* (fs, at, see) {
  Fs.writeFileSync(at("file"), "kept")
  const file = yield* fs.open(at("file"), { flag: "r+" })
  const nul = at("a\0b")
  for (const [index, effect] of [
    ...["stat", "access", "readFile", "realPath", "remove", "open", "makeDirectory"].map((method) => fs[method](nul)),
    ...["copy", "copyFile", "rename", "link", "symlink"].map((method) => fs[method](at("file"), nul)),
    fs.makeTempDirectory({ prefix: "\0" }),
    fs.writeFile(at("file"), 5),
    fs.writeFile(at("file"), bytes("x"), { flag: "z" }),
    fs.chmod(at("file"), -1),
    fs.chown(at("file"), 0.5, 0),
    fs.truncate(at("file"), 1.5),
    fs.utimes(at("file"), Number.NaN, 0),
    file.readAlloc(-1),
    file.seek(-1n, "start"),
    Effect.andThen(file.seek(2n ** 60n, "start"), file.write(bytes("x")))
  ].entries()) {
    expect(yield* see(effect, String(index))).toHaveProperty("failed", "BadArgument")
  }
})

same(
  "owners are changed, and copied",
  function* (fs, at) {
    Fs.writeFileSync(at("file"), "x")
    yield* fs.chown(at("file"), 12, 34)
    yield* fs.chown(at("file"), -1, 56)
    expect(Fs.statSync(at("file"))).toMatchObject({ uid: 12, gid: 56 })
    yield* fs.copyFile(at("file"), at("copy"))
  },
  needs(root).live
)

test("on both file systems, an ordinary user is denied the same things", async () => {
  const { code, stderr, stdout } = await runChild(new URL("programs/permissions.ts", import.meta.url))
  expect(code, stderr).toBe(0)
  const [ours, nodes] = JSON.parse(stdout)
  expect(ours).toEqual(nodes)
  expect(stdout).toContain("PermissionDenied")
})
