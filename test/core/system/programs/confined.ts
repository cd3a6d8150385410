import assert from "node:assert/strict"
import { spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Core from "effect-linux/core"
import { fails, play } from "../../process/programs/scenario.ts"

const { AT_FDCWD, Sys } = Core

const namespace = (kind: string, task: string | number = "thread-self"): string =>
  Fs.readlinkSync(`/proc/${task}/ns/${kind}`)

const run = (program: string, ...args: Array<string>): string =>
  spawnSync(program, args, { encoding: "utf8" }).stdout.trim()

const mounted = (path: string, column = "OPTIONS"): string => run("findmnt", "-no", column, "--mountpoint", path)

const inherited = (): string => run("sh", "-c", "ls /proc/$$/fd")
const inheritedAtStart = inherited()

/** Covers the working directory, which the test made, with a tmpfs that has these folders. */
const scratch = Effect.fnUntraced(function* (...folders: Array<string>) {
  for (const kind of ["mnt", "uts"]) assert.notEqual(namespace(kind), namespace(kind, process.ppid))
  const path = process.cwd()
  yield* Sys.mount("scratch", path, "tmpfs", Core.MS_NOEXEC, "size=2m")
  process.chdir(path)
  for (const folder of folders) Fs.mkdirSync(folder)
  return path
})

await play({
  *mounts() {
    const path = yield* scratch("a", "b", "c")
    assert.match(mounted(path, "SOURCE,FSTYPE,OPTIONS"), /^scratch +tmpfs .*noexec.*size=2048k/)
    yield* Sys.mount("a", "b", null, Core.MS_BIND)
    assert.equal(mounted("b", "FSROOT"), "/a")
    yield* Sys.umount2("b")
    assert.equal(mounted("b"), "")
    yield* fails("EINVAL", Sys.umount2("b"))
    yield* fails("ENOENT", Sys.mount(null, "missing", "tmpfs"))
    yield* fails("EINVAL", Sys.mount(null, "a", "tmpfs", [], "rw,".repeat(2000)))

    const context = yield* Sys.fsopen("tmpfs")
    yield* fails("EINVAL", Sys.fsmount(context))
    const refusal = yield* Effect.flip(Sys.fsconfig(context, Core.FSCONFIG_SET_STRING, "colour", "red"))
    assert.match(refusal.message, /^EINVAL.*Unknown parameter 'colour'/)
    // tmpfs takes none of these kinds, and says so only if the call was well formed.
    const kinds = [
      Sys.fsconfig(context, Core.FSCONFIG_SET_BINARY, "size", Uint8Array.of(1)),
      Sys.fsconfig(context, Core.FSCONFIG_SET_PATH, "size", "a"),
      Sys.fsconfig(context, Core.FSCONFIG_SET_FD, "size", yield* Sys.open("/dev/null"))
    ]
    for (const kind of kinds) assert.match((yield* Effect.flip(kind)).message, /Bad value for 'size'/)
    yield* Sys.fsconfig(context, Core.FSCONFIG_SET_STRING, "size", "1m")
    yield* Sys.fsconfig(context, Core.FSCONFIG_SET_FLAG, "sync")
    yield* Sys.fsconfig(context, Core.FSCONFIG_CMD_CREATE)
    const detached = yield* Sys.fsmount(context, Core.MOUNT_ATTR_NOSUID)
    yield* Sys.writeFull(yield* Effect.orDie(Sys.openat(detached, "file", [Core.O_CREAT, Core.O_RDWR])), "early")
    yield* Sys.move_mount(detached, "", AT_FDCWD, "a", Core.MOVE_MOUNT_F_EMPTY_PATH)
    assert.match(mounted("a"), /nosuid.*sync.*size=1024k/)

    const picked = yield* Sys.fspick(AT_FDCWD, "a")
    yield* Sys.fsconfig(picked, Core.FSCONFIG_SET_STRING, "size", "3m")
    yield* Sys.fsconfig(picked, Core.FSCONFIG_CMD_RECONFIGURE)
    assert.match(mounted("a"), /size=3072k/)

    const copy = yield* Sys.open_tree(AT_FDCWD, "a", [Core.OPEN_TREE_CLONE, Core.AT_RECURSIVE])
    const attr = { set: Core.MOUNT_ATTR_RDONLY, clr: Core.MOUNT_ATTR_NOSUID, propagation: Core.MS_UNBINDABLE }
    yield* Sys.mount_setattr(copy, "", Core.AT_EMPTY_PATH, attr)
    yield* Sys.move_mount(copy, "", AT_FDCWD, "b", Core.MOVE_MOUNT_F_EMPTY_PATH)
    assert.match(mounted("b", "OPTIONS,PROPAGATION"), /^ro,(?!.*nosuid).*unbindable/)
    assert.equal(Fs.readFileSync("b/file", "utf8"), "early")

    yield* fails("ENODEV", Sys.fsopen("/no such type"))
    yield* fails("EINVAL", Sys.fspick(AT_FDCWD, "c"))
    yield* fails("ENOENT", Sys.open_tree(AT_FDCWD, "missing"))
    yield* fails("EINVAL", Sys.move_mount(AT_FDCWD, "c", AT_FDCWD, "a"))
    yield* fails("EINVAL", Sys.mount_setattr(AT_FDCWD, "c", [], attr))
    assert.equal(inherited(), inheritedAtStart)
  },

  *roots() {
    yield* scratch("old", "jail")
    yield* fails("ENOENT", Sys.pivot_root("missing", "old"))
    yield* Sys.pivot_root(".", "old")
    assert.deepEqual(Fs.readdirSync("/"), ["jail", "old"])
    yield* fails("ENOENT", Sys.chroot("/missing"))
    yield* Sys.chroot("/jail")
    assert.deepEqual(yield* Effect.promise(() => Fs.promises.readdir("/")), [])
    assert.deepEqual(yield* Sys.getpwuid(12345), Option.none())
  },

  *namespaces() {
    yield* scratch()
    const [first, firstMounts] = [namespace("uts"), namespace("mnt")]
    const [uts, mounts] = [yield* Sys.open("/proc/self/ns/uts"), yield* Sys.open("/proc/self/ns/mnt")]
    yield* Sys.unshare([Core.CLONE_NEWUTS, Core.CLONE_NEWNS])
    assert.notEqual(namespace("uts"), first)
    assert.equal(yield* Effect.promise(() => Fs.promises.readlink("/proc/thread-self/ns/uts")), first)
    yield* Sys.sethostname("inner")
    yield* Sys.setdomainname("realm")
    assert.equal(run("cat", "/proc/sys/kernel/hostname", "/proc/sys/kernel/domainname"), "inner\nrealm")
    assert.equal((yield* Sys.uname()).domainname, "realm")
    for (const set of [Sys.sethostname, Sys.setdomainname]) {
      for (const name of ["x".repeat(65), "a\0b"]) yield* fails("EINVAL", set(name))
    }
    yield* fails("EINVAL", Sys.setns(uts, Core.CLONE_NEWNET))
    yield* Sys.setns(uts, Core.CLONE_NEWUTS)
    yield* Sys.setns(mounts)
    assert.deepEqual([namespace("uts"), namespace("mnt")], [first, firstMounts])
    yield* fails("EINVAL", Sys.unshare(Core.CLONE_NEWUSER))
    yield* Sys.unshare(Core.CLONE_NEWPID)
    const init = yield* Sys.posix_spawn("/bin/sh", ["sh", "-c", "exit $$"])
    assert.deepEqual(yield* init.wait, { _tag: "Exited", pid: init.pid, uid: 0, code: 1 })
  },

  *databases() {
    yield* scratch()
    const members = Array.from({ length: 3000 }, (_, index) => `member${index}`)
    const gids = Array.from({ length: 200 }, (_, index) => 5000 + index)
    const lines = [`crowd:x:4000:${members.join(",")}`, ...gids.map((gid) => `g${gid}:x:${gid}:\xff`)]
    Fs.writeFileSync("group", `${lines.join("\n")}\n`, "latin1")
    yield* Sys.mount("group", "/etc/group", null, Core.MS_BIND)
    assert.deepEqual(Option.getOrThrow(yield* Sys.getgrnam("crowd")).mem, members)
    const [member] = Option.getOrThrow(yield* Sys.getgrgid(5000)).mem
    assert.deepEqual(yield* Sys.getgrouplist(member!, 1), [1, ...gids])
  },

  *landlock() {
    Fs.mkdirSync("allowed")
    for (const path of ["allowed/file", "denied"]) Fs.writeFileSync(path, "")
    assert.ok((yield* Sys.landlock_create_ruleset(Core.LANDLOCK_CREATE_RULESET_VERSION)) >= 1)
    yield* fails("ENOMSG", Sys.landlock_create_ruleset({ handledAccessFs: [] }))
    const ruleset = yield* Sys.landlock_create_ruleset({ handledAccessFs: Core.LANDLOCK_ACCESS_FS_WRITE_FILE })
    const parentFd = yield* Sys.open("allowed", Core.O_PATH)
    const allow = (allowedAccess: Core.Flag<"LANDLOCK_ACCESS_FS">) =>
      Sys.landlock_add_rule(ruleset, Core.LANDLOCK_RULE_PATH_BENEATH, { allowedAccess, parentFd })
    yield* fails("EINVAL", allow(Core.LANDLOCK_ACCESS_FS_EXECUTE))
    yield* allow(Core.LANDLOCK_ACCESS_FS_WRITE_FILE)
    yield* Sys.prctl(Core.PR_SET_NO_NEW_PRIVS, true)
    yield* fails("EBADFD", Sys.landlock_restrict_self(yield* Sys.open("denied")))
    yield* Effect.promise(() => Fs.promises.stat("."))
    yield* Sys.landlock_restrict_self(ruleset)
    Fs.writeFileSync("allowed/file", "x")
    assert.throws(() => Fs.writeFileSync("denied", "x"), { code: "EACCES" })
    assert.equal(run("sh", "-c", "echo x >denied || echo refused"), "refused")
    yield* Sys.threaded(Sys.open("denied", Core.O_WRONLY))
    assert.equal(inherited(), inheritedAtStart)
  }
})
