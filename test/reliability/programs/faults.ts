// Runs each composite operation again and again, with a fault at its first call, then at its second, and so on.
// It prints each name before its turn, and with a scenario also each fault, so that the last line tells what hung.
// Usage: faults.ts FAULTS_PER_CALL SEED [SCENARIO]
import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { inspect, isDeepStrictEqual } from "node:util"
import { Cause, Effect, Exit, Layer } from "effect"
import { Errno, Kernel, Sys } from "effect-linux/core"
import { Command } from "effect-linux/ioctl"
import { LinuxFileSystem } from "effect-linux/platform"
import { Udev } from "effect-linux/udev"
import { failure, layerIntercepted } from "@effect-linux/core/internal"
import { assertReturned, census, ledger } from "../support/census.ts"
import { count, random, report, reseed, temporaryFolder, untyped, variant } from "../support/run.ts"
import { scenarios } from "../support/scenarios.ts"

const ERRNOS = ["EINTR", "EMFILE", "ENOMEM", "EIO"]
const ways = { inline: (effect) => effect, threaded: Sys.threaded }

/** The fault of the current run, and the calls that the operation has made. */
let plan = { calls: [] }
let armed = false

const isTransfer = ({ name }) => /^p?(read|write)v?$/.test(name)

// The interceptor makes an fread all the same, so a fault there would itself lose the bytes.
const canFail = ({ fails, symbol }) => fails !== "never" && symbol !== "fread"

const evdev = ({ symbol }, [, request, bytes]) => {
  const { size, type } = symbol === "ioctl" ? Command.decode(request) : {}
  if (type !== "E".charCodeAt(0)) return undefined
  return Buffer.from("a name of some length").copy(bytes, 0, 0, size)
}

const interceptor = (signature, args) => {
  const after = ledger(signature, args)
  const due = armed && canFail(signature) && plan.calls.push(signature) - 1 === plan.at
  if (!due) return { after, result: evdev(signature, args) }
  plan.hit = signature
  if (plan.fault !== "short") return { after, result: failure(plan.fault) }
  // Descriptors such as inotify's give whole records or nothing.
  const cuts = isTransfer(signature) && !Fs.readlinkSync(`/proc/self/fd/${args[0]}`).startsWith("anon_inode")
  return { after, limit: cuts ? 1 : undefined }
}

const root = temporaryFolder()
const arm = (on) => Effect.sync(() => void (armed = on))

const attempt = Effect.fnUntraced(function* (scenario, way, fault, at) {
  const folder = Fs.mkdtempSync(`${root}/`)
  plan = { fault, at, calls: [] }
  const faulty = (effect) => Effect.ensuring(Effect.andThen(arm(true), ways[way](effect)), arm(false))
  const exit = yield* Effect.gen(() => scenario(faulty, (name) => `${folder}/${name}`)).pipe(
    Effect.scoped,
    Effect.timeoutOrElse({ duration: "20 seconds", orElse: () => Effect.die("it hangs") }),
    Effect.exit
  )
  Fs.rmSync(folder, { recursive: true })
  return exit
})

const totals = { scenarios: 0, injected: 0, survived: 0, failed: 0 }
const problems = []

const complaint = (exit, expected, { fault, hit }) => {
  if (Exit.isSuccess(exit)) {
    return isDeepStrictEqual(exit.value, expected) ? undefined : `a wrong result, ${inspect(exit.value, { depth: 4 })}`
  }
  // A scope has no error channel, so it reports an error from closing as a defect.
  const defects = untyped(exit).filter(({ defect }) => !(hit?.releases && Errno.isErrno(defect)))
  const harmless = hit === undefined || fault === "short" || (fault === "EINTR" && !hit.releases)
  return defects.length > 0 || harmless || Cause.hasInterruptsOnly(exit.cause) ? Cause.pretty(exit.cause) : undefined
}

const sweep = Effect.fnUntraced(function* (name, scenario, way, before) {
  const expected = yield* Effect.flatten(attempt(scenario, way))
  const { calls } = plan
  assert(calls.length > 0, `${name} made no call`)
  for (const [at, call] of calls.entries()) {
    const first = random(ERRNOS.length)
    const faults = [...ERRNOS, ...ERRNOS].slice(first, first + Math.min(count, ERRNOS.length))
    for (const fault of isTransfer(call) ? [...faults, "short"] : faults) {
      if (variant !== undefined) console.log(way, fault, at, call.symbol)
      const exit = yield* attempt(scenario, way, fault, at)
      const label = `${name}, ${way}, ${fault} at call ${at} (${plan.hit?.symbol})`
      const found = complaint(exit, expected, plan)
      if (found !== undefined) problems.push(`${label}: ${found}`)
      if (plan.hit !== undefined) totals.injected++
      if (plan.hit !== undefined) totals[Exit.isSuccess(exit) ? "survived" : "failed"]++
      yield* Effect.promise(() => assertReturned(before, label, false))
    }
  }
})

await Effect.gen(function* () {
  const before = census()
  for (const [name, scenario] of Object.entries(scenarios)) {
    if (variant !== undefined && variant !== name) continue
    console.log(name)
    reseed(name)
    for (const way of Object.keys(ways)) yield* sweep(name, scenario, way, before)
    yield* Effect.promise(() => assertReturned(before, name))
    totals.scenarios++
  }
}).pipe(
  Effect.provide(Layer.merge(Udev.layer, LinuxFileSystem.layer)),
  Effect.provide(layerIntercepted(interceptor)),
  Effect.provide(Kernel.layer),
  Effect.runPromise
)

report({ ...totals, problems })
