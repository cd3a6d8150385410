import * as Fs from "node:fs"
import { totalmem } from "node:os"
import * as Path from "node:path"
import { Effect, Exit, Fiber, Scope } from "effect"
import {
  AT_FDCWD,
  FALLOC_FL_COLLAPSE_RANGE,
  Layout,
  MFD_HUGETLB,
  O_RDWR,
  O_TRUNC,
  RESOLVE_IN_ROOT,
  Sys
} from "effect-linux/core"
import * as M from "effect-linux/memory"
import { failure } from "@effect-linux/core/internal"
import { expect } from "vitest"
import { intercepting } from "../support/faults.ts"
import { folder, tagOf, text } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { condition, kernel, needs, root } from "../support/requirements.ts"
import { addressOf, collectUntil, contents, isMapped, memfd, smapsAt } from "./support.ts"

const { Memory, PROT_NONE, PROT_READ, PROT_WRITE } = M

const file = (content) =>
  Effect.gen(function* () {
    const path = (yield* folder)("file")
    Fs.writeFileSync(path, content)
    return { path, fd: yield* Sys.open(path, O_RDWR) }
  })

const rights = (mapping) => Effect.map(addressOf(mapping), (address) => smapsAt(address).split(" ")[1])

live("a shared mapping writes to its file and a private one does not, even with the descriptor closed", function* () {
  const { fd, path } = yield* file("abc")
  const shared = yield* Memory.mmap(fd, { mutable: true })
  const copy = yield* Memory.mmap(fd, { mutable: true, shared: false })
  const plain = yield* Memory.mmap(fd)
  yield* Sys.close(fd)
  Memory.bytes(copy)[0] = 0x50
  Memory.bytes(shared)[1] = 0x53
  yield* Memory.msync(shared)
  expect([Fs.readFileSync(path, "utf8"), text(Memory.bytes(copy))]).toEqual(["aSc", "Pbc"])
  expect(yield* Effect.forEach([shared, copy, plain], rights)).toEqual(["rw-s", "rw-p", "r--s"])
  expect(yield* tagOf(Memory.msync(shared, [M.MS_SYNC, M.MS_ASYNC]))).toBe("EINVAL")
})

live("a write to one mapping of a memfd shows in another", function* () {
  const page = yield* Memory.pageSize
  const fd = yield* memfd(2 * page)
  const second = yield* Memory.mmap(fd, { offset: page })
  yield* Memory.write(yield* Memory.mmap(fd, { mutable: true }), Layout.u32, 77, page + 4)
  expect([second.length, yield* Memory.read(second, Layout.u32, 4)]).toEqual([page, 77])
})

live("more than a file has, and other bad requests, are typed errors", function* () {
  const { fd, path } = yield* file("abc")
  expect((yield* Effect.flip(Memory.mmap(fd, { length: 4 }))).message).toContain("end of the file, which has 3")
  const refusals = [
    ["ENXIO", fd, { offset: yield* Memory.pageSize }],
    ["ENXIO", yield* memfd(0), {}],
    ...[{ length: 0 }, { offset: 1 }, { length: 2 ** 53 }, { mutable: 1 }, null].map((bad) => ["EINVAL", fd, bad]),
    ["EINVAL", yield* Sys.open("/dev/zero"), {}],
    ["EACCES", yield* Sys.open(path), { mutable: true }],
    ["ENODEV", (yield* Sys.pipe2())[0], { length: 1, shared: false }],
    ["EBADF", yield* Effect.scoped(Sys.open(path)), {}]
  ]
  for (const [tag, target, options] of refusals) expect(yield* tagOf(Memory.mmap(target, options))).toBe(tag)
  expect(yield* tagOf(Memory.mmapAnonymous({ length: 2 ** 52 }))).toBe("ENOMEM")
})

live("a file cannot be cut under a mapping, by any descriptor", function* () {
  const page = yield* Memory.pageSize
  const { fd, path } = yield* file(new Uint8Array(3 * page))
  const mapping = yield* Memory.mmap(fd, { offset: page, length: page })
  expect(yield* tagOf(Sys.ftruncate(yield* Sys.open(path, O_RDWR), page))).toBe("EBUSY")
  expect(yield* tagOf(Sys.open(path, [O_RDWR, O_TRUNC]))).toBe("EBUSY")
  expect(yield* tagOf(Sys.truncate(path, page))).toBe("EBUSY")
  expect(yield* tagOf(Sys.fallocate(fd, FALLOC_FL_COLLAPSE_RANGE, 0, 2 * page))).toBe("EBUSY")
  yield* Memory.mremap(mapping, 2 * page)
  expect(yield* tagOf(Sys.ftruncate(fd, 2 * page))).toBe("EBUSY")
  yield* Memory.mremap(mapping, 1)
  yield* Sys.ftruncate(fd, page + 1)
  yield* Sys.ftruncate(yield* memfd(1), 0)
  yield* Memory.release(mapping)
  yield* Sys.ftruncate(fd, 0)
  expect(Fs.statSync(path).size).toBe(0)
})

live("closing the scope unmaps, empties views and sub-views, and fails every later use", function* () {
  const fd = yield* memfd(64, "scoped-mapping")
  const scope = yield* Scope.make()
  const mapping = yield* Scope.provide(Memory.mmap(fd, { mutable: true }), scope)
  const part = yield* Memory.slice(mapping, 8)
  const views = [Memory.bytes(mapping), Memory.bytes(part).subarray(1), new Int32Array(Memory.bytes(mapping).buffer)]
  expect(isMapped("scoped-mapping")).toBe(true)
  yield* Scope.close(scope, Exit.void)
  expect([isMapped("scoped-mapping"), ...views.map((view) => view.length)]).toEqual([false, 0, 0, 0])
  const uses = [Memory.msync, Memory.mlock, Memory.mincore, Memory.freeze, Memory.address].map((use) => use(mapping))
  uses.push(Memory.mprotect(mapping, PROT_READ), Memory.mremap(mapping, 1), Memory.read(part, Layout.u8))
  uses.push(Sys.readBuf(fd, part), Sys.write(fd, views[0]))
  for (const use of uses) expect(yield* tagOf(use)).toBe("EFAULT")
  expect(() => Memory.bytes(part)).toThrow("buffer was released")
})

const reclaims = (log) => (signature, args) => {
  if (signature.symbol === "munmap") log.push(args[0])
}

live("the addresses of a mapping go back at once, or if it lent a view, when that is collected", function* () {
  const unmapped = []
  const map = intercepting(reclaims(unmapped), Memory.mmapAnonymous({ length: 1 }))
  const [plain, lent] = [yield* map, yield* map]
  const addresses = [yield* addressOf(plain), yield* addressOf(lent)]
  const kept = [Memory.bytes(lent)]
  yield* Effect.forEach([plain, lent], Memory.release)
  yield* collectUntil(() => true)
  expect(unmapped).toEqual([addresses[0]])
  kept.length = 0
  yield* collectUntil(() => unmapped.length > 1)
  expect(unmapped).toEqual(addresses)
})

live("the addresses that kept views hold back are bounded", function* () {
  const unmapped = []
  const lend = Effect.scoped(Effect.map(Memory.mmapAnonymous({ length: 1 }), Memory.bytes))
  const kept = yield* intercepting(reclaims(unmapped), Effect.replicateEffect(lend, 1100))
  expect(kept.length - unmapped.length).toBe(1024)
})

for (const [name, disturb] of Object.entries({
  munmap: (_, scope) => Scope.close(scope, Exit.void),
  mprotect: (mapping) => Memory.mprotect(mapping, PROT_NONE),
  mremap: (mapping) => Memory.mremap(mapping, 1)
})) {
  live(`${name} waits for threads that use the mapping or a view of it`, function* () {
    const size = 1 << 22
    const uses = [
      (fd, mapping) => Sys.preadBuf(fd, mapping, 0),
      (fd, mapping) => Sys.preadBuf(fd, Memory.bytes(mapping).subarray(0), 0),
      (_, mapping) => Effect.as(Memory.madvise(mapping, M.MADV_WILLNEED), size)
    ]
    for (const use of uses) {
      const log = []
      const watch = (signature, _, threaded) => {
        if (signature.name === name) log.push(name)
        return threaded ? (log.push("start"), { after: () => log.push("end") }) : undefined
      }
      const fd = yield* intercepting(watch, memfd(size))
      const scope = yield* Scope.make()
      const mapping = yield* Scope.provide(intercepting(watch, Memory.mmapAnonymous({ length: size })), scope)
      const user = yield* Effect.forkChild(Sys.threaded(use(fd, mapping)), { startImmediately: true })
      yield* disturb(mapping, scope)
      expect([yield* Fiber.join(user), log]).toEqual([size, ["start", "end", name]])
      yield* Scope.close(scope, Exit.void)
    }
  })
}

live("mprotect changes the kernel's rights and what every buffer over the mapping may do", function* () {
  const mapping = yield* Memory.mmapAnonymous({ length: 2 })
  const view = Memory.bytes(mapping).fill(3)
  const sealed = yield* Memory.mprotect(mapping, PROT_READ)
  expect([view.length, sealed.mutable, yield* rights(sealed), yield* contents(sealed)]).toEqual([
    0,
    false,
    "r--p",
    [3, 3]
  ])
  expect(yield* tagOf(Memory.fill(mapping, 1))).toBe("EFAULT")
  expect(() => Memory.bytes(mapping)).toThrow("is protected from writing")
  yield* Memory.mprotect(mapping, PROT_NONE)
  expect(yield* tagOf(Memory.toBytes(sealed))).toBe("EFAULT")
  yield* Memory.fill(yield* Memory.mprotect(sealed, [PROT_READ, PROT_WRITE]), 4)
  expect(yield* contents(sealed)).toEqual([4, 4])
  for (const lesser of [yield* Memory.readOnly(mapping), yield* Memory.slice(mapping, 0), yield* Memory.alloc(1)]) {
    expect(yield* tagOf(Memory.mprotect(lesser, [PROT_READ, PROT_WRITE]))).toBe("EINVAL")
  }
})

live("an mprotect that fails grants nothing", function* () {
  const mapping = yield* Memory.mmap(yield* Sys.open((yield* file("a")).path))
  expect(yield* tagOf(Memory.mprotect(mapping, [PROT_READ, PROT_WRITE]))).toBe("EACCES")
  expect(yield* contents(mapping)).toEqual([97])
  const failing = (signature) => (signature.name === "mprotect" ? { result: failure("ENOMEM") } : undefined)
  const unsure = yield* intercepting(failing, Memory.mmapAnonymous({ length: 1 }))
  expect(yield* tagOf(Memory.mprotect(unsure, PROT_READ))).toBe("ENOMEM")
  expect(yield* tagOf(Memory.fill(unsure, 1))).toBe("EFAULT")
})

live("mremap keeps the contents, empties views, and ends the slices that no longer fit", function* () {
  const mapping = yield* Memory.mmapAnonymous({ length: 4 })
  const view = Memory.bytes(mapping).fill(5)
  const grown = yield* Memory.mremap(mapping, 1 << 26)
  const far = yield* Memory.slice(grown, 1 << 25)
  yield* Memory.fill(yield* Memory.slice(far, 0, 1), 1)
  expect([view.length, grown.length, yield* contents(mapping)]).toEqual([0, 1 << 26, [5, 5, 5, 5]])
  const shrunk = yield* Memory.mremap(grown, 2)
  expect([yield* contents(shrunk), yield* tagOf(Memory.fill(far, 1))]).toEqual([[5, 5], "EFAULT"])
  expect(yield* tagOf(Memory.mlock(grown))).toBe("EFAULT")
  yield* Memory.address(shrunk)
  expect(yield* tagOf(Memory.mremap(shrunk, 1 << 26))).toBe("EBUSY")
})

live("mremap grows only into what exists", function* () {
  const fd = yield* memfd(8)
  const mapping = yield* Memory.mmap(fd)
  expect(yield* tagOf(Memory.mremap(mapping, 1 << 20))).toBe("ENXIO")
  yield* Sys.pwrite(fd, "z", 1 << 20)
  expect(yield* Memory.read(yield* Memory.mremap(mapping, (1 << 20) + 1), Layout.u8, 1 << 20)).toBe(122)
  yield* Sys.close(fd)
  expect(yield* tagOf(Memory.mremap(mapping, 1 << 21))).toBe("EBADF")
  expect(yield* tagOf(Memory.mremap(yield* Memory.mmapAnonymous({ length: 1, shared: true }), 1 << 20))).toBe("EINVAL")
})

live("mincore, madvise and mlock act on the pages of a range", function* () {
  const page = yield* Memory.pageSize
  const mapping = yield* Memory.mmapAnonymous({ length: 3 * page })
  const resident = (range?) => Effect.map(Memory.mincore(mapping, range), (pages) => [...pages])
  yield* Memory.madvise(mapping, M.MADV_NOHUGEPAGE)
  Memory.bytes(mapping)[page] = 1
  expect([yield* resident(), yield* resident({ offset: page - 1, length: 2 })]).toEqual([
    [0, 1, 0],
    [0, 1]
  ])
  expect(yield* tagOf(Memory.madvise(mapping, M.MADV_DONTNEED, { offset: page + 1 }))).toBe("EINVAL")
  yield* Memory.madvise(mapping, M.MADV_DONTNEED, { offset: page, length: page })
  yield* Memory.mlock(mapping, { length: 1 })
  expect([yield* resident(), Memory.bytes(mapping)[page]]).toEqual([[1, 0, 0], 0])
  const address = yield* addressOf(mapping)
  expect(smapsAt(address)).toMatch(/^VmFlags:.* lo /m)
  yield* Memory.munlock(mapping)
  expect(smapsAt(address)).not.toMatch(/^VmFlags:.* lo /m)
  expect(yield* tagOf(Memory.mincore(mapping, { length: 3 * page + 1 }))).toBe("EINVAL")
})

live("advice that poisons pages, or changes an immutable mapping, never reaches the kernel", function* () {
  const seen = []
  const stop = (signature) => (signature.name === "madvise" ? (seen.push(signature.name), { result: 0 }) : undefined)
  const mapping = yield* intercepting(stop, Memory.mmapAnonymous({ length: 1, mutable: false }))
  // MADV_HWPOISON, MADV_SOFT_OFFLINE and MADV_GUARD_INSTALL.
  for (const advice of [100, 101, 102, undefined]) expect(yield* tagOf(Memory.madvise(mapping, advice))).toBe("EINVAL")
  for (const advice of [M.MADV_FREE, M.MADV_REMOVE, M.MADV_DONTNEED]) {
    expect(yield* tagOf(Memory.madvise(mapping, advice))).toBe("EFAULT")
  }
  expect(seen).toEqual([])
})

live("locking or populating more than the machine's memory never reaches the kernel", function* () {
  const pretend = (_, __, threaded) => (threaded ? { result: 0 } : undefined)
  const mapping = yield* intercepting(pretend, Memory.mmapAnonymous({ length: totalmem() + 1, mutable: false }))
  expect(yield* tagOf(Memory.mlock(mapping))).toBe("ENOMEM")
  expect(yield* tagOf(Memory.madvise(mapping, M.MADV_POPULATE_READ))).toBe("ENOMEM")
})

const hugetlbfs = condition("hugetlbfs", () => Fs.readFileSync("/proc/filesystems", "utf8").includes("hugetlbfs"))

needs(hugetlbfs).live("huge pages are mapped whole, and only if they can be reserved", function* () {
  const fd = yield* Sys.memfd_create("huge", MFD_HUGETLB)
  yield* Sys.ftruncate(fd, 2 ** 44)
  expect(yield* tagOf(Memory.mmap(fd, { length: 1 }))).toBe("EINVAL")
  expect(yield* tagOf(Memory.mmap(fd, { mutable: true, noReserve: true }))).toBe("ENOMEM")
})

needs(root, kernel(5, 6)).live("openat2 and a file handle cannot cut a file under a mapping", function* () {
  const { fd, path } = yield* file("abc")
  const dir = yield* Sys.open(Path.dirname(path))
  const { handle } = yield* Sys.name_to_handle_at(AT_FDCWD, path)
  const flags = [O_RDWR, O_TRUNC]
  const cuts = [
    Sys.openat2(dir, "/file", { flags, resolve: RESOLVE_IN_ROOT }),
    Sys.open_by_handle_at(dir, handle, flags)
  ]
  const mapping = yield* Memory.mmap(fd)
  expect(yield* Effect.forEach(cuts, tagOf)).toEqual(["EBUSY", "EBUSY"])
  yield* Memory.release(mapping)
  yield* Effect.all(cuts)
  expect(Fs.statSync(path).size).toBe(0)
})

live("mmap and mremap wait for a cut that is under way on a thread", function* () {
  const calls = []
  const watch = ({ name }) => ({ after: () => void calls.push(name) })
  const fd = yield* intercepting(watch, memfd(1))
  const small = yield* Memory.mmap(fd)
  for (const grow of [Memory.mmap(fd, { length: 8192 }), Memory.mremap(small, 8192)]) {
    yield* Sys.ftruncate(fd, 8192)
    yield* Effect.forkChild(Sys.threaded(Sys.ftruncate(fd, 1)), { startImmediately: true })
    calls.length = 0
    expect([yield* tagOf(grow), calls[0]]).toEqual(["ENXIO", "ftruncate"])
  }
})
