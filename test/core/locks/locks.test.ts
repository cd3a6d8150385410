import { spawn, spawnSync } from "node:child_process"
import { once } from "node:events"
import * as Fs from "node:fs"
import { Effect, Exit, Fiber, Option, Scope } from "effect"
import * as C from "effect-linux/core"
import { Sys } from "effect-linux/core"
import { expect, onTestFinished, vi } from "vitest"
import { numberOf } from "../../support/descriptor.ts"
import { folder, tagOf, text } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { needs, tool } from "../../support/requirements.ts"

const fork = (effect) => Effect.forkChild(effect, { startImmediately: true })

const shared = Effect.gen(function* () {
  const path = (yield* folder)("file")
  Fs.writeFileSync(path, "0")
  const open = Sys.open(path, C.O_RDWR)
  return { path, open, one: yield* open, two: yield* open }
})

/** The locks that a descriptor holds, as the kernel lists them. */
const held = (fd) =>
  [
    ...Fs.readFileSync(`/proc/self/fdinfo/${numberOf(fd)}`, "utf8").matchAll(
      /^lock:\s*\d+: (\w+) +\w+ +(\w+) \S+ \S+ (.*)$/gm
    )
  ].map((match) => match.slice(1).join(" "))

const whole = { type: C.F_WRLCK }
const kinds = {
  flock: { take: (fd) => Sys.flock(fd, C.LOCK_EX), hold: (fd) => Sys.flockScoped(fd, C.LOCK_EX) },
  "a range lock": { take: (fd) => Sys.fcntl(fd, C.F_OFD_SETLKW, whole), hold: (fd) => Sys.lockRangeScoped(fd, whole) }
}

for (const [kind, { hold, take }] of Object.entries(kinds)) {
  live(`20 fibers that each open a file, take ${kind} and add one reach 20`, function* () {
    const { open, path } = yield* shared
    const add = Effect.gen(function* () {
      const fd = yield* open
      yield* take(fd)
      const count = Number(text(yield* Sys.pread(fd, 9, 0)))
      yield* Effect.sleep(1)
      yield* Sys.pwrite(fd, String(count + 1), 0)
    })
    yield* Effect.all(Array(20).fill(Effect.scoped(add)), { concurrency: "unbounded" })
    expect(Fs.readFileSync(path, "utf8")).toBe("20")
  })

  live(`a waiter for ${kind} that was interrupted never holds it`, function* () {
    const { one, two } = yield* shared
    yield* take(one)
    for (const wait of [take(two), hold(two), Sys.threaded(take(two))]) {
      expect(yield* Effect.timeoutOption(wait, 10)).toEqual(Option.none())
    }
    yield* Sys.close(one)
    yield* Effect.sleep(70)
    expect(held(two)).toEqual([])
  })

  live(`${kind} that a thread takes after an interruption is given back`, function* () {
    const { one } = yield* shared
    yield* Fiber.interrupt(yield* fork(Sys.threaded(take(one))))
    expect(held(one)).toEqual([])
  })

  live(`waiters for ${kind} take over from a scope or a close without any timer`, function* () {
    const { open } = yield* shared
    const order = []
    const turn = (index) =>
      Effect.scoped(
        Effect.gen(function* () {
          yield* (index % 2 === 0 ? hold : take)(yield* open)
          order.push(index)
          yield* Effect.yieldNow
        })
      )
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] })
    onTestFinished(() => void vi.useRealTimers())
    yield* Effect.forEach([0, 1, 2, 3, 4], turn, { concurrency: "unbounded" })
    vi.useRealTimers()
    expect(order.toSorted()).toEqual([0, 1, 2, 3, 4])
  })

  live(`the scoped form of ${kind} unlocks a file that stays open, and bears one that was closed`, function* () {
    const { one } = yield* shared
    expect(yield* Effect.scoped(Effect.map(hold(one), () => held(one)))).toHaveLength(1)
    expect(held(one)).toEqual([])
    yield* Effect.scoped(Effect.andThen(hold(one), Sys.close(one)))
  })

  live(`closing a descriptor ends its wait for ${kind}`, function* () {
    const { one, two } = yield* shared
    yield* take(one)
    const waiting = yield* fork(tagOf(take(two)))
    yield* Sys.close(two)
    expect(yield* Fiber.join(waiting)).toBe("EBADF")
  })
}

live("flock shares, excludes and unlocks, and LOCK_NB gives EAGAIN", function* () {
  const { one, two } = yield* shared
  yield* Effect.all([Sys.flock(one, C.LOCK_SH), Sys.flock(two, C.LOCK_SH)])
  expect([held(one), held(two)]).toEqual([["FLOCK READ 0 EOF"], ["FLOCK READ 0 EOF"]])
  const failing = [
    Sys.flock(two, [C.LOCK_EX, C.LOCK_NB]),
    Sys.flockScoped(two, [C.LOCK_EX, C.LOCK_NB]),
    Sys.flock(two, [C.LOCK_EX, C.LOCK_SH]),
    Sys.flockScoped(two, C.LOCK_UN)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EAGAIN", "EAGAIN", "EINVAL", "EINVAL"])
  yield* Sys.flock(one, C.LOCK_UN)
  yield* Sys.flock(two, [C.LOCK_EX, C.LOCK_NB])
  expect([held(one), held(two)]).toEqual([[], ["FLOCK WRITE 0 EOF"]])
})

needs(tool("flock")).live("flock waits for another process, and keeps one out", function* () {
  const { one, path } = yield* shared
  const holder = spawn("flock", [path, "sh", "-c", "echo held; read line"])
  yield* Effect.addFinalizer(() => Effect.sync(() => holder.stdin.end()))
  yield* Effect.promise(() => once(holder.stdout, "data"))
  const waiting = yield* fork(Sys.flock(one, C.LOCK_EX))
  yield* Effect.sleep(20)
  expect(waiting.pollUnsafe()).toBeUndefined()
  holder.stdin.end()
  yield* Fiber.join(waiting)
  expect(spawnSync("flock", ["-n", path, "true"]).status).toBe(1)
})

live("range locks cover their bytes alone, and say what is in the way", function* () {
  const { one, two } = yield* shared
  yield* Sys.fcntl(one, C.F_OFD_SETLK, { type: C.F_WRLCK, start: 2n ** 60n, len: 10 })
  yield* Sys.fcntl(two, C.F_SETLK, { type: C.F_RDLCK, whence: C.SEEK_END, len: 4 })
  expect([held(one), held(two)]).toEqual([[`OFDLCK WRITE ${2n ** 60n} ${2n ** 60n + 9n}`], ["POSIX READ 1 4"]])
  expect(yield* Sys.fcntl(two, C.F_GETLK, whole)).toEqual(
    Option.some({ type: C.F_WRLCK, start: 2n ** 60n, len: 10n, pid: Option.none() })
  )
  expect(yield* Sys.fcntl(one, C.F_OFD_GETLK, whole)).toEqual(
    Option.some({ type: C.F_RDLCK, start: 1n, len: 4n, pid: Option.some(process.pid) })
  )
  expect(yield* Sys.fcntl(one, C.F_OFD_GETLK, { type: C.F_RDLCK })).toEqual(Option.none())
  const failing = [
    Sys.fcntl(two, C.F_OFD_SETLK, whole),
    Sys.fcntl(two, C.F_SETLK, whole),
    Sys.lockRangeScoped(two, whole, { wait: false }),
    Sys.fcntl(two, C.F_SETLK, { ...whole, start: -1 }),
    Sys.fcntl(two, C.F_SETLK, null)
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EAGAIN", "EAGAIN", "EAGAIN", "EINVAL", "EINVAL"])
  const waiting = yield* fork(Sys.fcntl(two, C.F_SETLKW, whole))
  yield* Sys.fcntl(one, C.F_OFD_SETLK, { type: C.F_UNLCK })
  yield* Fiber.join(waiting)
  expect([held(one), held(two)]).toEqual([[], ["POSIX WRITE 0 EOF"]])
})

live(
  "a scoped lock ends without a defect if its descriptor closes while the unlocking waits for a thread",
  function* () {
    const { one, two } = yield* shared
    const scope = Scope.makeUnsafe()
    yield* Scope.provide(Sys.flockScoped(one, C.LOCK_EX), scope)
    for (let thread = 0; thread < 64; thread++) yield* fork(Sys.threaded(Sys.fstat(two)))
    const closing = yield* fork(Sys.threaded(Scope.close(scope, Exit.void)))
    yield* Sys.close(one)
    expect(yield* Fiber.await(closing)).toEqual(Exit.void)
  }
)
