import { Effect, Fiber } from "effect"
import {
  O_CLOEXEC,
  P_ALL,
  P_PGID,
  P_PID,
  P_PIDFD,
  PIDFD_NONBLOCK,
  SIGCONT,
  SIGSTOP,
  SIGUSR1,
  SIGUSR2,
  Sys,
  WCONTINUED,
  WEXITED,
  WNOHANG,
  WNOWAIT,
  WSTOPPED
} from "effect-linux/core"
import * as Fs from "node:fs"
import { expect } from "vitest"
import { kernelFlags, numberOf } from "../../support/descriptor.ts"
import { tagOf, text } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { kernel, needs } from "../../support/requirements.ts"
import { shell, sleeper, stateOf } from "./support.ts"

live("kill stops, continues and ends a child, and waitid reports each", function* () {
  const { pid, pidfd } = yield* sleeper()
  expect(yield* tagOf(Sys.waitid(P_PID, pid, [WEXITED, WNOHANG]))).toBe("EAGAIN")
  const stop = yield* Effect.forkChild(Sys.waitid(P_PIDFD, pidfd, WSTOPPED), { startImmediately: true })
  yield* Sys.kill(pid, SIGSTOP)
  expect(yield* Fiber.join(stop)).toEqual({ _tag: "Stopped", pid, uid: process.getuid(), signal: SIGSTOP })
  expect(stateOf(pid)).toBe("T")
  yield* Sys.kill(pid, SIGCONT)
  expect(yield* Sys.waitid(P_PID, pid, WCONTINUED)).toMatchObject({ _tag: "Continued" })
  yield* Sys.kill(pid, SIGUSR2)
  expect(yield* Sys.waitid(P_ALL, 0, [WEXITED, WNOWAIT])).toMatchObject({ _tag: "Killed", pid, signal: SIGUSR2 })
  expect(stateOf(pid)).toBe("Z")
  yield* Sys.waitid(P_PID, pid)
  expect(stateOf(pid)).toBeUndefined()
  for (const [gone, tag] of [
    [Sys.kill(pid, 0), "ESRCH"],
    [Sys.pidfd_open(pid), "ESRCH"],
    [Sys.waitid(P_PID, pid), "ECHILD"]
  ]) {
    expect(yield* tagOf(gone)).toBe(tag)
  }
})

live("kill and waitid take a process group", function* () {
  const { line, pid } = yield* shell("echo; exec sleep 600", { pgroup: 0 })
  yield* line
  yield* Sys.kill(-pid, SIGUSR1)
  expect(yield* Sys.waitid(P_PGID, pid)).toMatchObject({ pid, signal: SIGUSR1 })
})

live("a pidfd is waited on and signalled, and never reaches another process", function* () {
  const { pid } = yield* sleeper()
  const pidfd = yield* Sys.pidfd_open(pid)
  expect(Fs.readFileSync(`/proc/self/fdinfo/${numberOf(pidfd)}`, "utf8")).toContain(`Pid:\t${pid}\n`)
  const end = yield* Effect.forkChild(Sys.waitid(P_PIDFD, pidfd), { startImmediately: true })
  yield* Sys.pidfd_send_signal(pidfd, SIGUSR1)
  expect(yield* Fiber.join(end)).toMatchObject({ _tag: "Killed", signal: SIGUSR1 })
  expect(yield* tagOf(Sys.pidfd_send_signal(pidfd, 0))).toBe("ESRCH")
})

needs(kernel(5, 10)).live("waitid gives up on a non-blocking pidfd, and on one that is closed meanwhile", function* () {
  const { pid, pidfd } = yield* sleeper()
  expect(yield* tagOf(Sys.waitid(P_PIDFD, yield* Sys.pidfd_open(pid, PIDFD_NONBLOCK)))).toBe("EAGAIN")
  const waiter = yield* Effect.forkChild(tagOf(Sys.waitid(P_PIDFD, pidfd)), { startImmediately: true })
  yield* Sys.close(pidfd)
  expect(yield* Fiber.join(waiter)).toBe("EBADF")
})

needs(kernel(5, 6)).live("pidfd_getfd takes a descriptor from a child", function* () {
  const child = yield* shell("echo; exec sleep 600")
  yield* child.line
  const taken = yield* Sys.pidfd_getfd(child.pidfd, 1)
  expect(kernelFlags(taken) & O_CLOEXEC).toBe(O_CLOEXEC)
  yield* Sys.write(taken, "through its pipe")
  expect(text(yield* Sys.read(child.output, 100))).toBe("through its pipe")
  expect(yield* tagOf(Sys.pidfd_getfd(child.pidfd, 99))).toBe("EBADF")
})
