import { randomUUID } from "node:crypto"
import { Effect } from "effect"
import * as Core from "effect-linux/core"
import { expect } from "vitest"
import { folder, witness } from "../../support/fixtures.ts"
import { descriptors } from "../../support/live.ts"
import { pty } from "../../support/pty.ts"
import { kernel, namespaces, needs } from "../../support/requirements.ts"
import { printed, sleeper } from "./support.ts"

const { AF_UNIX, AT_FDCWD, O_CREAT, O_RDWR, SOCK_STREAM, SocketAddress, Sys } = Core

const LIST = "ls /proc/$$/fd"

/** Checks that `make` opens at least `count` descriptors, and that neither Node's children nor ours get one. */
const inheritsNone = Effect.fnUntraced(function* (count, make) {
  const [inherited, open] = [witness("sh", "-c", LIST), Object.keys(descriptors()).length]
  yield* Effect.gen(make)
  expect(Object.keys(descriptors()).length - open).toBeGreaterThanOrEqual(count)
  expect(witness("sh", "-c", LIST)).toBe(inherited)
  expect(yield* printed(LIST)).toBe("0\n1\n2\n")
})

needs(kernel(5, 6)).live("a child inherits no descriptor of any kind", function* () {
  const at = yield* folder
  yield* inheritsNone(27, function* () {
    const file = yield* Sys.open(at("file"), [O_CREAT, O_RDWR])
    yield* Sys.openat(AT_FDCWD, at(), Core.O_PATH)
    yield* Sys.dup(file)
    yield* Sys.dup3(file, 200)
    yield* Sys.fcntl(file, Core.F_DUPFD)
    yield* Sys.fopen(at("file"), "r")
    yield* Sys.fdopen(file, "r")
    yield* Sys.pipe2()
    yield* pty
    yield* Sys.memfd_create("memory")
    yield* Sys.eventfd()
    yield* Sys.timerfd_create(Core.CLOCK_MONOTONIC)
    yield* Sys.epoll_create1()
    yield* Sys.inotify_init1()

    const [server, client] = [yield* Sys.socket(AF_UNIX, SOCK_STREAM), yield* Sys.socket(AF_UNIX, SOCK_STREAM)]
    yield* Sys.bind(server, SocketAddress.unix(at("socket")))
    yield* Sys.listen(server)
    yield* Sys.connect(client, SocketAddress.unix(at("socket")))
    yield* Sys.accept(server)
    const [sender, receiver] = yield* Sys.socketpair(AF_UNIX, SOCK_STREAM)
    yield* Sys.sendmsg(sender, { data: "x", fds: [file] })
    yield* Sys.recvmsg(receiver, 1, { maxFds: 1 })

    const name = `/effect-linux-${randomUUID()}`
    yield* Effect.andThen(Sys.mq_open(name, [O_CREAT, O_RDWR]), Sys.mq_unlink(name))
    yield* Effect.andThen(Sys.shm_open(name, [O_CREAT, O_RDWR]), Sys.shm_unlink(name))
    const child = yield* sleeper({ actions: [{ _tag: "Dup2", from: file, to: 3 }] })
    yield* Sys.pidfd_getfd(yield* Sys.pidfd_open(child.pid), 1)
    yield* Effect.forkScoped(Sys.nanosleep("1 hour"), { startImmediately: true })
  })
})

// Those of the mount calls and of Landlock are checked where these are tested.
needs(namespaces, kernel(5, 6)).live(
  "a child inherits no descriptor from openat2, a file handle or fanotify",
  function* () {
    const at = yield* folder
    const file = yield* Sys.open(at("file"), [O_CREAT, O_RDWR])
    const { handle } = yield* Sys.name_to_handle_at(AT_FDCWD, at("file"))
    yield* inheritsNone(3, function* () {
      yield* Sys.openat2(AT_FDCWD, at("file"))
      yield* Sys.open_by_handle_at(file, handle)
      yield* Sys.fanotify_init()
    })
  }
)
