import * as Fs from "node:fs"
import { Effect, Exit, Fiber, Scope, Stream } from "effect"
import { Flags, Sys } from "effect-linux/core"
import { ECHO, ICANON, ICRNL, IUTF8, Terminal } from "effect-linux/devices"
import { expect } from "vitest"
import { intercepting } from "../support/faults.ts"
import { folder, tagOf, text, until, witness } from "../support/fixtures.ts"
import { descriptors, live } from "../support/live.ts"
import { file, needs, tool } from "../support/requirements.ts"

const withStty = needs(tool("stty"))
const stty = (path, ...args) => witness("stty", "-F", path, ...args)
const modes = (path) => stty(path, "-a").split(/\s+/)

/** Collects what a terminal receives. */
const listen = (terminal) =>
  Effect.gen(function* () {
    let all = ""
    const fiber = yield* Effect.forkChild(
      Stream.runForEach(Terminal.toStream(terminal), (bytes) => Effect.sync(() => (all += text(bytes))))
    )
    return {
      says: (wanted) => until(() => (typeof wanted === "string" ? all.includes(wanted) : wanted.test(all))),
      whole: Effect.map(Fiber.join(fiber), () => all)
    }
  })

live("what is no terminal is a WrongDevice, and is closed at once", function* () {
  const before = descriptors()
  expect(yield* Effect.flip(Terminal.open("/dev/null"))).toMatchObject({
    _tag: "WrongDevice",
    message: '"/dev/null" is not a terminal'
  })
  expect(yield* tagOf(Terminal.open("/dev/urandom"))).toBe("WrongDevice")
  expect(descriptors()).toEqual(before)
  expect(yield* tagOf(Terminal.open((yield* Sys.pipe2())[0]))).toBe("WrongDevice")
})

withStty.live("attributes agree with stty, both ways, and go back", function* () {
  const { path } = yield* Terminal.openPty()
  const terminal = yield* Terminal.open(path)
  stty(path, "-icrnl", "intr", "^A")
  const before = stty(path, "-g")
  const { cc, iflag, lflag } = yield* Terminal.attributes(terminal)
  expect([cc.VINTR, Flags.has(iflag, ICRNL), Flags.has(lflag, [ECHO, ICANON])]).toEqual([1, false, true])
  yield* Effect.scoped(
    Effect.gen(function* () {
      yield* Terminal.setAttributes(terminal, yield* Terminal.attributes(terminal))
      expect(stty(path, "-g")).toBe(before)
      const changes = [{ lflag: { clear: ECHO } }, { iflag: [IUTF8] }, { cc: { VEOF: 2 } }, { cflag: [] }]
      yield* Effect.forEach(changes, (change) => Terminal.setAttributes(terminal, change), { concurrency: "unbounded" })
      expect(modes(path)).toEqual(expect.arrayContaining(["-echo", "icanon", "iutf8", "-ixon", "38400"]))
      expect(stty(path, "-a")).toContain("eof = ^B")
    })
  )
  expect(stty(path, "-g")).toBe(before)
})

withStty.live("raw mode passes every byte, and ends on success, failure and interruption", function* () {
  const { master, path, slave } = yield* Terminal.openPty()
  const before = stty(path, "-g")
  const everyByte = Uint8Array.from({ length: 256 }, (_, byte) => byte)
  for (const end of [Effect.void, Effect.fail("no"), Effect.interrupt]) {
    const got = []
    const body = Effect.gen(function* () {
      yield* Terminal.rawMode(slave)
      for (const [from, to] of [
        [master, slave],
        [slave, master]
      ]) {
        yield* Stream.run(Stream.make(everyByte), Terminal.toSink(from))
        got.push(yield* Sys.readFull(to.fd, 256))
      }
      yield* end
    })
    yield* Fiber.await(yield* Effect.forkChild(Effect.scoped(body)))
    expect([got, stty(path, "-g")]).toEqual([[everyByte, everyByte], before])
  }
})

needs(file("/sys/dev/char/1:5")).live("another driver's node is not opened to find that out", function* () {
  const opened = []
  const watch = ({ name }, args) => void (name === "open" && opened.push(args[1]))
  expect(yield* tagOf(intercepting(watch, Terminal.open("/dev/zero")))).toBe("WrongDevice")
  yield* intercepting(watch, Terminal.open("/dev/ptmx"))
  expect(opened).toEqual(["/dev/ptmx"])
})

live("a terminal that has hung up or was closed has nothing to undo", function* () {
  for (const end of ["master", "slave"]) {
    const pty = yield* Terminal.openPty()
    const body = Effect.all([Terminal.rawMode(pty.slave), Terminal.exclusive(pty.slave), Sys.close(pty[end].fd)])
    expect((yield* Effect.exit(Effect.scoped(body)))._tag).toBe("Success")
  }
})

withStty.live("many changes of the window size are undone in one step", function* () {
  let calls = 0
  const { master, path } = yield* intercepting(
    ({ name }) => void (calls += Number(name === "ioctl")),
    Terminal.openPty({ size: { rows: 5, columns: 6 } })
  )
  yield* Effect.scoped(
    Effect.gen(function* () {
      for (let rows = 1; rows <= 50; rows++) yield* Terminal.setWindowSize(master, { rows, columns: 132, xPixels: 9 })
      expect(stty(path, "size")).toBe("50 132")
      expect(yield* Terminal.windowSize(master)).toEqual({ rows: 50, columns: 132, xPixels: 9, yPixels: 0 })
      calls = 0
    })
  )
  expect([stty(path, "size"), calls]).toEqual(["5 6", 1])
})

live("flush drops what was not read", function* () {
  const { master, slave } = yield* Terminal.openPty()
  yield* Sys.writeFull(master.fd, "stale\n")
  // The echo shows that the line has arrived.
  yield* Sys.readFull(master.fd, 7)
  yield* Terminal.flush(slave, "input")
  yield* Sys.writeFull(master.fd, "fresh\n")
  yield* Terminal.drain(master)
  expect(text(yield* Sys.read(slave.fd, 100))).toBe("fresh\n")
})

withStty.live("a shell on a pty has it as its controlling terminal", function* () {
  const cwd = (yield* folder)()
  const env = { PATH: process.env.PATH, PS1: "ready> " }
  const shell = yield* Terminal.spawn("sh", [], { cwd, env, size: { rows: 11, columns: 222 } })
  const { says, whole } = yield* listen(shell.master)
  const type = (keys) => Sys.writeFull(shell.master.fd, keys)
  yield* says("ready> ")
  yield* type('echo "[$(tty) $(stty size </dev/tty) $PWD]"\n')
  yield* says(`[${shell.path} 11 222 ${cwd}]`)
  yield* type("sh -c 'trap \"echo resized$?; exec cat\" WINCH; echo armed$?; while :; do sleep 0.02; done'\n")
  yield* says("armed0")
  yield* Terminal.setWindowSize(shell.master, { rows: 12, columns: 222 })
  yield* says("resized0")
  yield* type("\u0003")
  yield* says(/resized0.*ready> /s)
  yield* type("exit 7\n")
  expect(yield* shell.wait).toMatchObject({ code: 7 })
  expect(yield* whole).toContain("exit 7")
})

live("all that a program wrote arrives before the stream ends", function* () {
  const { master } = yield* Terminal.spawn("seq", ["20000"])
  expect((yield* (yield* listen(master)).whole).trimEnd().split("\r\n")).toEqual(
    Array.from({ length: 20000 }, (_, i) => `${i + 1}`)
  )
})

live("closing the scope hangs up on a shell", function* () {
  const shell = yield* Effect.scoped(Terminal.spawn("sh", ["-i"], { grace: "1 minute" }))
  expect(Fs.existsSync(`/proc/${shell.pid}`)).toBe(false)
})

live("bad arguments are refused by name, and change nothing", function* () {
  const { slave } = yield* Terminal.openPty()
  const [attributes, open] = [yield* Terminal.attributes(slave), descriptors()]
  for (const [call, why] of [
    [Terminal.setAttributes(slave, { lflags: [] }), 'not "lflags"'],
    [Terminal.setAttributes(slave, { lflag: [], iflag: { set: "IXON" } }), "iflag.set must be"],
    [Terminal.setAttributes(slave, { lflag: null }), "lflag must be"],
    [Terminal.setAttributes(slave, { cc: { VMIN: 256 } }), "VMIN must be"],
    [Terminal.setWindowSize(slave, { rows: 1 }), "columns must be"],
    [Terminal.setSerial(slave, { baudRate: 0 }), "baudRate must be"],
    [Terminal.setSerial(slave, { parity: "EVEN" }), "parity must be"],
    [Terminal.flush(slave), "queue must be"],
    [Terminal.flush(slave, "constructor"), "queue must be"],
    [Terminal.rawMode(null), "fd must be"],
    [Terminal.openPty({ size: null }), "rows must be"],
    [Terminal.spawn("sh", "-i"), "args must be"],
    [Terminal.spawn("no-such-program-here"), "ENOENT"]
  ]) {
    expect((yield* Effect.flip(call)).message).toContain(why)
  }
  expect([yield* Terminal.attributes(slave), descriptors()]).toEqual([attributes, open])
})

withStty.live("overlapping scopes keep their settings, and the last to close puts everything back", function* () {
  const { path, slave } = yield* Terminal.openPty()
  const before = stty(path, "-g")
  const changes = [
    [Terminal.rawMode(slave), "-icanon"],
    [Terminal.setSerial(slave, { baudRate: 9600 }), "9600"],
    [Terminal.setAttributes(slave, { iflag: { set: IUTF8 } }), "iutf8"]
  ]
  for (const opening of ["012", "0120"]) {
    for (const closing of ["012", "021", "102", "120", "201", "210"]) {
      const scopes = changes.map(() => Scope.makeUnsafe())
      for (const i of opening) yield* Scope.provide(changes[i][0], scopes[i])
      const held = new Set(opening)
      for (const i of closing) {
        yield* Scope.close(scopes[i], Exit.void)
        held.delete(i)
        expect(modes(path)).toEqual(expect.arrayContaining([...held].map((j) => changes[j][1])))
      }
      expect(stty(path, "-g")).toBe(before)
    }
  }
})
