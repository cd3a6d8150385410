import * as Fs from "node:fs"
import { Effect, Option } from "effect"
import * as Core from "effect-linux/core"
import { expect } from "vitest"
import { tagOf, witness } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { command, needs, tool } from "../../support/requirements.ts"
import { shell, sleeper } from "./support.ts"

const { Sys } = Core

// Linux gives out no pid past 2^22.
const NOBODY = 2 ** 30

const statOf = (pid) => Fs.readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").map(Number)

live("the ids of the process are those that /proc and id show", function* () {
  const pid = Number(Fs.readlinkSync("/proc/self"))
  const status = Fs.readFileSync("/proc/self/status", "utf8")
  const field = (name) => Number(new RegExp(`^${name}:.*\\t(\\d+)$`, "m").exec(status)[1])
  expect(yield* Effect.all([Sys.getpid(), Sys.gettid(), Sys.getppid()])).toEqual([pid, pid, field("PPid")])
  const group = field("NSpgid")
  expect(yield* Effect.all([Sys.getpgrp(), Sys.getpgid()])).toEqual([group, group])
  expect(yield* Effect.all([Sys.getuid(), Sys.geteuid(), Sys.getgid(), Sys.getegid()])).toEqual(
    ["-ru", "-u", "-rg", "-g"].map((flag) => Number(witness("id", flag)))
  )
})

live("getsid gives the session that /proc shows", function* () {
  const { pid } = yield* sleeper()
  expect(yield* Sys.getsid()).toBe(statOf(pid)[3])
  expect(yield* tagOf(Sys.getsid(NOBODY))).toBe("ESRCH")
})

live("calls about a process that does not exist fail with ESRCH", function* () {
  const calls = [
    Sys.getpgid(NOBODY),
    Sys.setpgid(NOBODY, 0),
    Sys.capget(NOBODY),
    Sys.prlimit(NOBODY, Core.RLIMIT_CORE),
    Sys.getpriority(Core.PRIO_PROCESS, NOBODY),
    Sys.setpriority(Core.PRIO_PROCESS, NOBODY, 19),
    Sys.sched_getaffinity(NOBODY),
    Sys.sched_setaffinity(NOBODY, [0]),
    Sys.sched_getscheduler(NOBODY),
    Sys.sched_setscheduler(NOBODY, Core.SCHED_BATCH),
    Sys.sched_getparam(NOBODY),
    Sys.sched_setparam(NOBODY, { priority: 0 }),
    Sys.sched_rr_get_interval(NOBODY)
  ]
  expect(yield* Effect.forEach(calls, tagOf)).toEqual(calls.map(() => "ESRCH"))
})

live("prlimit changes the limit of another process, and gives the old one", function* () {
  const { pid } = yield* sleeper()
  const mine = yield* Sys.getrlimit(Core.RLIMIT_NOFILE)
  expect(`${mine.cur}\n${mine.max}`).toBe(witness("sh", "-c", "ulimit -Sn; ulimit -Hn"))
  expect(yield* Sys.prlimit(pid, Core.RLIMIT_NOFILE, { cur: 50, max: 60n })).toEqual(mine)
  expect(Fs.readFileSync(`/proc/${pid}/limits`, "utf8")).toMatch(/Max open files +50 +60 /)
  expect(yield* Sys.prlimit(pid, Core.RLIMIT_NOFILE)).toEqual({ cur: 50n, max: 60n })
  expect(yield* tagOf(Sys.prlimit(pid, Core.RLIMIT_CPU, { cur: Core.RLIM_INFINITY, max: 1 }))).toBe("EINVAL")
  expect(yield* tagOf(Sys.getrlimit(1000))).toBe("EINVAL")
})

live("getrusage and times lie between Node's readings", function* () {
  const before = process.resourceUsage()
  const [usage, times] = [yield* Sys.getrusage(), yield* Sys.times()]
  const after = process.resourceUsage()
  const between = (value, key, slack = 0) => {
    expect(value, key).toBeGreaterThanOrEqual(before[key] - slack)
    expect(value, key).toBeLessThanOrEqual(after[key])
  }
  between(Number(usage.utimeNs / 1000n), "userCPUTime")
  between(Number(usage.stimeNs / 1000n), "systemCPUTime")
  between(usage.maxrss, "maxRSS", 1024)
  between(usage.minflt, "minorPageFault")
  between(usage.nvcsw, "voluntaryContextSwitches")
  const tick = 1e6 / Option.getOrThrow(yield* Sys.sysconf(Core._SC_CLK_TCK))
  between(times.utime * tick, "userCPUTime", tick)
  between(times.stime * tick, "systemCPUTime", tick)
  const faults = (yield* Sys.getrusage(Core.RUSAGE_CHILDREN)).minflt
  yield* (yield* shell("exit")).wait
  expect((yield* Sys.getrusage(Core.RUSAGE_CHILDREN)).minflt).toBeGreaterThan(faults)
  expect(yield* tagOf(Sys.getrusage(99))).toBe("EINVAL")
})

live("setpriority changes the nice value that /proc shows", function* () {
  const { pid } = yield* sleeper()
  expect(yield* Sys.getpriority(Core.PRIO_PROCESS, pid)).toBe(statOf(pid)[16])
  yield* Sys.setpriority(Core.PRIO_PROCESS, pid, 19)
  expect([yield* Sys.getpriority(Core.PRIO_PROCESS, pid), statOf(pid)[16]]).toEqual([19, 19])
})

needs(tool("ionice")).live("ioprio_set changes what ionice shows", function* () {
  const { pid } = yield* sleeper()
  const priority = { class: Core.IOPRIO_CLASS_BE, level: 6 }
  yield* Sys.ioprio_set(Core.IOPRIO_WHO_PROCESS, pid, priority)
  expect(witness("ionice", "-p", `${pid}`)).toBe("best-effort: prio 6")
  expect(yield* Sys.ioprio_get(Core.IOPRIO_WHO_PROCESS, pid)).toEqual(priority)
  expect(yield* tagOf(Sys.ioprio_get(Core.IOPRIO_WHO_PROCESS, NOBODY))).toBe("ESRCH")
  expect(yield* tagOf(Sys.ioprio_set(Core.IOPRIO_WHO_PROCESS, NOBODY, priority))).toBe("ESRCH")
})

needs(tool("taskset")).live("sched_setaffinity changes what taskset shows", function* () {
  const { pid } = yield* sleeper()
  const maskOf = () => BigInt(`0x${witness("taskset", "-p", `${pid}`).split(": ")[1].replaceAll(",", "")}`)
  const cpus = yield* Sys.sched_getaffinity(pid)
  expect(cpus.reduce((mask, cpu) => mask | (1n << BigInt(cpu)), 0n)).toBe(maskOf())
  yield* Sys.sched_setaffinity(pid, cpus.slice(-1))
  expect(maskOf()).toBe(1n << BigInt(cpus.at(-1)))
  expect(yield* tagOf(Sys.sched_setaffinity(pid, []))).toBe("EINVAL")
})

needs(tool("chrt")).live("policies and their priorities are those that chrt shows", function* () {
  const { pid } = yield* sleeper()
  yield* Sys.sched_setscheduler(pid, [Core.SCHED_BATCH, Core.SCHED_RESET_ON_FORK])
  expect(witness("chrt", "-p", `${pid}`)).toContain("SCHED_BATCH|SCHED_RESET_ON_FORK")
  expect(yield* Sys.sched_getscheduler(pid)).toBe(Core.SCHED_BATCH | Core.SCHED_RESET_ON_FORK)
  const [min, max] = [
    yield* Sys.sched_get_priority_min(Core.SCHED_RR),
    yield* Sys.sched_get_priority_max(Core.SCHED_RR)
  ]
  expect(witness("chrt", "-m")).toMatch(new RegExp(`SCHED_RR .*: ${min}/${max}`))
  for (const bad of [
    Sys.sched_get_priority_min(99),
    Sys.sched_get_priority_max(99),
    Sys.sched_setparam(pid, { priority: 1 })
  ]) {
    expect(yield* tagOf(bad)).toBe("EINVAL")
  }
})

needs(command("the right to real-time policies", "chrt", "-r", "2", "true")).live(
  "a real-time policy has a priority and a time slice",
  function* () {
    const { pid } = yield* sleeper()
    yield* Sys.sched_setscheduler(pid, Core.SCHED_RR, { priority: 1 })
    yield* Sys.sched_setparam(pid, { priority: 2 })
    expect(witness("chrt", "-p", `${pid}`)).toMatch(/SCHED_RR\n.*priority: 2/)
    expect(yield* Sys.sched_getparam(pid)).toEqual({ priority: 2 })
    const millis = Number(Fs.readFileSync("/proc/sys/kernel/sched_rr_timeslice_ms", "utf8"))
    expect(Number(yield* Sys.sched_rr_get_interval(pid)) / 1e6).toBeCloseTo(millis, -1)
  }
)
