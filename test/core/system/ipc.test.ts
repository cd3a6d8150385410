import { randomUUID } from "node:crypto"
import * as Fs from "node:fs"
import { Effect, Fiber } from "effect"
import { CLOCK_REALTIME, Fd, O_CREAT, O_EXCL, O_NONBLOCK, O_RDONLY, O_RDWR, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { compile, tagOf, text, witness } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"
import { gcc, needs } from "../../support/requirements.ts"

const named = (unlink) =>
  Effect.acquireRelease(Effect.succeed(`/effect-linux-${randomUUID()}`), (name) => Effect.ignore(unlink(name)))

const queue = Effect.fnUntraced(function* (maxmsg) {
  const name = yield* named(Sys.mq_unlink)
  return { name, fd: yield* Sys.mq_open(name, [O_CREAT, O_EXCL, O_RDWR], 0o600, { maxmsg, msgsize: 16 }) }
})

const received = (fd, deadline) =>
  Effect.map(Sys.mq_timedreceive(fd, deadline), ({ data, priority }) => [text(data), priority])
const soon = Effect.map(Sys.clock_gettime(CLOCK_REALTIME), (now) => now + 5_000_000n)
const begun = (effect) => Effect.forkChild(effect, { startImmediately: true })

needs(gcc("mqueue.h")).live("a queue carries messages to and from C, by priority", function* () {
  const { fd, name } = yield* queue(4)
  const program = yield* compile(
    `#include <mqueue.h>
    #include <stdio.h>
    int main(int argc, char **argv) {
      char text[17] = {0}; unsigned priority; mqd_t queue = mq_open(argv[1], O_RDWR);
      mq_receive(queue, text, 16, &priority); printf("%s %u", text, priority);
      return mq_send(queue, "from C", 6, 5);
    }`,
    "-lrt"
  )
  yield* Sys.mq_timedsend(fd, "")
  yield* Sys.mq_timedsend(fd, "urgent", 9)
  expect(yield* Sys.mq_getattr(fd)).toEqual({ maxmsg: 4, msgsize: 16, curmsgs: 2 })
  expect(witness(program, name)).toBe("urgent 9")
  expect([yield* received(fd), yield* received(fd)]).toEqual([
    ["from C", 5],
    ["", 0]
  ])
})

for (const how of ["our own", "shared"]) {
  live(`both ends of a queue that is ${how} wait, time out and lose nothing`, function* () {
    const { fd } = yield* queue(1)
    if (how === "shared") yield* Fd.setInheritable(fd, true)
    expect(yield* tagOf(received(fd, yield* soon))).toBe("ETIMEDOUT")
    yield* Fiber.interrupt(yield* begun(received(fd)))
    const receiver = yield* begun(received(fd, 2n ** 63n - 1n))
    yield* Sys.mq_timedsend(fd, "one")
    expect(yield* Fiber.join(receiver)).toEqual(["one", 0])
    yield* Sys.mq_timedsend(fd, "two", 0, 0n)
    expect(yield* tagOf(Sys.mq_timedsend(fd, "lost", 0, yield* soon))).toBe("ETIMEDOUT")
    const sender = yield* begun(Sys.mq_timedsend(fd, "three"))
    expect([yield* received(fd, 0n), yield* received(fd)]).toEqual([
      ["two", 0],
      ["three", 0]
    ])
    yield* Fiber.join(sender)
    const stranded = yield* begun(tagOf(received(fd)))
    yield* Sys.close(fd)
    expect(yield* Fiber.join(stranded)).toBe("EBADF")
  })
}

live("queues fail as C's do", function* () {
  const { fd, name } = yield* queue(1)
  const reader = yield* Sys.mq_open(name, [O_RDONLY, O_NONBLOCK])
  expect(yield* tagOf(received(reader))).toBe("EAGAIN")
  expect(yield* tagOf(Sys.mq_timedsend(reader, "x"))).toBe("EBADF")
  expect(yield* tagOf(Sys.mq_timedsend(fd, "x".repeat(17)))).toBe("EMSGSIZE")
  expect(yield* tagOf(Sys.mq_getattr(yield* Sys.open("/dev/null")))).toBe("EBADF")
  expect(yield* tagOf(Sys.mq_open(name.slice(1)))).toBe("EINVAL")
  yield* Sys.mq_unlink(name)
  expect(yield* Effect.flip(Sys.mq_open(name))).toMatchObject({ _tag: "ENOENT", path: name })
  expect(yield* tagOf(Sys.mq_unlink(name))).toBe("ENOENT")
})

needs(gcc()).live("shared memory is the object that C opens", function* () {
  const name = yield* named(Sys.shm_unlink)
  const program = yield* compile(
    `#include <fcntl.h>
    #include <stdio.h>
    #include <sys/mman.h>
    int main(int argc, char **argv) { puts(mmap(0, 9, PROT_READ, MAP_SHARED, shm_open(argv[1], O_RDONLY, 0), 0)); }`,
    "-lrt"
  )
  yield* Sys.writeFull(yield* Sys.shm_open(name, [O_CREAT, O_RDWR]), "shared")
  expect(witness(program, name)).toBe("shared")
  expect(Fs.statSync(`/dev/shm${name}`).mode & 0o777).toBe(0o600)
  yield* Sys.shm_unlink(name)
  expect(yield* Effect.flip(Sys.shm_open(name))).toMatchObject({ _tag: "ENOENT", syscall: "shm_open", path: name })
  expect(yield* tagOf(Sys.shm_unlink(name))).toBe("ENOENT")
  for (const bad of ["", "/", "/..", "/../null", "plain"]) expect(yield* tagOf(Sys.shm_open(bad))).toBe("EINVAL")
})
