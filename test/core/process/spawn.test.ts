import * as Fs from "node:fs"
import { Effect } from "effect"
import { Fd, O_CREAT, O_NONBLOCK, O_RDWR, O_WRONLY, SIGINT, Sys } from "effect-linux/core"
import { Arg, call, libc, returned } from "@effect-linux/core/internal"
import { expect } from "vitest"
import {
  SIGSET_SIZE,
  SPAWN_ACTIONS_SIZE,
  SPAWN_ATTRIBUTES_SIZE
} from "../../../packages/core/src/generated/process/defs.ts"
import { numberOf } from "../../support/descriptor.ts"
import { folder, tagOf, text, until, witness } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { pty } from "../../support/pty.ts"
import { needs, tool } from "../../support/requirements.ts"
import { children, printed, shell, sleeper } from "./support.ts"

live("a child gets its arguments and environment byte for byte", function* () {
  const argv = ["name", "-c", "echo; read line", "a b", "", "$HOME;é", Uint8Array.of(0xff)]
  const [input] = yield* Sys.pipe2()
  const [output, writeEnd] = yield* Sys.pipe2()
  const { pid } = yield* Sys.posix_spawn("/bin/sh", argv, {
    env: { A: "x=y", B: Uint8Array.of(0xfe), GONE: undefined, EMPTY: "" },
    actions: [
      { _tag: "Dup2", from: input, to: 0 },
      { _tag: "Dup2", from: writeEnd, to: 1 }
    ]
  })
  yield* Sys.read(output, 1)
  expect(Fs.readFileSync(`/proc/${pid}/cmdline`, "latin1")).toBe(
    "name\0-c\0echo; read line\0a b\0\0$HOME;\xc3\xa9\0\xff\0"
  )
  expect(Fs.readFileSync(`/proc/${pid}/environ`, "latin1")).toBe("A=x=y\0B=\xfe\0EMPTY=\0")
  expect(yield* printed('printf %s "$PATH"')).toBe(process.env.PATH)
})

live("file actions run in order", function* () {
  const at = yield* folder
  const child = yield* shell("pwd; echo error >&2; test -e /proc/$$/fd/0 || echo closed", {
    actions: [
      { _tag: "Chdir", path: at() },
      { _tag: "Open", fd: 1, path: "log", flags: [O_CREAT, O_WRONLY], mode: 0o600 },
      { _tag: "Dup2", from: 1, to: 2 },
      { _tag: "Close", fd: 0 }
    ]
  })
  yield* child.wait
  expect(Fs.readFileSync(at("log"), "utf8")).toBe(`${at()}\nerror\nclosed\n`)
  expect(Fs.statSync(at("log")).mode & 0o777).toBe(0o600)
})

live("descriptors can be given each other's numbers, or their own", function* () {
  const [a, b, c] = yield* Effect.forEach(["null", "zero", "full"], (name) => Sys.open(`/dev/${name}`))
  const pairs = [
    [a, b],
    [b, a],
    [c, c]
  ]
  const actions = pairs.map(([from, to]) => ({ _tag: "Dup2", from, to: numberOf(to) }))
  const links = [a, b, c].map((fd) => `/proc/$$/fd/${numberOf(fd)}`).join(" ")
  expect(yield* printed(`readlink ${links}`, { actions })).toBe("/dev/zero\n/dev/null\n/dev/full\n")
})

live("a child gets a pipe that blocks", function* () {
  const flags = /flags:\s*(\d+)/.exec(yield* printed("cat /proc/$$/fdinfo/1"))[1]
  expect(Number.parseInt(flags, 8) & O_NONBLOCK).toBe(0)
})

live("a child inherits what was made inheritable, but not what other code left open", function* () {
  const fd = yield* Sys.open("/dev/null")
  yield* Effect.acquireRelease(call(libc("dup", [Arg.fd()], { result: returned }), fd), (stray) =>
    Effect.sync(() => Fs.closeSync(stray))
  )
  expect(yield* printed("ls /proc/$$/fd")).toBe("0\n1\n2\n")
  yield* Fd.setInheritable(fd, true)
  expect((yield* printed("ls -v /proc/$$/fd")).trim().split("\n").map(Number)).toEqual([0, 1, 2, numberOf(fd)])
})

live("a child ignores no signal and blocks none, though Node ignores SIGPIPE", function* () {
  const { pid } = yield* sleeper()
  yield* until(() => Fs.readFileSync(`/proc/${pid}/comm`, "utf8") === "sleep\n")
  expect(Fs.readFileSync("/proc/self/status", "utf8")).not.toMatch(/SigIgn:\t0+\n/)
  expect(Fs.readFileSync(`/proc/${pid}/status`, "utf8")).toMatch(/SigBlk:\t0+\nSigIgn:\t0+\n/)
})

live("a child can lead a session with a pty as its controlling terminal", function* () {
  const { master, path } = yield* pty
  const child = yield* shell("echo hello >/dev/tty; exec sleep 600", {
    setsid: true,
    actions: [{ _tag: "Open", fd: 0, path, flags: O_RDWR }]
  })
  expect(text(yield* Sys.readFull(master, 5))).toBe("hello")
  expect([yield* Sys.getsid(child.pid), yield* Sys.getpgid(child.pid)]).toEqual([child.pid, child.pid])
  yield* Sys.write(master, "\x03")
  expect(yield* child.wait).toMatchObject({ _tag: "Killed", signal: SIGINT })
})

live("a child can lead a process group, and another can join it", function* () {
  const leader = yield* shell("echo; exec sleep 600", { pgroup: 0 })
  yield* leader.line
  expect(yield* printed("cut -d' ' -f5 /proc/$$/stat", { pgroup: leader.pid })).toBe(`${leader.pid}\n`)
  expect(yield* Sys.getsid(leader.pid)).toBe(yield* Sys.getsid())
})

live("a program or an action that fails is an error, and leaves no child", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("plain"), "")
  expect(yield* Effect.flip(Sys.posix_spawn(at("missing"), ["x"]))).toMatchObject({
    _tag: "ENOENT",
    syscall: "posix_spawn",
    path: at("missing")
  })
  expect(yield* tagOf(Sys.posix_spawnp("effect-linux-no-such-program", ["x"]))).toBe("ENOENT")
  expect(yield* tagOf(Sys.posix_spawn(at("plain"), ["x"]))).toBe("EACCES")
  expect(yield* tagOf(sleeper({ actions: [{ _tag: "Chdir", path: at("plain") }] }))).toBe("ENOTDIR")
  expect(children()).toEqual([])
})

live("bad arguments are refused by name before anything starts", function* () {
  const at = yield* folder
  witness("mkfifo", at("fifo"))
  const closed = yield* Effect.scoped(Sys.open("/dev/null"))
  const cases = [
    [[], {}, "argv"],
    [["true", "a\0b"], {}, "argv[1]"],
    [["true", "x".repeat(9 << 20)], {}, "at most"],
    [["true"], null, "options"],
    [["true"], { env: { "A=B": "" } }, "a name in env"],
    [["true"], { env: { A: 1 } }, 'env["A"]'],
    [["true"], { grace: NaN }, "grace"],
    [["true"], { killSignal: 0 }, "killSignal"],
    [["true"], { setsid: true, pgroup: 0 }, "pgroup"],
    [["true"], { actions: [{ _tag: "Close", fd: -1 }] }, "actions[0].fd"],
    [["true"], { actions: [{ _tag: "Fork" }] }, "actions[0]._tag"],
    [["true"], { actions: [{ _tag: "Dup2", from: closed, to: 0 }] }, "actions[0].from is closed"],
    [
      ["true"],
      {
        actions: [
          { _tag: "Chdir", path: at() },
          { _tag: "Open", fd: 0, path: "fifo" }
        ]
      },
      "is a FIFO"
    ]
  ]
  for (const [argv, options, detail] of cases) {
    expect((yield* Effect.flip(Sys.posix_spawnp("true", argv, options))).detail).toContain(detail)
  }
  expect(children()).toEqual([])
})

needs(tool("musl-gcc")).live("musl's opaque structs fit the sizes that glibc's headers give", function* () {
  const at = yield* folder
  const sizes = "sizeof(posix_spawnattr_t), sizeof(posix_spawn_file_actions_t), sizeof(sigset_t)"
  Fs.writeFileSync(at("a.c"), `#include <spawn.h>\n#include <stdio.h>\nint main() { printf("%zu %zu %zu", ${sizes}); }`)
  witness("musl-gcc", "-o", at("a"), at("a.c"))
  expect(witness(at("a"))).toBe(`${SPAWN_ATTRIBUTES_SIZE} ${SPAWN_ACTIONS_SIZE} ${SIGSET_SIZE}`)
})
