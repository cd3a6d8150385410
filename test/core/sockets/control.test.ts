import { spawn } from "node:child_process"
import { once } from "node:events"
import * as Fs from "node:fs"
import { Effect, Fiber, Option } from "effect"
import * as C from "effect-linux/core"
import { Fd, Flags, SocketAddress, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { kernelFlags, numberOf } from "../../support/descriptor.ts"
import { compile, folder, tagOf, text } from "../../support/fixtures.ts"
import { descriptors, live } from "../../support/live.ts"
import { gcc, needs } from "../../support/requirements.ts"
import { bound, pair, started } from "./support.ts"

const self = { pid: process.pid, uid: process.getuid(), gid: process.getgid() }
const copies = () => Object.values(descriptors()).filter((target) => target.includes("memfd:passed")).length

live("a memfd arrives as the same inode, close-on-exec; of eight with room for two, nothing leaks", function* () {
  const [a, b] = yield* pair()
  const memfd = yield* Sys.memfd_create("passed")
  yield* Effect.scoped(
    Effect.gen(function* () {
      yield* Sys.sendmsg(a, { data: "x", fds: [memfd] })
      const one = yield* Sys.recvmsg(b, 1, { maxFds: 1 })
      expect(Fs.fstatSync(numberOf(one.fds[0])).ino).toBe(Fs.fstatSync(numberOf(memfd)).ino)
      expect([one.flags, kernelFlags(one.fds[0]) & C.O_CLOEXEC]).toEqual([0, C.O_CLOEXEC])

      yield* Sys.sendmsg(a, { data: "x", fds: Array(8).fill(memfd) })
      const two = yield* Sys.recvmsg(b, 1, { maxFds: 2 })
      expect([two.fds.length, Flags.has(two.flags, C.MSG_CTRUNC), copies()]).toEqual([2, true, 4])
    })
  )
  expect(copies()).toBe(1)
})

live("descriptors that nobody asked for are closed and reported, with no scope", function* () {
  const [a, b] = yield* pair(C.SOCK_DGRAM)
  const memfd = yield* Sys.memfd_create("passed")
  yield* Sys.sendmmsg(a, Array(3).fill({ data: "x", fds: Array(200).fill(memfd) }))
  const one = yield* Effect.promise(() => Effect.runPromise(Sys.recvmsg(b, 1)))
  expect([one.fds, one.flags, copies()]).toEqual([[], C.MSG_CTRUNC, 1])
  const rest = yield* Sys.recvmmsg(b, 4, 1, { maxFds: 3 })
  expect([rest.map(({ fds }) => fds.length), copies()]).toEqual([[3, 3], 7])
})

live("MSG_WAITALL gathers the descriptors of several messages, up to the allowance", function* () {
  const [a, b] = yield* pair()
  const memfd = yield* Sys.memfd_create("passed")
  const receiving = yield* started(Sys.recvmsg(b, 3, { flags: C.MSG_WAITALL, maxFds: 2 }))
  for (const data of "abc") yield* Sys.sendmsg(a, { data, fds: [memfd] })
  const { data, fds, flags } = yield* Fiber.join(receiving)
  expect([text(data), fds.length, flags, copies()]).toEqual(["abc", 2, C.MSG_CTRUNC, 3])
})

live("a sent descriptor loses the O_NONBLOCK that was only ours, and both copies still wait", function* () {
  const [a, b] = yield* pair()
  const [reader, writer] = yield* Sys.pipe2()
  yield* Sys.sendmsg(a, { data: "x", fds: [reader] })
  const [copy] = (yield* Sys.recvmsg(b, 1, { maxFds: 1 })).fds
  expect(kernelFlags(copy) & C.O_NONBLOCK).toBe(0)
  const reads = yield* Effect.forEach([reader, copy], (fd) => started(Sys.read(fd, 1)))
  yield* Sys.write(writer, "ab")
  expect((yield* Fiber.joinAll(reads)).map(text).sort()).toEqual(["a", "b"])
  yield* Sys.close(writer)
  expect(yield* tagOf(Sys.sendmsg(a, { data: "x", fds: [writer] }))).toBe("EBADF")
})

live("credentials come with SO_PASSCRED, beside descriptors", function* () {
  const [a, b] = yield* pair(C.SOCK_SEQPACKET)
  yield* Sys.send(a, "x")
  expect((yield* Sys.recvmsg(b, 1)).credentials).toEqual(Option.none())
  yield* Sys.setsockopt(b, C.SO_PASSCRED, true)
  yield* Sys.sendmsg(a, { data: "x", credentials: self, fds: [yield* Sys.memfd_create("passed")] })
  const message = yield* Sys.recvmsg(b, 1, { maxFds: 1, controlSize: 0 })
  expect([message.credentials, message.fds.length, message.flags]).toEqual([Option.some(self), 1, 0])
  const nobody = { ...self, pid: 2 ** 31 - 1 }
  expect(yield* tagOf(Sys.sendmsg(a, { data: "x", credentials: nobody }))).toBe(self.uid === 0 ? "ESRCH" : "EPERM")
})

live("other control messages travel as bytes", function* () {
  const { address, fd } = yield* bound()
  yield* Sys.setsockopt(fd, C.IP_RECVTTL, true)
  const ttl = { level: C.SOL_IP, type: C.IP_TTL.number, data: Uint8Array.of(42, 0, 0, 0) }
  yield* Sys.sendmsg(fd, { data: "x", address, control: [ttl] })
  expect((yield* Sys.recvmsg(fd, 1)).control).toEqual([ttl])
})

const peer = `
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>
int main(int argc, char **argv) {
  struct sockaddr_un address = { AF_UNIX };
  strcpy(address.sun_path, argv[1]);
  int s = socket(AF_UNIX, SOCK_STREAM, 0), fd, ends[2];
  if (connect(s, (struct sockaddr *)&address, sizeof address) || pipe(ends)) return 1;
  char byte;
  union { struct cmsghdr header; char room[CMSG_SPACE(sizeof fd)]; } control;
  struct iovec part = { &byte, 1 };
  struct msghdr message = { .msg_iov = &part, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control };
  if (recvmsg(s, &message, 0) != 1) return 2;
  memcpy(&fd, CMSG_DATA(&control.header), sizeof fd);
  if (write(fd, "from C", 6) != 6 || write(ends[1], "piped", 5) != 5) return 3;
  memcpy(CMSG_DATA(&control.header), &ends[0], sizeof fd);
  return sendmsg(s, &message, 0) != 1;
}`

needs(gcc()).live("descriptors go to a C program and come from it, and its credentials are known", function* () {
  const path = (yield* folder)("socket")
  const server = yield* Sys.socket(C.AF_UNIX, C.SOCK_STREAM)
  yield* Sys.bind(server, SocketAddress.unix(path))
  yield* Sys.listen(server)
  const child = spawn(yield* compile(peer), [path], { stdio: "ignore" })
  const exit = once(child, "exit")
  const { fd } = yield* Sys.accept(server)
  expect(yield* Sys.getsockopt(fd, C.SO_PEERCRED)).toEqual({ ...self, pid: child.pid })
  const memfd = yield* Sys.memfd_create("passed")
  yield* Sys.sendmsg(fd, { data: "x", fds: [memfd] })
  const [pipe] = (yield* Sys.recvmsg(fd, 1, { maxFds: 1 })).fds
  expect([text(yield* Sys.pread(memfd, 9, 0)), text(yield* Sys.read(pipe, 9))]).toEqual(["from C", "piped"])
  expect([Fd.isOpen(memfd), yield* Effect.promise(() => exit)]).toEqual([true, [0, null]])
})
