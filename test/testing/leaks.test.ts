import * as Fs from "node:fs"
import { Cause, Effect, Scope } from "effect"
import { AF_UNIX, Fd, Kernel, O_RDWR, SOCK_STREAM, Sys } from "effect-linux/core"
import { Memory } from "effect-linux/memory"
import { Fault, Leaks } from "effect-linux/testing"
import { expect, test } from "vitest"
import { live } from "../support/live.ts"

const everything = Effect.gen(function* () {
  const file = yield* Sys.open("/dev/null", O_RDWR)
  const memfd = yield* Sys.memfd_create("mapped")
  yield* Sys.ftruncate(memfd, 8192)
  yield* Sys.pipe2()
  const [left, right] = yield* Sys.socketpair(AF_UNIX, SOCK_STREAM)
  yield* Sys.sendmsg(left, { data: "x", fds: [file] })
  yield* Sys.recvmsg(right, 1, { maxFds: 1 })
  yield* Sys.dup(file)
  yield* Fd.adopt(Fs.openSync("/dev/zero", "r"))
  yield* Fd.borrow(2)
  yield* Memory.mremap(yield* Memory.mmap(memfd, { length: 4096 }), 8192)
  Memory.bytes(yield* Memory.mmapAnonymous({ length: 4096 }))
})

live("names each descriptor and mapping that is left, with the call that made it", function* () {
  const { leaks, message } = yield* Effect.flip(Leaks.check(everything))
  expect(leaks.map(({ syscall }) => syscall).join(" ")).toBe(
    "open memfd_create pipe2 pipe2 socketpair socketpair recvmsg dup adopt mmap mmap"
  )
  for (const { fd, path } of leaks.slice(0, -2)) expect(Fs.readlinkSync(`/proc/self/fd/${fd}`)).toBe(path)
  const { address, length } = leaks.at(-2)
  const range = `${address.toString(16)}-${(address + BigInt(length)).toString(16)}`
  expect(Fs.readFileSync("/proc/self/maps", "utf8")).toMatch(new RegExp(`^${range} .*memfd:mapped`, "m"))
  expect(message).toContain(`fd ${leaks[0].fd} ("/dev/null") from open`)
})

live("passes when the scope is inside, whatever was open before, and when releasing reports errors", function* () {
  yield* Sys.pipe2()
  expect(yield* Leaks.check(Effect.as(Effect.scoped(everything), 7))).toBe(7)
  yield* Fault.inject({ call: ["close", "munmap"], errno: "EIO", times: 3 })
  yield* Leaks.check(Effect.exit(Effect.scoped(everything)))
})

live("a disowned descriptor is a leak until someone closes it", function* () {
  const disowned = Effect.scoped(Effect.flatMap(Sys.memfd_create("given"), Fd.disown))
  const { leaks } = yield* Effect.flip(Leaks.check(disowned))
  Fs.closeSync(leaks[0].fd)
  const reused = yield* Leaks.check(Effect.map(disowned, (number) => (Fs.closeSync(number), Fs.openSync("/", "r"))))
  Fs.closeSync(reused)
  expect(reused).toBe(leaks[0].fd)
})

live("mappings that raw system calls make and end are followed too", function* () {
  const file = yield* Sys.open("/dev/zero")
  const map = Sys.unsafeSyscall("mmap", 0, 4096, 0, 2, file, 0)
  const unmap = (address) => Sys.unsafeSyscall("munmap", address, 4096)
  yield* Leaks.check(Effect.flatMap(map, unmap))
  const { leaks } = yield* Effect.flip(Leaks.check(map))
  expect(leaks).toMatchObject([{ _tag: "Mapping", length: 4096 }])
  yield* unmap(leaks[0].address)
})

live("an effect that fails and leaks reports both", function* () {
  const { cause } = yield* Effect.exit(Leaks.check(Effect.andThen(Sys.pipe2(), Effect.fail("mine"))))
  expect(cause.reasons.map(({ error }) => error._tag ?? error)).toEqual(["Leaked", "mine"])
})

test("the layer dies at its end", async () => {
  const scope = Scope.makeUnsafe()
  const program = Scope.provide(Sys.open("/dev/null"), scope).pipe(Effect.provide(Leaks.layer))
  const exit = await Effect.runPromiseExit(Effect.provide(program, Kernel.layer))
  await Effect.runPromise(Scope.close(scope, exit))
  expect(Cause.squash(exit.cause)).toBeInstanceOf(Leaks.Leaked)
})
