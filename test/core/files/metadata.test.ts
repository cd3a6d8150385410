import * as Fs from "node:fs"
import { Effect, Option } from "effect"
import * as C from "effect-linux/core"
import { AT_FDCWD, Flags, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { kernelFlags, numberOf } from "../../support/descriptor.ts"
import { intercepting } from "../../support/faults.ts"
import { folder, tagOf, text, witness } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { command, needs, root, tool } from "../../support/requirements.ts"

const place = Effect.gen(function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "data", { mode: 0o600 })
  Fs.symlinkSync("file", at("soft"))
  const dir = yield* Sys.open(at(), C.O_DIRECTORY)
  return { at, dir, fd: yield* Sys.open(at("file"), C.O_RDWR), pathOnly: yield* Sys.open(at("file"), C.O_PATH) }
})

live("access and faccessat answer for each mode", function* () {
  const { at, dir } = yield* place
  Fs.symlinkSync("none", at("dangling"))
  yield* Sys.access(at("file"), [C.R_OK, C.W_OK])
  yield* Sys.faccessat(dir, "dangling", C.F_OK, C.AT_SYMLINK_NOFOLLOW)
  const failing = [
    Sys.access(at("file"), C.X_OK),
    Sys.access(at("dangling")),
    Sys.faccessat(dir, "file", C.X_OK, C.AT_EACCESS)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EACCES", "ENOENT", "EACCES"])
})

live("the chmod calls set permissions", function* () {
  const { at, dir, fd, pathOnly } = yield* place
  const changes = [Sys.chmod(at("file"), 0o4751), Sys.fchmod(fd, [C.S_IRUSR]), Sys.fchmodat(dir, "soft", 0o640)]
  expect(
    yield* Effect.forEach(
      changes,
      Effect.map(() => Fs.statSync(at("file")).mode & 0o7777)
    )
  ).toEqual([0o4751, 0o400, 0o640])
  const failing = [
    Sys.chmod(at("none"), 0),
    Sys.fchmod(pathOnly, 0),
    Sys.fchmodat(dir, "soft", 0, C.AT_SYMLINK_NOFOLLOW)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["ENOENT", "EBADF", "EOPNOTSUPP"])
})

needs(root).live("the chown calls set owners, and leave an id of -1", function* () {
  const { at, dir, fd, pathOnly } = yield* place
  const owners = () =>
    ["file", "soft"]
      .map((name) => Fs.lstatSync(at(name)))
      .map(({ gid, uid }) => `${uid}:${gid}`)
      .join(" ")
  const changes = [
    Sys.chown(at("soft"), 1, 2),
    Sys.fchown(fd, -1, 3),
    Sys.lchown(at("soft"), 4, 5),
    Sys.fchownat(dir, "soft", 6, -1, C.AT_SYMLINK_NOFOLLOW)
  ]
  expect(yield* Effect.forEach(changes, Effect.map(owners))).toEqual(["1:2 0:0", "1:3 0:0", "1:3 4:5", "1:3 6:5"])
  const failing = [
    Sys.chown(at("none"), 0, 0),
    Sys.fchown(pathOnly, 0, 0),
    Sys.lchown(at("file", "x"), 0, 0),
    Sys.fchownat(dir, "none", 0, 0)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["ENOENT", "EBADF", "ENOTDIR", "ENOENT"])
})

live("times are set to the nanosecond, before 1970 too, and one left out stays", function* () {
  const { at, dir, fd, pathOnly } = yield* place
  const status = (name = "file") => Fs.lstatSync(at(name), { bigint: true })
  yield* Sys.utimensat(dir, "file", { atimeNs: -1_500_000_001n, mtimeNs: 1_000_000_000_123_456_789n })
  expect(status()).toMatchObject({ atimeNs: -1_500_000_001n, mtimeNs: 1_000_000_000_123_456_789n })
  yield* Sys.futimens(fd, { mtimeNs: C.UTIME_NOW })
  expect(status()).toMatchObject({ atimeNs: -1_500_000_001n, mtimeNs: status().ctimeNs })
  yield* Sys.utimensat(dir, "soft", yield* Sys.fstat(fd), C.AT_SYMLINK_NOFOLLOW)
  expect(status("soft").atimeNs).toBe(-1_500_000_001n)
  yield* Sys.futimens(fd)
  expect(status().atimeNs).toBe(status().ctimeNs)
  const failing = [Sys.utimensat(dir, "none"), Sys.futimens(pathOnly), Sys.futimens(fd, { mtimeNs: Date.now() })]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["ENOENT", "EBADF", "EINVAL"])
})

live("statx agrees with Node, and has nothing for what a file system does not know", function* () {
  const { at, dir } = yield* place
  const { atimeNs, birthtimeNs, blocks, ctimeNs, dev, ino, mode, mtimeNs, size } = Fs.statSync(at("file"), {
    bigint: true
  })
  const status = yield* Sys.statx(dir, "soft")
  expect(status).toMatchObject({ type: "File", mode: Number(mode), atimeNs, blocks, ctimeNs, dev, ino, mtimeNs, size })
  expect(status).toMatchObject(yield* Sys.stat(at("file")))
  expect(Option.getOrElse(status.btimeNs, () => 0n)).toBe(birthtimeNs)
  expect(Flags.has(status.mask, C.STATX_BASIC_STATS)).toBe(true)
  expect((yield* Sys.statx(dir, "soft", C.AT_SYMLINK_NOFOLLOW, C.STATX_TYPE)).type).toBe("SymbolicLink")
  expect((yield* Sys.statx(AT_FDCWD, "/dev/null")).rdev).toBe(Fs.statSync("/dev/null", { bigint: true }).rdev)
  expect((yield* Sys.statx(AT_FDCWD, "/proc/version")).btimeNs).toEqual(Option.none())
  expect(yield* tagOf(Sys.statx(dir, "none"))).toBe("ENOENT")
})

needs(tool("stat")).live("statfs and fstatfs agree with stat(1)", function* () {
  const { at, fd } = yield* place
  for (const { blocks, bsize, frsize, namelen, type } of [yield* Sys.statfs(at()), yield* Sys.fstatfs(fd)]) {
    expect(`${type.toString(16)} ${bsize} ${frsize} ${blocks} ${namelen}`).toBe(
      witness("stat", "-f", "-c", "%t %s %S %b %l", at())
    )
  }
  yield* Sys.close(fd)
  expect([yield* tagOf(Sys.statfs(at("none"))), yield* tagOf(Sys.fstatfs(fd))]).toEqual(["ENOENT", "EBADF"])
})

live("truncate and fallocate size, reserve and punch", function* () {
  const { at, dir, fd } = yield* place
  yield* Sys.truncate(at("file"), 2)
  expect(Fs.readFileSync(at("file"), "utf8")).toBe("da")
  yield* Sys.fallocate(fd, [], 0, 1 << 20)
  expect(Fs.statSync(at("file"))).toMatchObject({ size: 1 << 20, blocks: expect.toSatisfy((count) => count >= 2048) })
  yield* Sys.fallocate(fd, [C.FALLOC_FL_PUNCH_HOLE, C.FALLOC_FL_KEEP_SIZE], 1, 1)
  expect(Fs.readFileSync(at("file"), "utf8").slice(0, 2)).toBe("d\0")
  expect([yield* tagOf(Sys.truncate(at(), 0)), yield* tagOf(Sys.fallocate(dir, [], 0, 1))]).toEqual(["EISDIR", "EBADF"])
})

live("advice and syncs reach the kernel on a thread, and fail on what is no file", function* () {
  const seen = []
  const { fd, pathOnly } = yield* intercepting(
    ({ name }, _, threaded) => ({ after: (result) => threaded && seen.push([name, result]) }),
    place
  )
  const calls = (file) => [
    Sys.fadvise(file, 0, 0, C.POSIX_FADV_DONTNEED),
    Sys.readahead(file, 0, 4096),
    Sys.sync_file_range(file, 0, 0, [C.SYNC_FILE_RANGE_WRITE, C.SYNC_FILE_RANGE_WAIT_AFTER])
  ]
  yield* Effect.all(calls(fd))
  expect(seen).toEqual([
    ["fadvise", 0],
    ["readahead", 0],
    ["sync_file_range", 0]
  ])
  const [pipe] = yield* Sys.pipe2()
  expect(yield* Effect.forEach([...calls(pipe), Sys.syncfs(pathOnly)], tagOf)).toEqual([
    "ESPIPE",
    "EINVAL",
    "ESPIPE",
    "EBADF"
  ])
})

live(
  "sync and syncfs run on a thread",
  function* () {
    const seen = []
    const syncs = Effect.andThen(Effect.flatMap(Sys.memfd_create("file"), Sys.syncfs), Sys.sync())
    yield* intercepting(
      ({ name }, _, threaded) => ({ after: (result) => threaded && seen.push([name, result]) }),
      syncs
    )
    expect(seen).toEqual([
      ["syncfs", 0],
      ["sync", 0]
    ])
  },
  120_000
)

// Before Linux 6.6, tmpfs has none.
const userAttributes = command(
  "setfattr, and user attributes on temporary files",
  "sh",
  "-c",
  'f=$(mktemp) && setfattr -n user.a "$f"; s=$?; rm -f "$f"; exit $s'
)

for (const prefix of ["", "l", "f"]) {
  needs(userAttributes).live(`${prefix}setxattr and its relatives agree with getfattr`, function* () {
    const { at, fd, pathOnly } = yield* place
    const [get, set, list, remove] = ["get", "set", "list", "remove"].map((verb) => Sys[`${prefix}${verb}xattr`])
    const [file, bad] = prefix === "f" ? [fd, pathOnly] : [at("file"), at("none")]
    const ours = Effect.map(list(file), (names) => names.filter((name) => name.startsWith("user.")).toSorted())
    expect(yield* ours).toEqual([])
    yield* set(file, "user.é", Uint8Array.of(0, 255, 1), C.XATTR_CREATE)
    yield* set(file, "user.empty", "")
    expect(witness("getfattr", "--absolute-names", "-e", "hex", "-n", "user.é", at("file"))).toContain("=0x00ff01")
    witness("setfattr", "-n", "user.theirs", "-v", "value", at("file"))
    expect([text(yield* get(file, "user.theirs")), text(yield* get(file, "user.empty"))]).toEqual(["value", ""])
    yield* remove(file, "user.theirs")
    expect(yield* ours).toEqual(["user.empty", "user.é"])
    const failing = [
      get(file, "user.theirs"),
      set(file, "user.é", "", C.XATTR_CREATE),
      remove(file, "user.theirs"),
      list(bad)
    ]
    expect(yield* Effect.forEach(failing, tagOf)).toEqual([
      "ENODATA",
      "EEXIST",
      "ENODATA",
      prefix === "f" ? "EBADF" : "ENOENT"
    ])
  })
}

needs(userAttributes).live("the l forms of the attribute calls stop at a symbolic link", function* () {
  const { at } = yield* place
  yield* Sys.setxattr(at("soft"), "user.a", "1")
  expect(yield* Sys.llistxattr(at("soft"))).not.toContain("user.a")
  const failing = [
    Sys.lgetxattr(at("soft"), "user.a"),
    Sys.lsetxattr(at("soft"), "user.a", ""),
    Sys.lremovexattr(at("soft"), "user.a")
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["ENODATA", "EPERM", "EPERM"])
})

live("a memory file is close-on-exec, and obeys its seals", function* () {
  const fd = yield* Sys.memfd_create("notes", C.MFD_ALLOW_SEALING)
  yield* Sys.writeFull(fd, "hello")
  const path = `/proc/self/fd/${numberOf(fd)}`
  expect([Fs.readlinkSync(path), Fs.readFileSync(path, "utf8")]).toEqual(["/memfd:notes (deleted)", "hello"])
  expect(kernelFlags(fd) & C.O_CLOEXEC).toBe(C.O_CLOEXEC)
  yield* Sys.fcntl(fd, C.F_ADD_SEALS, [C.F_SEAL_WRITE, C.F_SEAL_SHRINK])
  expect(yield* Sys.fcntl(fd, C.F_GET_SEALS)).toBe(C.F_SEAL_WRITE | C.F_SEAL_SHRINK)
  const unsealable = yield* Sys.memfd_create("plain")
  const failing = [
    Sys.write(fd, "x"),
    Sys.ftruncate(fd, 0),
    Sys.fcntl(unsealable, C.F_ADD_SEALS, C.F_SEAL_GROW),
    Sys.memfd_create("x".repeat(250))
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EPERM", "EPERM", "EPERM", "EINVAL"])
})
