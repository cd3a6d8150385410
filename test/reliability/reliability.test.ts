import * as Fs from "node:fs"
import { expect, test } from "vitest"
import { runChild } from "../support/child.ts"
import { command, condition, file, needs } from "../support/requirements.ts"
import { execute } from "../support/runtimes.ts"
import { assertSandboxed, sandboxed } from "./support/sandbox.ts"

const soak = process.env.SOAK === "1"
const seed = process.env.SEED ?? "1"
const amount = (quick, long) => (soak ? long : quick)

const timeout = amount(4, 30) * 60_000
const LIMIT = timeout + 10_000

/** What a program reports in its last line. If it does not get that far, the lines before tell where it stopped. */
const reportOf = ({ code, signal, stderr, stdout }) => {
  const lines = stdout.trim().split("\n")
  expect({ code, signal, stderr }, `seed ${seed}, after ${lines.at(-1)}`).toEqual({ code: 0, signal: null, stderr: "" })
  if (soak) console.log(`seed ${seed}: ${lines.at(-1)}`)
  return JSON.parse(lines.at(-1))
}

// V8 grows its young generation in large steps, which would pass for a leak. A small one also collects more often.
const env = { ...process.env, NODE_OPTIONS: "--max-semi-space-size=2" }

const run = async (program, count, ...rest) =>
  reportOf(await runChild(new URL(program, import.meta.url), { args: [String(count), seed, ...rest], env, timeout }))

const plain = needs()
const check = (where, name, body) => where.test(name, body, LIMIT)
const withSysfs = needs(file("/sys/class/mem/zero"), file("/sys/class/net/lo"))

check(withSysfs, "random steps over every kind of resource leave nothing behind, and memory levels off", async () => {
  const steps = amount(6000, 100_000)
  const { heap, idle, interrupted, rss } = await run("programs/steps.ts", steps)
  expect(idle.length, `${idle} never succeeded`).toBeLessThanOrEqual(amount(3, 0))
  expect(interrupted).toBeGreaterThan(steps / 20)
  // In MiB, from the best of the middle rounds to the best of the last ones.
  const growth = (samples) => Math.min(...samples.slice(-3)) - Math.min(...samples.slice(3, 6))
  expect(growth(heap)).toBeLessThan(4)
  expect(growth(rss)).toBeLessThan(48)
})

// Its quick form is among the tests of memory.
if (soak) {
  check(plain, "random steps over buffers and mappings end in no signal", async () => {
    const counts = await run("../memory/programs/sequence.ts", 100_000)
    expect(Object.keys(counts).filter((name) => counts[name].succeeded === 0)).toEqual([])
  })
}

check(withSysfs, "a fault at any call of a composite operation gives a typed error or the right result", async () => {
  const { failed, problems, survived } = await run("programs/faults.ts", amount(1, 4))
  expect(problems).toEqual([])
  expect(Math.min(failed, survived)).toBeGreaterThan(200)
})

for (const [variant, where] of Object.entries({ calm: "on a busy descriptor", storm: "in a storm of signals" })) {
  check(plain, `interrupted readers lose and repeat no byte ${where}`, async () => {
    const readers = amount(2000, 30_000)
    const { interrupted, signals } = await run("programs/readers.ts", readers, variant)
    expect(interrupted).toBeGreaterThan(readers / 10)
    expect(signals > 100).toBe(variant === "storm")
  })
}

check(plain, "no errno is wrong while the collector runs, inline or on threads", async () => {
  const inline = amount(200_000, 10_000_000)
  const { collections, ...rest } = await run("programs/errno.ts", inline)
  expect(rest).toEqual({ inline, threaded: inline / 25, wrong: {} })
  expect(collections).toBeGreaterThan(5)
})

const WAITERS = 10_000
const roomToWait = condition(
  `a hard limit of more than ${WAITERS} open files`,
  () => Number(/open files\s+\S+\s+(\d+)/.exec(Fs.readFileSync("/proc/self/limits", "utf8"))[1]) > WAITERS + 100
)

check(needs(roomToWait), "10,000 waiters cost nothing while idle, and a wake costs what it does among 10", async () => {
  const { few, many, onThreads } = await run("programs/waiters.ts", WAITERS)
  expect(onThreads).toBe(0)
  expect(many).toMatchObject({ waiting: WAITERS, threads: few.threads, wokenPerWake: 1, idle: { calls: 0, blocks: 0 } })
  expect(many.idle.turns).toBeLessThan(20)
  expect(many.wake.calls).toBeLessThan(few.wake.calls * 1.1)
  expect(few.wake.blocks).toBeGreaterThan(10)
  expect(many.wake.blocks).toBeLessThan(few.wake.blocks * 1.5)
})

const [launcher, ...launch] = sandboxed()
const sandbox = command("the right to make user, mount and pid namespaces", launcher, ...launch, "--version")

check(needs(sandbox), "hostile arguments to any export cause no signal, hang, defect or throw", async () => {
  const program = ["--conditions=effect-linux-source", "/checkout/test/reliability/programs/hostile.ts"]
  const args = [...launch, ...program, String(amount(50, 600)), seed, ...(process.env.ONLY ? [process.env.ONLY] : [])]
  const { alwaysRefused, exports, problems } = reportOf(await execute(launcher, args, { timeout }))
  expect(problems).toEqual([])
  if (process.env.ONLY) return
  expect(exports).toBeGreaterThan(500)
  // A fuzzer that the first check always stops would prove little.
  expect(alwaysRefused.length).toBeLessThan(exports / 10)
})

test("the check that the hostile program starts with fails outside the sandbox", () => {
  expect(assertSandboxed).toThrow("refusing to run")
})
