import assert from "node:assert/strict"
import * as Fs from "node:fs"
import * as Effect from "effect/Effect"
import * as Core from "effect-linux/core"
import { fails, play } from "./scenario.ts"

const { Sys } = Core

const field = (name: string, task = "thread-self"): string =>
  new RegExp(`^${name}:(.*)$`, "m").exec(Fs.readFileSync(`/proc/${task}/status`, "utf8"))![1]!.trim()

const everyThreadHas = (name: string, value: string): void =>
  assert.deepEqual([...new Set(Fs.readdirSync("/proc/self/task").map((tid) => field(name, tid)))], [value])

const maskOf = (caps: ReadonlyArray<number>): string =>
  caps
    .reduce((mask, cap) => mask | (1n << BigInt(cap)), 0n)
    .toString(16)
    .padStart(16, "0")

await play({
  *session() {
    const parents = yield* Sys.getpgrp()
    yield* Sys.setpgid(0, 0)
    assert.equal(field("NSpgid"), `${process.pid}`)
    yield* fails("EPERM", Sys.setsid())
    yield* Sys.setpgid(0, parents)
    assert.equal(yield* Sys.setsid(), process.pid)
    assert.equal(field("NSsid"), `${process.pid}`)

    const cpu = (yield* Sys.sched_getaffinity()).at(-1)!
    yield* Sys.sched_setaffinity(0, [cpu])
    assert.equal(field("Cpus_allowed_list"), `${cpu}`)
    assert.equal((yield* Sys.getcpu()).cpu, cpu)

    yield* Sys.setrlimit(Core.RLIMIT_NOFILE, { cur: 64, max: 100 })
    assert.match(Fs.readFileSync("/proc/self/limits", "utf8"), /Max open files +64 +100 /)
    yield* fails("EINVAL", Sys.setrlimit(Core.RLIMIT_NOFILE, { cur: 100, max: 64 }))
    yield* fails("EMFILE", Effect.forever(Sys.open("/dev/null")))
    yield* fails("EMFILE", Sys.posix_spawnp("sleep", ["sleep", "5"]))
    yield* fails("ECHILD", Sys.waitid(Core.P_ALL, 0, [Core.WEXITED, Core.WNOHANG]))
    yield* Sys.nanosleep(1)
  },

  *prctl() {
    yield* Sys.prctl(Core.PR_SET_NAME, "a name of more than 15 bytes")
    assert.deepEqual([yield* Sys.prctl(Core.PR_GET_NAME), field("Name")], ["a name of more ", "a name of more"])
    yield* Sys.prctl(Core.PR_SET_PDEATHSIG, Core.SIGKILL)
    assert.equal(yield* Sys.prctl(Core.PR_GET_PDEATHSIG), Core.SIGKILL)
    yield* Sys.prctl(Core.PR_SET_TIMERSLACK, 5_000_000n)
    assert.equal(yield* Sys.prctl(Core.PR_GET_TIMERSLACK), 5_000_000n)
    assert.equal(Fs.readFileSync("/proc/self/timerslack_ns", "utf8"), "5000000\n")
    yield* Sys.prctl(Core.PR_SET_NO_NEW_PRIVS, true)
    assert.deepEqual([yield* Sys.prctl(Core.PR_GET_NO_NEW_PRIVS), field("NoNewPrivs")], [true, "1"])
    for (const value of [true, false]) {
      yield* Sys.prctl(Core.PR_SET_KEEPCAPS, value)
      yield* Sys.prctl(Core.PR_SET_CHILD_SUBREAPER, value)
      yield* Sys.prctl(Core.PR_SET_THP_DISABLE, value)
      yield* Sys.prctl(Core.PR_SET_DUMPABLE, value)
      const options = [Core.PR_GET_KEEPCAPS, Core.PR_GET_CHILD_SUBREAPER, Core.PR_GET_THP_DISABLE, Core.PR_GET_DUMPABLE]
      for (const option of options) assert.equal(yield* Sys.prctl(option), value)
      assert.equal(Core.Flags.has(yield* Sys.prctl(Core.PR_GET_SECUREBITS), Core.SECBIT_KEEP_CAPS), value)
    }
    yield* fails("EINVAL", Sys.prctl(Core.PR_SET_PTRACER, 2 ** 30))
    yield* fails("EINVAL", Sys.prctl(Core.PR_SET_NO_NEW_PRIVS, false as never))
    yield* fails("EINVAL", Sys.prctl(-1 as never))
  },

  *ids() {
    yield* Sys.setgroups([7, 3_000_000_000])
    everyThreadHas("Groups", "7 3000000000")
    assert.deepEqual(yield* Sys.getgroups(), [7, 3_000_000_000])
    yield* Sys.setresgid(1, 2, 3)
    everyThreadHas("Gid", "1\t2\t3\t2")
    assert.deepEqual(yield* Sys.getresgid(), { real: 1, effective: 2, saved: 3 })
    assert.deepEqual([yield* Sys.getgid(), yield* Sys.getegid()], [1, 2])
    yield* Sys.setregid(-1, 4)
    everyThreadHas("Gid", "1\t4\t4\t4")
    yield* Sys.setgid(5)
    everyThreadHas("Gid", "5\t5\t5\t5")
    yield* Sys.setresuid(1, 2, -1)
    everyThreadHas("Uid", "1\t2\t0\t2")
    assert.deepEqual(yield* Sys.getresuid(), { real: 1, effective: 2, saved: 0 })
    assert.deepEqual([yield* Sys.getuid(), yield* Sys.geteuid()], [1, 2])
    yield* Sys.setreuid(-1, 0)
    everyThreadHas("Uid", "1\t0\t0\t0")
    yield* Sys.setuid(3_000_000_000)
    everyThreadHas("Uid", Array(4).fill(3_000_000_000).join("\t"))
    assert.equal(yield* Sys.getuid(), 3_000_000_000)
    const back = [Sys.setuid(0), Sys.setreuid(0, 0), Sys.setresuid(0, 0, 0), Sys.setgroups([])]
    for (const call of [...back, Sys.setgid(0), Sys.setregid(0, 0), Sys.setresgid(0, 0, 0)]) yield* fails("EPERM", call)
  },

  *capabilities() {
    const before = yield* Sys.capget()
    assert.equal(maskOf(before.effective), field("CapEff"))
    assert.equal(yield* Sys.prctl(Core.PR_CAPBSET_READ, Core.CAP_CHOWN), true)
    yield* Sys.prctl(Core.PR_CAPBSET_DROP, Core.CAP_CHOWN)
    assert.equal(yield* Sys.prctl(Core.PR_CAPBSET_READ, Core.CAP_CHOWN), false)
    yield* Sys.prctl(Core.PR_SET_SECUREBITS, [Core.SECBIT_NOROOT])
    assert.equal(yield* Sys.prctl(Core.PR_GET_SECUREBITS), Core.SECBIT_NOROOT)

    const last = before.permitted.at(-1)!
    const sets = { effective: [last], permitted: [Core.CAP_KILL, last], inheritable: [Core.CAP_KILL] }
    yield* Sys.capset(sets)
    assert.deepEqual(yield* Sys.capget(), sets)
    assert.deepEqual(
      ["CapEff", "CapPrm", "CapInh"].map((name) => field(name)),
      Object.values(sets).map(maskOf)
    )
    assert.equal(
      field(
        "CapEff",
        Fs.readdirSync("/proc/self/task").find((tid) => tid !== `${process.pid}`)
      ),
      maskOf(before.effective)
    )
    yield* fails("EPERM", Sys.capset(before))

    yield* Sys.prctl(Core.PR_CAP_AMBIENT, Core.PR_CAP_AMBIENT_RAISE, Core.CAP_KILL)
    assert.equal(field("CapAmb"), maskOf([Core.CAP_KILL]))
    assert.equal(yield* Sys.prctl(Core.PR_CAP_AMBIENT, Core.PR_CAP_AMBIENT_IS_SET, Core.CAP_KILL), true)
    yield* Sys.prctl(Core.PR_CAP_AMBIENT, Core.PR_CAP_AMBIENT_CLEAR_ALL)
    assert.equal(field("CapAmb"), maskOf([]))

    // The threads now disagree, for which the C library would abort.
    for (const call of [Sys.setuid(1), Sys.setgid(1), Sys.setgroups([1])]) yield* fails("EPERM", call)
    everyThreadHas("Uid", "0\t0\t0\t0")
  }
})
