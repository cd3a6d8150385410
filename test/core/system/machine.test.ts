import * as Fs from "node:fs"
import * as Os from "node:os"
import { Effect, Option } from "effect"
import * as Core from "effect-linux/core"
import { failure } from "@effect-linux/core/internal"
import { expect } from "vitest"
import { intercepting } from "../../support/faults.ts"
import { tagOf, witness } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { needs, tool } from "../../support/requirements.ts"

const { Sys } = Core

live("uname agrees with the uname program", function* () {
  const names = yield* Sys.uname()
  expect([names.sysname, names.nodename, names.release, names.version].join(" ")).toBe(witness("uname", "-snrv"))
  expect(names.machine).toBe(Os.machine())
})

live("sysinfo agrees with /proc", function* () {
  const loadBefore = Os.loadavg()[2]
  const uptime = Math.floor(Number.parseFloat(Fs.readFileSync("/proc/uptime", "utf8")))
  const info = yield* Sys.sysinfo()
  expect(Fs.readFileSync("/proc/meminfo", "utf8")).toMatch(new RegExp(`MemTotal: +${info.totalram / 1024n} kB`))
  expect(info.uptime).toBeGreaterThanOrEqual(uptime)
  expect(info.uptime).toBeLessThanOrEqual(Os.uptime() + 2)
  expect(Math.min(...[loadBefore, Os.loadavg()[2]].map((load) => Math.abs(load - info.loads[2])))).toBeLessThan(0.05)
})

needs(tool("getconf")).live("sysconf agrees with getconf", function* () {
  for (const name of ["PAGESIZE", "CLK_TCK", "NGROUPS_MAX", "HOST_NAME_MAX", "OPEN_MAX"]) {
    expect(yield* Sys.sysconf(Reflect.get(Core, `_SC_${name}`))).toEqual(Option.some(Number(witness("getconf", name))))
  }
  expect([yield* Sys.sysconf(Core._SC_SYMLOOP_MAX), witness("getconf", "SYMLOOP_MAX")]).toEqual([
    Option.none(),
    "undefined"
  ])
  expect(yield* tagOf(Sys.sysconf(99_999))).toBe("EINVAL")
})

live("getrandom fills all that it gives", function* () {
  expect(yield* Sys.getrandom(32)).not.toEqual(yield* Sys.getrandom(32))
  for (const count of [1, 1000, 5_000_000]) {
    const bytes = yield* Sys.getrandom(count)
    expect(bytes.length).toBe(count)
    expect(Buffer.from(bytes.buffer).includes(Buffer.alloc(16))).toBe(false)
  }
  expect(yield* tagOf(Sys.getrandom(1, [Core.GRND_INSECURE, Core.GRND_RANDOM]))).toBe("EINVAL")
  expect(yield* tagOf(Sys.getrandom(2 ** 31))).toBe("EINVAL")
})

live("getrandom takes a count of zero", function* () {
  expect(yield* Sys.getrandom(0, Core.GRND_NONBLOCK)).toEqual(new Uint8Array())
})

live("getrandom waits for the generator unless told not to, and goes on after a short answer", function* () {
  const unseeded = (tries) => () => (tries-- > 0 ? { result: failure("EAGAIN") } : { limit: 100 })
  expect(yield* tagOf(intercepting(unseeded(1), Sys.getrandom(8, Core.GRND_NONBLOCK)))).toBe("EAGAIN")
  const bytes = yield* intercepting(unseeded(3), Sys.getrandom(777))
  expect(new Set(bytes.subarray(700)).size).toBeGreaterThan(30)
})

needs(tool("getent")).live("users and groups agree with getent", function* () {
  const entries = (database) =>
    witness("getent", database)
      .split("\n")
      .slice(0, 50)
      .map((line) => line.split(":"))
  for (const [name, passwd, uid, gid, gecos, dir, shell] of entries("passwd")) {
    const user = Option.some({ name, passwd, uid: Number(uid), gid: Number(gid), gecos, dir, shell })
    expect(yield* Sys.getpwnam(name)).toEqual(user)
    expect((yield* Sys.getpwuid(Number(uid))).value.name).toBe(witness("id", "-nu", uid))
    expect((yield* Sys.getgrouplist(name, Number(gid))).join(" ")).toBe(witness("id", "-G", name))
  }
  for (const [name, passwd, gid, members] of entries("group")) {
    const group = Option.some({ name, passwd, gid: Number(gid), mem: members.split(",").filter(Boolean) })
    expect([yield* Sys.getgrnam(name), yield* Sys.getgrgid(Number(gid))]).toEqual([group, group])
  }
})

live("a user or group that does not exist is None, and a bad key is an error", function* () {
  const missing = [
    Sys.getpwnam("no such"),
    Sys.getgrnam("no such"),
    Sys.getpwuid(2 ** 31 + 7),
    Sys.getgrgid(2 ** 31 + 7)
  ]
  expect(yield* Effect.all(missing)).toEqual(missing.map(() => Option.none()))
  expect(yield* Sys.getgrouplist("no such", 9)).toEqual([9])
  for (const bad of [
    Sys.getpwnam("root\0x"),
    Sys.getgrnam("x".repeat(5000)),
    Sys.getpwuid(-1),
    Sys.getgrgid(0.5),
    Sys.getgrouplist("root", NaN)
  ]) {
    expect(yield* tagOf(bad)).toBe("EINVAL")
  }
})
