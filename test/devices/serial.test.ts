import { spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import { Effect, Fiber } from "effect"
import { TestClock } from "effect/testing"
import { Terminal } from "effect-linux/devices"
import { expect } from "vitest"
import { numberOf } from "../ioctl/support.ts"
import { intercepting } from "../support/faults.ts"
import { compile, tagOf, until, witness } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { gcc, needs, tool } from "../support/requirements.ts"

const modes = (path) => witness("stty", "-F", path, "-a").split(/\s+/)

/** A pty that also answers some ioctls as a serial port would. */
const port = (handlers) => {
  const byNumber = new Map(Object.entries(handlers).map(([name, handler]) => [numberOf(name), handler]))
  const answer = ({ name }, [, request, bytes]) =>
    name === "ioctl"
      ? { result: byNumber.get(request)?.(bytes.buffer && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)) }
      : undefined
  return Effect.map(intercepting(answer, Terminal.openPty()), ({ slave }) => slave)
}

needs(tool("stty")).live("stty sees the rate, stop bits and flow control, until the scope closes", function* () {
  const { path, slave } = yield* Terminal.openPty()
  const before = modes(path)
  for (const [flowControl, shown] of [
    ["hardware", ["crtscts", "-ixon"]],
    ["software", ["-crtscts", "ixon", "ixoff"]],
    ["none", ["-crtscts", "-ixon"]]
  ]) {
    const wanted = { baudRate: 115200, dataBits: 8, parity: "none", stopBits: 2, flowControl }
    const [got, seen] = yield* Effect.scoped(
      Effect.all([Terminal.setSerial(slave, wanted), Effect.sync(() => modes(path))])
    )
    expect([got, seen]).toEqual([wanted, expect.arrayContaining(["115200", "cstopb", "clocal", ...shown])])
    expect(modes(path)).toEqual(before)
  }
})

needs(gcc("asm/termbits.h")).live("a rate that is not standard reaches the kernel", function* () {
  const program = yield* compile(`
    #include <asm/termbits.h>
    #include <fcntl.h>
    #include <stdio.h>
    #include <sys/ioctl.h>
    int main(int count, char **args) {
      struct termios2 t;
      if (ioctl(open(args[1], O_RDONLY | O_NOCTTY), TCGETS2, &t)) return 1;
      printf("%u %u", t.c_ispeed, t.c_ospeed);
    }`)
  const { path, slave } = yield* Terminal.openPty()
  yield* Terminal.setSerial(slave, { baudRate: 31250 })
  yield* Terminal.rawMode(slave)
  expect([witness(program, path), (yield* Terminal.serial(slave)).baudRate]).toEqual(["31250 31250", 31250])
})

live("a setting that the driver ignores is an error, and nothing changes", function* () {
  const { slave } = yield* Terminal.openPty()
  const before = yield* Terminal.serial(slave)
  const error = yield* Effect.flip(Terminal.setSerial(slave, { baudRate: 9600, parity: "even" }))
  expect([error.detail, yield* Terminal.serial(slave)]).toEqual([
    "the driver does not support parity even, and chose none",
    before
  ])
})

live("parity and data bits are encoded as termios(3) says", function* () {
  let stored
  const fake = yield* port({
    TCSETS2: (bytes) => ((stored = Buffer.from(bytes)), 0),
    TCGETS2: (bytes) => stored && (stored.copy(bytes), 0)
  })
  const [PARENB, PARODD, CMSPAR, CSIZE] = [0o400, 0o1000, 0o10000000000, 0o60]
  for (const [parity, dataBits, bits] of [
    ["even", 7, PARENB | 0o40],
    ["odd", 6, PARENB | PARODD | 0o20],
    ["mark", 5, PARENB | PARODD | CMSPAR],
    ["space", 8, PARENB | CMSPAR | 0o60],
    ["none", 8, 0o60]
  ]) {
    expect(yield* Terminal.setSerial(fake, { parity, dataBits })).toMatchObject({ parity, dataBits })
    expect(stored.readUInt32LE(8) & (PARENB | PARODD | CMSPAR | CSIZE)).toBe(bits)
  }
})

live("modem lines are read, set and put back without being replayed", function* () {
  const [DTR, RTS, CTS, RI] = [0x2, 0x4, 0x20, 0x80]
  const history = [DTR | CTS | RI]
  const change = (how) => (bytes) => (history.push(how(history.at(-1), bytes.readInt32LE())), 0)
  const fake = yield* port({
    TIOCMGET: (bytes) => (bytes.writeInt32LE(history.at(-1)), 0),
    TIOCMBIS: change((lines, bits) => lines | bits),
    TIOCMBIC: change((lines, bits) => lines & ~bits)
  })
  expect(yield* Terminal.modemLines(fake)).toEqual({
    dtr: true,
    rts: false,
    cts: true,
    dsr: false,
    dcd: false,
    ri: true
  })
  yield* Effect.scoped(
    Effect.forEach([{ dtr: false }, { dtr: true }, { rts: true }], (lines) => Terminal.setModemLines(fake, lines))
  )
  expect(history.map((lines) => lines & (DTR | RTS))).toEqual([DTR, 0, DTR, DTR | RTS, DTR | RTS, DTR])
  expect(yield* tagOf(Terminal.modemLines((yield* Terminal.openPty()).slave))).toBe("ENOTTY")
})

live("drain waits for the queue on the real clock, and can be interrupted while the line is stalled", function* () {
  let [unsent, asked, drained] = [100, 0, 0]
  const fake = yield* port({
    TIOCOUTQ: (bytes) => (asked++, bytes.writeInt32LE(unsent), 0),
    TCSBRK: () => (drained++, 0)
  })
  const [stalled, patient] = yield* Effect.replicateEffect(
    Effect.forkChild(Effect.provide(Terminal.drain(fake), TestClock.layer())),
    2
  )
  yield* until(() => asked > 4)
  yield* Fiber.interrupt(stalled)
  expect(drained).toBe(0)
  unsent = 0
  yield* Fiber.join(patient)
  expect(drained).toBe(1)
})

live("exclusive use keeps others out until the scope closes", function* () {
  const { path, slave } = yield* Terminal.openPty()
  Fs.chmodSync(path, 0o666)
  // Root is never kept out.
  const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {}
  const opening = () =>
    spawnSync("sh", ["-c", ': <"$0"', path], { ...user, cwd: "/", env: { LC_ALL: "C" }, encoding: "utf8" }).stderr
  expect(yield* Effect.scoped(Effect.map(Terminal.exclusive(slave), opening))).toContain("busy")
  expect(opening()).toBe("")
})

needs(tool("stty")).live("rawMode keeps software flow control only where it was chosen", function* () {
  const { path, slave } = yield* Terminal.openPty()
  const raw = Effect.scoped(Effect.map(Terminal.rawMode(slave), () => modes(path)))
  expect(yield* raw).toEqual(expect.arrayContaining(["-icanon", "-ixon", "-ixoff"]))
  yield* Terminal.setSerial(slave, { flowControl: "software" })
  expect(yield* raw).toEqual(expect.arrayContaining(["-icanon", "ixon", "ixoff"]))
})
