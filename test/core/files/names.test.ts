import * as Fs from "node:fs"
import { Effect, Fiber, Stream } from "effect"
import * as C from "effect-linux/core"
import { AT_FDCWD, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { runChild } from "../../support/child.ts"
import { kernelFlags, numberOf } from "../../support/descriptor.ts"
import { folder, tagOf, text, witness } from "../../support/fixtures.ts"
import { descriptors, live } from "../../support/live.ts"
import { kernel, namespaces, needs, tool } from "../../support/requirements.ts"

const place = Effect.gen(function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "data")
  return { at, dir: yield* Sys.open(at(), C.O_DIRECTORY) }
})

live("link and linkat give a file more names", function* () {
  const { at, dir } = yield* place
  Fs.symlinkSync("file", at("soft"))
  yield* Sys.link(at("file"), at("second"))
  yield* Sys.linkat(dir, "soft", AT_FDCWD, at("third"), C.AT_SYMLINK_FOLLOW)
  expect(Fs.lstatSync(at("third"))).toMatchObject({ nlink: 3, ino: Fs.statSync(at("file")).ino })
  expect(yield* Effect.flip(Sys.link(at("file"), at("second")))).toMatchObject({
    _tag: "EEXIST",
    path: at("file"),
    dest: at("second")
  })
  expect(yield* tagOf(Sys.linkat(dir, "none", dir, "fourth"))).toBe("ENOENT")
})

live("symbolic links are made, read and resolved, up to the longest target", function* () {
  const { at, dir } = yield* place
  const long = "x/".repeat(2047) + "y"
  yield* Sys.symlink(long, at("long"))
  yield* Sys.symlinkat("file", dir, "short")
  expect([Fs.readlinkSync(at("long")), Fs.readlinkSync(at("short"))]).toEqual([long, "file"])
  expect([yield* Sys.readlink(at("long")), yield* Sys.readlink(at("short"))]).toEqual([long, "file"])
  expect(yield* Sys.threaded(Sys.readlinkat(dir, "short"))).toBe("file")
  expect(yield* Sys.realpath(`${at()}/./short`)).toBe(at("file"))
  const failing = [
    Sys.symlink("a", at("file")),
    Sys.symlinkat("a", dir, "no/b"),
    Sys.readlink(at("file")),
    Sys.readlinkat(dir, "none"),
    Sys.realpath(at("long"))
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EEXIST", "ENOENT", "EINVAL", "ENOENT", "ENOENT"])
})

live("renames move, swap, or refuse to replace", function* () {
  const { at, dir } = yield* place
  Fs.writeFileSync(at("other"), "other")
  yield* Sys.rename(at("file"), at("a"))
  yield* Sys.renameat(dir, "a", dir, "b")
  yield* Sys.renameat2(dir, "b", dir, "other", C.RENAME_EXCHANGE)
  expect(Fs.readdirSync(at()).map((name) => [name, Fs.readFileSync(at(name), "utf8")])).toEqual([
    ["b", "other"],
    ["other", "data"]
  ])
  const failing = [
    Sys.rename(at("a"), at("c")),
    Sys.renameat(dir, "b", dir, "other/c"),
    Sys.renameat2(dir, "b", dir, "other", C.RENAME_NOREPLACE)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["ENOENT", "ENOTDIR", "EEXIST"])
})

live("nodes of each type are made and removed", function* () {
  const { at, dir } = yield* place
  const making = [
    Sys.mkfifo(at("a"), 0o600),
    Sys.mkfifoat(dir, "b", [C.S_IRUSR]),
    Sys.mknod(at("c"), C.S_IFSOCK | 0o700),
    Sys.mknodat(dir, "d", [C.S_IFREG, C.S_IWUSR]),
    Sys.mkdirat(dir, "e", 0o500)
  ]
  yield* Effect.all(making)
  expect([..."abcde"].map((name) => Fs.statSync(at(name)).mode)).toEqual([
    0o10600, 0o10400, 0o140700, 0o100200, 0o40500
  ])
  expect(yield* Effect.forEach(making, tagOf)).toEqual(Array(5).fill("EEXIST"))
  expect(yield* tagOf(Sys.unlinkat(dir, "e"))).toBe("EISDIR")
  yield* Sys.unlinkat(dir, "e", C.AT_REMOVEDIR)
  yield* Sys.unlinkat(dir, "a")
  expect(Fs.readdirSync(at())).toEqual(["b", "c", "d", "file"])
})

needs(namespaces, tool("stat")).live("a device node keeps a wide number, and one too wide is refused", function* () {
  const at = yield* folder
  yield* Sys.mknod(at("device"), C.S_IFCHR, Sys.makedev(0xfed, 0xcba98))
  expect(witness("stat", "-c", "%F %t:%T", at("device"))).toBe("character special file fed:cba98")
  expect(yield* tagOf(Sys.mknod(at("wide"), C.S_IFCHR, Sys.makedev(0x1000, 0)))).toBe("EINVAL")
})

live("getdents64 gives each entry's type, inode and place", function* () {
  const { at, dir } = yield* place
  Fs.symlinkSync("file", at("soft"))
  const entries = yield* Sys.getdents64(dir)
  expect(Object.fromEntries(entries.map(({ name, type }) => [name, type]))).toEqual({
    ".": "Directory",
    "..": "Directory",
    file: "File",
    soft: "SymbolicLink"
  })
  expect(entries.find(({ name }) => name === "file").ino).toBe(Fs.statSync(at("file"), { bigint: true }).ino)
  expect(yield* Sys.getdents64(dir)).toEqual([])
  yield* Sys.lseek(dir, entries[1].off)
  expect(yield* tagOf(Sys.getdents64(dir, 4))).toBe("EINVAL")
  expect(yield* Sys.getdents64(dir)).toEqual(entries.slice(2))
  expect(yield* tagOf(Sys.getdents64(yield* Sys.open(at("file"))))).toBe("ENOTDIR")
})

live("a directory streams whole over several reads, and its descriptor closes with the stream", function* () {
  const { at, dir } = yield* place
  for (let i = 0; i < 400; i++) Fs.linkSync(at("file"), at(String(i).padEnd(255, "n")))
  const before = descriptors()
  for (const directory of [at(), dir]) {
    const entries = yield* Stream.runCollect(Sys.direntStream(directory))
    expect(entries.map(({ name }) => name).toSorted()).toEqual(Fs.readdirSync(at()).toSorted())
  }
  yield* Stream.runHead(Sys.direntStream(at()))
  expect(descriptors()).toEqual(before)
  expect(yield* tagOf(Stream.runDrain(Sys.direntStream(at("file"))))).toBe("ENOTDIR")
})

live("listing a file named 0xff gives a name that lstat and unlink accept", function* () {
  const at = yield* folder
  Fs.writeFileSync(Buffer.concat([Buffer.from(`${at()}/`), Buffer.of(0xff)]), "abc")
  const [{ name }] = yield* Stream.runCollect(Sys.direntStream(at()))
  expect((yield* Sys.lstat(at(name))).size).toBe(3n)
  expect(yield* Sys.realpath(at(name))).toBe(at(name))
  yield* Sys.unlink(at(name))
  expect(Fs.readdirSync(at())).toEqual([])
})

live("the working directory and the umask change for the process, and Node sees it", function* () {
  const at = yield* folder
  Fs.mkdirSync(at("inner"))
  const outcome = yield* Effect.promise(() =>
    runChild(new URL("programs/process.ts", import.meta.url), { args: [at()] })
  )
  expect(outcome).toMatchObject({ code: 0, stderr: "" })
  expect(JSON.parse(outcome.stdout)).toEqual({
    chdir: [at(), at()],
    fchdir: [at("inner"), at("inner")],
    umask: [0o027, 0o700],
    failures: ["ENOENT", "ENOTDIR", "EINVAL", "ENOENT"],
    worker: "EOPNOTSUPP"
  })
})

needs(kernel(5, 12)).live("openat2 creates files, and keeps a path beneath its directory", function* () {
  const { at, dir } = yield* place
  Fs.symlinkSync("/file", at("absolute"))
  const made = yield* Sys.openat2(dir, "new", { flags: [C.O_CREAT, C.O_WRONLY], mode: 0o600 })
  expect([Fs.statSync(at("new")).mode, kernelFlags(made) & C.O_CLOEXEC]).toEqual([0o100600, C.O_CLOEXEC])
  expect(text(yield* Sys.read(yield* Sys.openat2(dir, "absolute", { resolve: C.RESOLVE_IN_ROOT }), 9))).toBe("data")
  const failing = [
    Sys.openat2(dir, "../x", { resolve: C.RESOLVE_BENEATH }),
    Sys.openat2(dir, "absolute", { resolve: C.RESOLVE_NO_SYMLINKS }),
    Sys.openat2(dir, "never looked up", { resolve: C.RESOLVE_CACHED }),
    Sys.openat2(dir, "file", { mode: 0o600 }),
    Sys.openat2(dir, "file", [C.O_RDWR])
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EXDEV", "ELOOP", "EAGAIN", "EINVAL", "EINVAL"])
})

needs(kernel(5, 12)).live("openat2 waits for the reader of a FIFO", function* () {
  const { at, dir } = yield* place
  yield* Sys.mkfifo(at("fifo"))
  const opening = yield* Effect.forkChild(Sys.openat2(dir, "fifo", { flags: C.O_WRONLY }), { startImmediately: true })
  const reader = yield* Sys.open(at("fifo"), C.O_NONBLOCK)
  yield* Sys.write(yield* Fiber.join(opening), "hi")
  expect(text(yield* Sys.read(reader, 9))).toBe("hi")
})

needs(namespaces).live("a handle opens its file after a rename, and goes stale with it", function* () {
  const { at, dir } = yield* place
  const { handle, mountId } = yield* Sys.name_to_handle_at(dir, "file")
  expect(Fs.readFileSync(`/proc/self/fdinfo/${numberOf(dir)}`, "utf8")).toContain(`mnt_id:\t${mountId}\n`)
  Fs.renameSync(at("file"), at("moved"))
  const read = Effect.scoped(Effect.flatMap(Sys.open_by_handle_at(dir, handle), (fd) => Sys.read(fd, 9)))
  expect(text(yield* read)).toBe("data")
  Fs.unlinkSync(at("moved"))
  const failing = [
    read,
    Sys.name_to_handle_at(dir, "moved"),
    Sys.open_by_handle_at(dir, { type: 1, bytes: new Uint8Array(129) })
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["ESTALE", "ENOENT", "EINVAL"])
})
