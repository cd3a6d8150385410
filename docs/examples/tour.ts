// A tour of the library on devices that every Linux machine has. It needs no root.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Array, Console, Effect, Option, Stream } from "effect"
import { Linux } from "effect-linux"
import { Layout, O_RDONLY, O_RDWR, O_WRONLY, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { Device, Udev } from "effect-linux/udev"

const readWord = Effect.fn(function* (sysname: string) {
  const device = yield* Udev.fromSubsystemSysname("mem", sysname)
  const fd = yield* Device.open(device, O_RDONLY)
  const buffer = yield* Memory.allocPinned(Layout.u64.size)
  yield* Sys.readFullBuf(fd, buffer)
  const word = yield* Memory.read(buffer, Layout.u64)
  yield* Console.log(`${sysname}: read 0x${word.toString(16).padStart(16, "0")}`)
})

const writeToNull = Effect.gen(function* () {
  const fd = yield* Device.open(yield* Udev.fromSubsystemSysname("mem", "null"), O_WRONLY)
  yield* Console.log(`null: wrote ${yield* Sys.writeFull(fd, "Hello, void")} bytes`)
})

const WinSize = Layout.struct({ rows: Layout.u16, columns: Layout.u16, width: Layout.u16, height: Layout.u16 })
const getWindow = Ioctl.readCmd(0x5413, WinSize, { name: "TIOCGWINSZ" })
const setWindow = Ioctl.writeCmd(0x5414, WinSize, { name: "TIOCSWINSZ" })

const measurePty = Effect.gen(function* () {
  const pty = yield* Sys.open("/dev/ptmx", O_RDWR)
  yield* setWindow(pty, { rows: 24, columns: 80 })
  const { columns, rows } = yield* getWindow(pty)
  yield* Console.log(`pty: the window has ${rows} rows and ${columns} columns`)
})

const writeToFull = Sys.open("/dev/full", O_WRONLY).pipe(
  Effect.flatMap((fd) => Sys.writeFull(fd, "one more")),
  Effect.catchTag("ENOSPC", (error) => Console.log(`full: caught ${error.message}`))
)

const summarise = Effect.gen(function* () {
  const devices = yield* Stream.runCollect(Udev.enumerate())
  const groups = Object.entries(Array.groupBy(devices, (device) => Option.getOrElse(device.subsystem, () => "(none)")))
  yield* Console.log(`devices: ${devices.length} in ${groups.length} subsystems`)
  for (const [subsystem, members] of groups.sort(([, a], [, b]) => b.length - a.length)) {
    yield* Console.log(`${String(members.length).padStart(6)} ${subsystem}`)
  }
})

const countDescriptors = Stream.runCount(Sys.direntStream("/proc/self/fd"))

const program = Effect.gen(function* () {
  // Node opens descriptors of its own for the first line of output, so that line comes before the first count.
  yield* Console.log("A tour of effect-linux\n")
  const before = yield* countDescriptors
  yield* Effect.scoped(
    Effect.all([readWord("urandom"), readWord("zero"), writeToNull, measurePty, writeToFull, summarise])
  )
  yield* Console.log(`descriptors: ${before} open at the start, ${yield* countDescriptors} at the end`)
})

NodeRuntime.runMain(Effect.provide(program, Linux.layer))
