/**
 * Single calls. Every side has its loop written out, since a shared one would add a call that cannot be inlined.
 */
import * as Fs from "node:fs"
import { Effect, Option, Scope } from "effect"
import { Fd, Layout, O_RDWR, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { Catalogue } from "effect-linux/ioctl/catalogue"
import { cachedFile, type Case, race, repeated, type Side } from "../measure.ts"
import { addon, floor, libc } from "../native.ts"

const bare =
  (call: () => number): Side =>
  (count) =>
    Effect.gen(function* () {
      let sum = 0
      for (let i = 0; i < count; i++) sum += yield* Effect.sync(call)
      return sum
    })

const openInNode = (path: string) =>
  Effect.acquireRelease(
    Effect.promise(() => Fs.promises.open(path)),
    (handle) => Effect.promise(() => handle.close())
  )

export const read: Case = Effect.gen(function* () {
  const fd = yield* Sys.open("/dev/zero")
  const { fd: number } = yield* openInNode("/dev/zero")
  const bytes = Buffer.alloc(64)
  const cRead = libc.func("long read(int, void *, long)")
  const figures = yield* race(
    {
      ours: (count) =>
        Effect.gen(function* () {
          let sum = 0
          for (let i = 0; i < count; i++) sum += yield* Sys.readBuf(fd, bytes)
          return sum
        }),
      peer: (count) =>
        Effect.sync(() => {
          let sum = 0
          for (let i = 0; i < count; i++) sum += Fs.readSync(number, bytes, 0, 64, null)
          return sum
        }),
      bare: bare(() => cRead(number, bytes, 64)),
      c: yield* floor("reads", number, 64)
    },
    { each: 64 }
  )
  return [{ work: "Read 64 bytes from /dev/zero", against: "`fs.readSync`", target: 1.1, unit: "ns", ...figures }]
})

export const pread: Case = Effect.gen(function* () {
  const path = yield* cachedFile(4096)
  const fd = yield* Sys.open(path)
  const handle = yield* openInNode(path)
  const number = handle.fd
  const bytes = Buffer.alloc(4096)
  const cPread = libc.func("long pread(int, void *, long, long)")
  const figures = yield* race(
    {
      ours: (count) =>
        Effect.gen(function* () {
          let sum = 0
          for (let i = 0; i < count; i++) sum += yield* Sys.preadBuf(fd, bytes, 0)
          return sum
        }),
      peer: (count) =>
        Effect.promise(async () => {
          let sum = 0
          for (let i = 0; i < count; i++) sum += (await handle.read(bytes, 0, 4096, 0)).bytesRead
          return sum
        }),
      bare: bare(() => cPread(number, bytes, 4096, 0)),
      c: yield* floor("preads", number, 4096)
    },
    { each: 4096 }
  )
  return [{ work: "Cached 4 KiB `pread`", against: "`FileHandle.read`", target: 1 / 25, unit: "ns", ...figures }]
})

// Larger than `struct stat` on any CPU.
const status = Buffer.alloc(256)

export const stat: Case = Effect.gen(function* () {
  const path = yield* cachedFile(4096)
  const cStat = libc.func("int stat(str, void *)")
  const figures = yield* race(
    {
      ours: (count) =>
        Effect.gen(function* () {
          let sum = 0
          for (let i = 0; i < count; i++) sum += (yield* Sys.stat(path)).size === 4096n ? 4096 : 0
          return sum
        }),
      peer: (count) =>
        Effect.sync(() => {
          let sum = 0
          for (let i = 0; i < count; i++) sum += Fs.statSync(path).size
          return sum
        }),
      bigint: (count) =>
        Effect.sync(() => {
          let sum = 0
          for (let i = 0; i < count; i++) sum += Fs.statSync(path, { bigint: true }).size === 4096n ? 4096 : 0
          return sum
        }),
      bare: bare(() => (cStat(path, status) === 0 ? 4096 : 0)),
      c: yield* floor("stats", path)
    },
    { each: 4096 }
  )
  const { bigint, ...rest } = figures
  return [
    { work: "`stat`, decoded", against: "`fs.statSync`", target: 1, unit: "ns", ...rest },
    { work: "`stat`, decoded", against: "`fs.statSync` with `bigint`", unit: "ns", ours: rest.ours, peer: bigint }
  ]
})

export const statFails: Case = Effect.gen(function* () {
  const path = `${yield* cachedFile(0)}-missing`
  const cStat = libc.func("int stat(str, void *)")
  const figures = yield* race(
    {
      ours: (count) =>
        Effect.gen(function* () {
          let sum = 0
          for (let i = 0; i < count; i++) {
            if ((yield* Effect.catchTag(Sys.stat(path), "ENOENT", () => Effect.succeed(null))) === null) sum++
          }
          return sum
        }),
      peer: (count) =>
        Effect.sync(() => {
          let sum = 0
          for (let i = 0; i < count; i++) {
            try {
              Fs.statSync(path)
            } catch (error) {
              if ((error as NodeJS.ErrnoException).code === "ENOENT") sum++
            }
          }
          return sum
        }),
      bare: bare(() => -cStat(path, status)),
      c: yield* floor("stats", path)
    },
    { each: 1 }
  )
  const work = "`stat` that fails, caught by tag"
  return [{ work, against: "`fs.statSync`, caught", target: 0.6, unit: "ns", ...figures }]
})

export const open: Case = Effect.gen(function* () {
  const path = yield* cachedFile(4096)
  const [cOpen, cClose] = [libc.func("int open(str, int)"), libc.func("int close(int)")]
  const cFstat = libc.func("int fstat(int, void *)")
  const { scoped, ...figures } = yield* race(
    {
      ours: (count) =>
        Effect.gen(function* () {
          let sum = 0
          for (let i = 0; i < count; i++) sum += Fd.isOpen(yield* Effect.scoped(Sys.open(path))) ? 0 : 1
          return sum
        }),
      peer: (count) =>
        Effect.sync(() => {
          for (let i = 0; i < count; i++) Fs.closeSync(Fs.openSync(path, "r"))
          return count
        }),
      scoped: repeated(
        Effect.acquireRelease(
          Effect.sync(() => Fs.openSync(path, "r")),
          (number) => Effect.sync(() => Fs.closeSync(number))
        ).pipe(Effect.scoped, Effect.as(1))
      ),
      bare: repeated(
        Effect.scoped(
          Effect.flatMap(Effect.scope, (scope) => {
            const number = cOpen(path, Fs.constants.O_RDONLY)
            cFstat(number, status)
            return Effect.as(
              Scope.addFinalizer(
                scope,
                Effect.sync(() => cClose(number))
              ),
              1
            )
          })
        )
      ),
      c: yield* floor("opens", path)
    },
    { each: 1 }
  )
  const work = "Scoped `open` and close"
  return [
    { work, against: "`fs.openSync` and `closeSync`", target: 1.5, unit: "ns", ...figures },
    { work, against: "The same in `acquireRelease`", unit: "ns", ours: figures.ours, peer: scoped }
  ]
})

export const ioctl: Case = Effect.gen(function* () {
  const npm = yield* addon<{ readonly ioctl: (fd: number, command: number, data: Buffer) => number }>("ioctl")
  const commandOf = (name: string): number => Option.getOrThrow(Catalogue.commandOf(name))
  const [get, set] = [commandOf("TIOCGWINSZ"), commandOf("TIOCSWINSZ")]
  const WinSize = Layout.struct({ rows: Layout.u16, columns: Layout.u16, width: Layout.u16, height: Layout.u16 })
  const getWindow = Ioctl.readCmd(get, WinSize)
  const fd = yield* Sys.open("/dev/ptmx", O_RDWR)
  yield* Ioctl.writeCmd(set, WinSize)(fd, { rows: 24, columns: 80 })
  const number = Fd.raw(fd)
  const window = Buffer.alloc(WinSize.size)
  const cIoctl = libc.func("int ioctl(int, long, void *)")
  const figures = yield* race(
    {
      ours: (count) =>
        Effect.gen(function* () {
          let sum = 0
          for (let i = 0; i < count; i++) sum += (yield* getWindow(fd)).rows
          return sum
        }),
      peer: (count) =>
        Effect.sync(() => {
          let sum = 0
          for (let i = 0; i < count; i++) sum += npm.ioctl(number, get, window) + window[0]!
          return sum
        }),
      bare: bare(() => cIoctl(number, get, window) + window[0]!),
      c: yield* floor("window_rows", number)
    },
    { each: 24 }
  )
  return [{ work: "`TIOCGWINSZ`, decoded", against: "npm `ioctl`, undecoded", target: 1.2, unit: "ns", ...figures }]
})
