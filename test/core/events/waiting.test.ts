import * as Fs from "node:fs"
import { Duration, Effect, Fiber, Option, Stream } from "effect"
import * as C from "effect-linux/core"
import { Sys } from "effect-linux/core"
import { expect, test } from "vitest"
import { runChild } from "../../support/child.ts"
import { kernelFlags, numberOf } from "../../support/descriptor.ts"
import { intercepting } from "../../support/faults.ts"
import { tagOf } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"

const fork = (effect) => Effect.forkChild(effect, { startImmediately: true })
const info = (fd) => Fs.readFileSync(`/proc/self/fdinfo/${numberOf(fd)}`, "utf8")

live("poll gives the descriptors that are ready, and waits without spinning until there is one", function* () {
  let polls = 0
  const [idle, writable] = yield* intercepting(({ name }) => void (name === "poll" && polls++), Sys.pipe2())
  const [reader, writer] = yield* Sys.pipe2()
  const fds = [idle, reader].map((fd) => ({ fd, events: C.POLLIN }))
  const waiting = yield* fork(Sys.poll(fds, "100 days"))
  yield* Effect.sleep(40)
  yield* Sys.write(writer, "x")
  const [only, ...rest] = yield* Fiber.join(waiting)
  expect([only.fd === reader, only.revents, rest, polls]).toEqual([true, C.POLLIN, [], 2])
  yield* Sys.close(writer)
  const ready = yield* Sys.poll([...fds, { fd: writable, events: [C.POLLIN, C.POLLOUT] }])
  expect(ready.map(({ revents }) => revents)).toEqual([C.POLLIN | C.POLLHUP, C.POLLOUT])
})

const waits = {
  poll: Effect.map(Sys.pipe2(), ([fd]) => [fd, (timeout) => Sys.poll([{ fd, events: C.POLLIN }], timeout)]),
  "poll of a file": Effect.map(Sys.memfd_create("file"), (fd) => [
    fd,
    (timeout) => Sys.poll([{ fd, events: C.POLLPRI }], timeout)
  ]),
  epoll_wait: Effect.map(Sys.epoll_create1(), (fd) => [fd, (timeout) => Sys.epoll_wait(fd, 1, timeout)])
}

for (const [name, make] of Object.entries(waits)) {
  live(`${name} times out no sooner than asked, can be interrupted, and wakes on a close`, function* () {
    const [fd, wait] = yield* make
    const start = performance.now()
    expect([yield* wait(0), yield* wait("20 millis")]).toEqual([[], []])
    expect(performance.now() - start).toBeGreaterThanOrEqual(20)
    expect(yield* Effect.timeoutOption(wait(Infinity), 5)).toEqual(Option.none())
    expect(yield* Effect.forEach([NaN, -1, "soon"].map(wait), tagOf)).toEqual(["EINVAL", "EINVAL", "EINVAL"])
    const waiting = yield* fork(tagOf(wait()))
    yield* Sys.close(fd)
    expect(yield* Fiber.join(waiting)).toBe("EBADF")
  })
}

live("poll refuses a list that it cannot wait on", function* () {
  expect(yield* Sys.poll([], 1)).toEqual([])
  expect(yield* Effect.forEach([[], null, [null], [{ fd: 0 }]], (fds) => tagOf(Sys.poll(fds)))).toEqual(
    Array(4).fill("EINVAL")
  )
})

live("an epoll set adds, changes and removes descriptors, with all 64 bits of their data", function* () {
  const set = yield* Sys.epoll_create1()
  const [reader, writer] = yield* Sys.pipe2()
  const data = 2n ** 64n - 2n
  const add = Sys.epoll_ctl(set, C.EPOLL_CTL_ADD, reader, { events: [C.EPOLLIN, C.EPOLLET], data })
  yield* add
  expect(info(set)).toMatch(/events: 80000019 data: fffffffffffffffe/)
  const waiting = yield* fork(Sys.epoll_wait(set))
  yield* Sys.write(writer, "x")
  expect([yield* Fiber.join(waiting), yield* Sys.epoll_wait(set, 8, 0)]).toEqual([[{ events: C.EPOLLIN, data }], []])
  yield* Sys.epoll_ctl(set, C.EPOLL_CTL_MOD, reader, { events: C.EPOLLIN, data: 1 })
  yield* Sys.epoll_ctl(set, C.EPOLL_CTL_ADD, writer, { events: C.EPOLLOUT, data: 2 })
  const both = [
    { events: C.EPOLLIN, data: 1n },
    { events: C.EPOLLOUT, data: 2n }
  ]
  expect(yield* Stream.runCollect(Stream.take(Sys.epollStream(set), 4))).toEqual([...both, ...both])
  yield* Sys.epoll_ctl(set, C.EPOLL_CTL_DEL, writer)
  expect(yield* Sys.epoll_wait(set)).toEqual([both[0]])
  const failing = [add, Sys.epoll_ctl(set, C.EPOLL_CTL_DEL, writer), Sys.epoll_wait(reader), Sys.epoll_create1(1)]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EEXIST", "ENOENT", "EINVAL", "EINVAL"])
})

live("an eventfd adds up, and makes a writer wait when it is full", function* () {
  const fd = yield* Sys.eventfd(3)
  yield* Sys.eventfd_write(fd, 2n ** 64n - 5n)
  expect(info(fd)).toMatch(/eventfd-count: +fffffffffffffffe/)
  yield* fork(Sys.eventfd_write(fd))
  expect(yield* Stream.runCollect(Stream.take(Sys.eventfdStream(fd), 2))).toEqual([2n ** 64n - 2n, 1n])
  const semaphore = yield* Sys.eventfd(2, [C.EFD_SEMAPHORE, C.EFD_NONBLOCK])
  expect([yield* Sys.eventfd_read(semaphore), yield* Sys.eventfd_read(semaphore)]).toEqual([1n, 1n])
  const failing = [
    Sys.eventfd_read(semaphore),
    Sys.eventfd(0, 2),
    Sys.eventfd_write(fd, -1),
    Sys.eventfd_read(yield* Sys.memfd_create("empty"))
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EAGAIN", "EINVAL", "EINVAL", "EINVAL"])
})

live("a timerfd is set, read back, fires and stops", function* () {
  const fd = yield* Sys.timerfd_create(C.CLOCK_MONOTONIC)
  const stopped = { value: Duration.zero, interval: Duration.zero }
  expect(yield* Sys.timerfd_settime(fd, [], { value: "1 hour", interval: 1_000_000_007n })).toEqual(stopped)
  expect(info(fd)).toContain("it_interval: (1, 7)")
  const { interval, value } = yield* Sys.timerfd_gettime(fd)
  expect([Math.round(Duration.toMinutes(value)), Duration.toNanosUnsafe(interval)]).toEqual([60, 1_000_000_007n])
  yield* Sys.timerfd_settime(fd, C.TFD_TIMER_ABSTIME, { value: process.hrtime.bigint() - 1_000_000_000n, interval: 10 })
  const [missed, next] = yield* Stream.runCollect(Stream.take(Sys.timerfdStream(fd), 2))
  expect([missed > 100n, next >= 1n]).toEqual([true, true])
  yield* Sys.timerfd_settime(fd, [], { value: 0 })
  expect(yield* Sys.timerfd_gettime(fd)).toEqual(stopped)
  const other = yield* Sys.eventfd()
  const failing = [
    Sys.timerfd_create(C.CLOCK_THREAD_CPUTIME_ID),
    Sys.timerfd_settime(other, [], { value: 1 }),
    Sys.timerfd_settime(fd, [], null),
    Sys.timerfd_gettime(other),
    Sys.timerfd_read(yield* Sys.timerfd_create(C.CLOCK_REALTIME, C.TFD_NONBLOCK))
  ]
  expect(yield* Effect.forEach(failing, tagOf)).toEqual(["EINVAL", "EINVAL", "EINVAL", "EINVAL", "EAGAIN"])
})

live("every descriptor for events is close-on-exec", function* () {
  const fds = yield* Effect.all([
    Sys.epoll_create1(),
    Sys.eventfd(),
    Sys.timerfd_create(C.CLOCK_BOOTTIME),
    Sys.inotify_init1()
  ])
  expect(fds.map((fd) => kernelFlags(fd) & C.O_CLOEXEC)).toEqual(Array(4).fill(C.O_CLOEXEC))
})

test("a write that would overflow a shared, blocking eventfd waits without blocking the thread", async () => {
  const outcome = await runChild(new URL("programs/overflow.ts", import.meta.url))
  expect(outcome).toMatchObject({ code: 0, stdout: "5n 4n\n5n 4n\n" })
})
