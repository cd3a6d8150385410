// Makes calls that must fail, each with an errno of its own, while the collector runs.
// Usage: errno.ts CALLS SEED
import * as Fs from "node:fs"
import { PerformanceObserver } from "node:perf_hooks"
import { Effect } from "effect"
import { Kernel, O_NONBLOCK, O_WRONLY, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { count, pick, random, report, temporaryFolder } from "../support/run.ts"

const totals = { inline: 0, threaded: 0, collections: 0, wrong: {} }
new PerformanceObserver((list) => (totals.collections += list.getEntries().length)).observe({ entryTypes: ["gc"] })

// Some of it lives long enough to be promoted, and its buffers make the collector call into the C library.
const kept = Array.from({ length: 4096 })
const litter = () =>
  (kept[random(kept.length)] = random(64) === 0 ? new ArrayBuffer(200_000) : [{}, {}, `${random(1e9)}`])

const root = temporaryFolder()
Fs.writeFileSync(`${root}/file`, "")
Fs.symlinkSync("loop", `${root}/loop`)

const fail = Effect.fnUntraced(function* (cases, way, calls) {
  for (let made = 0; made < calls; made++) {
    const [expected, call] = pick(cases)
    const found = (yield* Effect.flip(call))._tag
    if (found !== expected)
      totals.wrong[`${found} for ${expected}`] = (totals.wrong[`${found} for ${expected}`] ?? 0) + 1
    totals[way]++
    litter()
  }
})

await Effect.gen(function* () {
  const [reader] = yield* Sys.pipe2(O_NONBLOCK)
  const cases = Object.entries({
    ENOENT: Sys.stat(`${root}/missing`),
    ENOTDIR: Sys.access(`${root}/file/below`),
    ELOOP: Sys.statfs(`${root}/loop`),
    EEXIST: Sys.mkdir(root),
    EISDIR: Effect.scoped(Sys.open(root, O_WRONLY)),
    ESPIPE: Sys.lseek(reader, 0),
    EAGAIN: Sys.readBuf(reader, new Uint8Array(1)),
    EBADF: Sys.writev(reader, ["x"]),
    ENOTSOCK: Sys.listen(reader),
    ENOTTY: Ioctl.signal("z", 1)(reader)
  })
  // A call on a thread costs some tens of inline ones. Those from other fibers change errno while it is under way.
  const onThreads = Array.from({ length: 4 }, () => Sys.threaded(fail(cases, "threaded", count / 100)))
  yield* Effect.all([fail(cases, "inline", count), ...onThreads], { concurrency: "unbounded" })
}).pipe(Effect.scoped, Effect.provide(Kernel.layer), Effect.runPromise)

report(totals)
