// Calls every export with hostile arguments. It runs only in the sandbox. It prints each name before its turn, and with
// a pattern also each call, so that the last line tells what crashed or hung.
// Usage: hostile.ts CALLS_PER_EXPORT SEED [PATTERN]
import * as Fs from "node:fs"
import { setImmediate, setTimeout } from "node:timers/promises"
import { inspect } from "node:util"
import { Cause, Context, Effect, Exit, Fiber, FileSystem, Layer, Logger, Sink, Stream } from "effect"
import { Kernel } from "effect-linux/core"
import { LinuxFileSystem } from "effect-linux/platform"
import { FakeUdev } from "effect-linux/testing"
import { Udev } from "effect-linux/udev"
import { layerIntercepted } from "@effect-linux/core/internal"
import { fence } from "../support/fence.ts"
import { count, oneIn, pick, random, report, reseed, untyped, variant } from "../support/run.ts"
import { assertSandboxed } from "../support/sandbox.ts"
import { exported, functionsOf, isLazy, parametersOf } from "../support/surface.ts"
import { hostile, likelyFor, RECORD } from "../support/values.ts"

assertSandboxed()

/** What these do lasts, and would keep later calls from getting far. */
const LAST = ["setns", "unshare", "umask", "prctl", "mount", "umount2", "capset", "landlock_restrict_self"].map(
  (name) => `Sys.${name}`
)
/** Two take an effect on trust, as Effect's own combinators do. The third is Effect's code, over the other methods. */
const EXCEPTED = ["Sys.threaded", "Leaks.check", "FileSystem.glob"]
const CPU_LIMIT_MICROS = 2_000_000

Fs.mkdirSync("/sys/devices/virtual/mem/zero", { recursive: true })
Fs.mkdirSync("/sys/class/mem", { recursive: true })
Fs.writeFileSync("/sys/devices/virtual/mem/zero/uevent", "MAJOR=1\nMINOR=5\nDEVNAME=zero\n")
Fs.writeFileSync("/sys/devices/virtual/mem/zero/dev", "1:5\n")
Fs.symlinkSync("../../../../class/mem", "/sys/devices/virtual/mem/zero/subsystem")
Fs.symlinkSync("../../devices/virtual/mem/zero", "/sys/class/mem/zero")

const totals = { exports: 0, calls: 0, succeeded: 0, interrupted: 0 }
const problems = new Map()
const brief = (value) =>
  inspect(value, { depth: 1, maxStringLength: 30, maxArrayLength: 3, breakLength: Infinity }).slice(0, 90)

/** Makes a value now. Its resources join the trial's scope. */
const make = (trial, name, maker) => {
  const made = maker()
  const exit = isLazy(made) ? Effect.runSyncExitWith(trial.context)(made) : Exit.succeed(made)
  const value = Exit.isSuccess(exit) ? exit.value : undefined
  trial.log(`${name}=${value === RECORD ? "{…}" : maker.name || brief(value)}`)
  if (Array.isArray(value) && value[0] === RECORD) return [record(trial)]
  return value === RECORD ? record(trial) : value
}

const record = (trial) => {
  const [fields, absent] = [new Map(), pick([0, 3, 6])]
  const field = (key) => {
    const kind = random(8)
    return kind < absent ? undefined : make(trial, `.${key}`, kind < 7 ? likelyFor(key, trial.name) : pick(hostile))
  }
  return new Proxy(
    {},
    {
      get: (target, key) => {
        if (typeof key !== "string" || key in target || /^(~|then$)/.test(key)) return target[key]
        if (!fields.has(key)) fields.set(key, field(key))
        return fields.get(key)
      }
    }
  )
}

/** Runs whatever a call gave. A function, such as a declared ioctl, and the methods of a result get their turn too. */
const follow = (trial, value, depth) => {
  if (Layer.isLayer(value)) return Layer.build(value)
  if (Sink.isSink(value)) return Stream.run(Stream.make(make(trial, "chunk", pick(hostile))), value)
  if (value instanceof Error) return Effect.void
  if (Effect.isEffect(value))
    return Effect.flatMap(value, (result) => follow(trial, Effect.isEffect(result) ? undefined : result, depth))
  if (Stream.isStream(value)) return Stream.runDrain(Stream.take(value, 2))
  if (depth > 0 || trial.given.includes(value)) return Effect.void
  const plain = typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype
  const [key, next] = typeof value === "function" ? ["()", value] : (plain && pick(functionsOf(value, "."))) || []
  return next === undefined
    ? Effect.void
    : invoke(trial, trial.name + key, (...args) => Reflect.apply(next, value, args), parametersOf(next), depth + 1)
}

// A pure function may throw. One that has ever given an effect may not, whatever it is given.
const lazy = new Set()
const thrown = new Map()

// Checks run in order, so a hostile argument is looked at only if those before it pass. These are lists that did.
const passing = new Map()

const isRefusal = (exit) =>
  Exit.isFailure(exit) &&
  exit.cause.reasons.some(({ error }) => error?._tag === "Thrown" || / must /.test(error?.message))

const invoke = (trial, name, fn, parameters, depth) => {
  const known = passing.get(name) ?? passing.set(name, []).get(name)
  const exploring = parameters.length === 0 || (known.length === 0 ? !oneIn(4) : oneIn(5))
  const base = exploring || known.length === 0 ? parameters.map((parameter) => likelyFor(parameter, name)) : pick(known)
  const spoiled = random(parameters.length)
  const makers = base.map((maker, index) => (!exploring && (index === spoiled || oneIn(12)) ? pick(hostile) : maker))
  const learn = (exit) => Effect.sync(() => void (exploring && !isRefusal(exit) && known.push(base)))
  const args = makers.map((maker, index) => make(trial, parameters[index], maker))
  trial.given.push(...args)
  let result
  try {
    result = fn(...args)
  } catch (error) {
    thrown.set(name, thrown.get(name) ?? `${name}(${trial.described.join(", ")}) throws ${error?.stack}`)
    return Effect.fail({ _tag: "Thrown" })
  }
  if (isLazy(result)) lazy.add(name)
  if (lazy.has(name)) return Effect.onExit(follow(trial, result, depth), learn)
  return Effect.andThen(learn(Exit.void), follow(trial, result, depth))
}

const attempt = async (context, name, fn, parameters) => {
  const described = []
  const log = (line) => described.push(line) && variant !== undefined && Fs.writeSync(1, `  ${totals.calls} ${line}\n`)
  const call = Effect.contextWith((inner) =>
    invoke({ name, context: inner, described, given: [], log }, name, fn, parameters, 0)
  )
  const cpu = process.cpuUsage()
  const fiber = Effect.runForkWith(context)(Effect.scoped(call))
  for (const wait of [setImmediate, () => setTimeout(2)]) if (fiber.pollUnsafe() === undefined) await wait()
  // If this does not end, the time limit of the whole program reports it.
  if (fiber.pollUnsafe() === undefined) await Effect.runPromise(Fiber.interrupt(fiber))
  const exit = fiber.pollUnsafe()
  const complain = (what) => problems.set(`${name} ${what.slice(0, 30)}`, `${name}(${described.join(", ")}): ${what}`)
  // Reporting a fault that never fired as a defect is what the test kit is for.
  if (untyped(exit).some(({ defect }) => defect?.name !== "NeverFired")) complain(Cause.pretty(exit.cause))
  if (process.cpuUsage(cpu).user > CPU_LIMIT_MICROS) complain("it was not refused at once")
  totals.calls++
  if (Exit.isSuccess(exit)) totals.succeeded++
  else if (Cause.hasInterrupts(exit.cause)) totals.interrupted++
}

// Some calls leave what cannot be removed, such as a mount, and some take away the right to.
const tidy = () => {
  try {
    Fs.rmSync("/tmp/work", { recursive: true, force: true })
    Fs.mkdirSync("/tmp/work")
    process.chdir("/tmp/work")
  } catch {}
}

const fuzz = async (context, fakes, fileSystem) => {
  const targets = [...(await exported()), ...functionsOf(fileSystem, "FileSystem.")]
  const alwaysRefused = []
  for (const [name, fn] of targets.sort(([a], [b]) => LAST.indexOf(a) - LAST.indexOf(b))) {
    if (EXCEPTED.includes(name) || !new RegExp(variant ?? "").test(name)) continue
    Fs.writeSync(1, `${name}\n`)
    reseed(name)
    tidy()
    const parameters = parametersOf(fn)
    const services = name.startsWith("FakeUdev.") ? Context.merge(context, fakes) : context
    for (let made = 0; made < (parameters.length === 0 ? 1 : count); made++)
      await attempt(services, name, fn, parameters)
    if (passing.get(name).length === 0) alwaysRefused.push(name)
    totals.exports++
  }
  const throws = [...thrown].flatMap(([name, how]) => (lazy.has(name) ? [how] : []))
  report({ ...totals, alwaysRefused, problems: [...problems.values(), ...throws] })
}

await Effect.gen(function* () {
  const [context, fileSystem] = [yield* Effect.context(), yield* FileSystem.FileSystem]
  const fakes = yield* Layer.build(FakeUdev.layer)
  yield* Effect.promise(() => fuzz(context, fakes, fileSystem))
}).pipe(
  Effect.scoped,
  Effect.provide(Layer.mergeAll(Udev.layer, LinuxFileSystem.layer, Logger.layer([]))),
  Effect.provide(layerIntercepted(fence)),
  Effect.provide(Kernel.layer),
  Effect.runPromise
)
