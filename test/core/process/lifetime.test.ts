import * as Fs from "node:fs"
import { Cause, Effect, Fiber, References } from "effect"
import { P_PID, SIGHUP, SIGKILL, SIGSTOP, SIGTERM, SIGUSR1, Sys, WSTOPPED } from "effect-linux/core"
import { failure } from "@effect-linux/core/internal"
import { expect } from "vitest"
import { intercepting } from "../../support/faults.ts"
import { folder, tagOf, until } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { children, shell, sleeper, stateOf } from "./support.ts"

const failing = (name, code) => (signature) => (signature.name === name ? { result: failure(code) } : undefined)

/** Runs a script until it has printed a line, and closes its scope. */
const ended = (script, options) => Effect.scoped(Effect.tap(shell(script, options), (child) => child.line))

live("any number of fibers can wait for a child, before and after it ends", function* () {
  const [input, feed] = yield* Sys.pipe2()
  const child = yield* shell("read line; exit 7", { actions: [{ _tag: "Dup2", from: input, to: 0 }] })
  expect((yield* Effect.timeoutOption(child.wait, 1))._tag).toBe("None")
  const waiters = yield* Effect.forEach([1, 2, 3], () => Effect.forkChild(child.wait, { startImmediately: true }))
  yield* Sys.write(feed, "\n")
  const exit = { _tag: "Exited", pid: child.pid, uid: process.getuid(), code: 7 }
  expect([...(yield* Fiber.joinAll(waiters)), yield* child.wait]).toEqual([exit, exit, exit, exit])
  expect(stateOf(child.pid)).toBeUndefined()
})

live("kill signals a running child, and does nothing to one that has ended", function* () {
  const child = yield* sleeper()
  expect(yield* tagOf(child.kill(1000))).toBe("EINVAL")
  yield* child.kill(SIGUSR1)
  expect(yield* child.wait).toMatchObject({ _tag: "Killed", signal: SIGUSR1, coreDumped: false })
  yield* child.kill(SIGKILL)
})

live("closing the scope ends a child politely and reaps it", function* () {
  const patient = { grace: "1 hour" }
  expect(yield* (yield* ended("echo; exec sleep 600", patient)).wait).toMatchObject({ signal: SIGTERM })
  const hungUp = yield* ended("echo; exec sleep 600", { ...patient, killSignal: SIGHUP })
  expect(children()).toEqual([])
  expect(yield* hungUp.wait).toMatchObject({ signal: SIGHUP })
})

live("a child that ignores the signal is killed after its grace", function* () {
  const child = yield* ended("trap '' TERM; echo; exec sleep 600", { grace: 20 })
  expect(children()).toEqual([])
  expect(yield* child.wait).toMatchObject({ _tag: "Killed", signal: SIGKILL })
})

live("a stopped child gets to act on the signal", function* () {
  const child = yield* Effect.scoped(
    Effect.tap(shell("trap 'exit 3' TERM; kill -STOP $$", { grace: "1 hour" }), ({ pid }) =>
      Effect.map(Sys.waitid(P_PID, pid, WSTOPPED), ({ signal }) => expect(signal).toBe(SIGSTOP))
    )
  )
  expect(yield* child.wait).toMatchObject({ _tag: "Exited", code: 3 })
})

for (const [when, rest] of [
  ["is running", "wait"],
  ["has ended unseen", "exit"]
]) {
  live(`the group of a leader that ${when} goes with the scope`, function* () {
    const grandchild = yield* Effect.scoped(
      Effect.gen(function* () {
        const child = yield* shell(`sh -c 'trap "" TERM; echo $$; exec sleep 600' & ${rest}`, { pgroup: 0, grace: 50 })
        const pid = Number(yield* child.line)
        if (rest === "exit") yield* until(() => stateOf(child.pid) === "Z")
        expect(stateOf(pid)).toMatch(/[RSD]/)
        return pid
      })
    )
    yield* until(() => (stateOf(grandchild) ?? "Z") === "Z")
    expect(children()).toEqual([])
  })
}

live("a child is ended and reaped when pidfd_open fails", function* () {
  const error = yield* Effect.flip(intercepting(failing("pidfd_open", "EMFILE"), sleeper()))
  expect(error).toMatchObject({ _tag: "EMFILE", syscall: "pidfd_open" })
  expect(children()).toEqual([])
})

live("a child is reaped when epoll fails, when its pidfd was closed, or when waitid took it", function* () {
  yield* Effect.scoped(intercepting(failing("epoll_ctl", "ENOSPC"), sleeper()))
  yield* Effect.scoped(Effect.flatMap(sleeper(), (child) => Sys.close(child.pidfd)))
  const taken = yield* Effect.scoped(Effect.tap(shell("exit"), ({ pid }) => Sys.waitid(P_PID, pid)))
  expect(yield* tagOf(taken.wait)).toBe("ECHILD")
  expect(children()).toEqual([])
})

live("a child that may not be signalled is a defect, not a wait without end", function* () {
  const refusing = failing("pidfd_send_signal", "EPERM")
  let pid
  const starting = Effect.map(intercepting(refusing, sleeper({ grace: 1 })), (child) => (pid = child.pid))
  const exit = yield* Effect.exit(Effect.scoped(starting))
  yield* Effect.andThen(Sys.kill(pid, SIGKILL), Sys.waitid(P_PID, pid))
  expect(Cause.squash(exit.cause)).toMatchObject({ _tag: "EPERM", syscall: "kill" })
})

live("an interruption at any step leaves no child", function* () {
  for (let steps = 0; steps < 25; steps++) {
    const running = Effect.scoped(Effect.flatMap(sleeper({ grace: 200 }), (child) => child.wait))
    const fiber = yield* Effect.forkChild(Effect.provideService(running, References.MaxOpsBeforeYield, 3))
    for (let step = 0; step < steps; step++) yield* Effect.yieldNow
    yield* Fiber.interrupt(fiber)
  }
  expect(children()).toEqual([])
})

live("the grace also holds for the rest of a group whose leader ends at once", function* () {
  const marker = (yield* folder)("cleaned")
  const server = `trap "sleep 0.2; touch ${marker}; exit" TERM; echo; while :; do sleep 0.05; done`
  yield* ended(`sh -c '${server}' 2>/dev/null; true`, { pgroup: 0, grace: "5 seconds" })
  expect(Fs.existsSync(marker)).toBe(true)
})
