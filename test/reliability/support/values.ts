// What the fuzzer passes. A value is made anew for each call, by a function that may give an effect.
import * as Fs from "node:fs"
import { Duration, Effect, Option } from "effect"
import * as C from "effect-linux/core"
import { Errno, Fd, Layout, SocketAddress, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"
import { Ioctl } from "effect-linux/ioctl"
import { Memory, PROT_NONE } from "effect-linux/memory"
import { FakeUdev } from "effect-linux/testing"
import { Udev } from "effect-linux/udev"
import { adoptable } from "./fence.ts"
import { pick } from "./run.ts"

const constants = (...values) => values.map((value) => () => value)
const ended = (makers) => makers.map((make) => named(`ended ${make.name}`, () => Effect.scoped(make())))
const named = (name, make) => Object.defineProperty(make, "name", { value: name })
const all = (makers) => Object.values(makers)

let serial = 0
const fresh = () => `/tmp/work/${serial++}`

const place = (make) => {
  const path = fresh()
  try {
    make(path)
  } catch {
    // An earlier call took the right away. A missing path is an argument too.
  }
  return path
}

const filePath = () => place((path) => Fs.writeFileSync(path, "0123456789".repeat(1000)))
const folderPath = () => place((path) => Fs.mkdirSync(`${path}/below`, { recursive: true }))
const linkPath = () => place((path) => Fs.symlinkSync(path, path))
const fifoPath = (path = fresh()) => Effect.as(Sys.mkfifo(path), path)
const paths = [filePath, filePath, folderPath, fresh, linkPath, fifoPath, ...constants("/dev/null", "/dev/ptmx")]

const pair = (type) =>
  Effect.map(
    Effect.tap(Sys.socketpair(C.AF_UNIX, type), ([, far]) => Sys.write(far, "words")),
    ([near]) => near
  )

const fds = all({
  file: () => Sys.open(filePath(), C.O_RDWR),
  folder: () => Sys.open(folderPath()),
  readEnd: () =>
    Effect.map(
      Effect.tap(Sys.pipe2(), ([, to]) => Sys.write(to, "words")),
      ([from]) => from
    ),
  writeEnd: () => Effect.map(Sys.pipe2(), ([, to]) => to),
  blockingEnd: () => Effect.tap(Effect.map(Sys.pipe2(), pick), (fd) => Fd.setInheritable(fd, true)),
  stream: () => pair(C.SOCK_STREAM),
  datagram: () => pair(C.SOCK_DGRAM),
  unbound: () => Sys.socket(C.AF_INET, C.SOCK_STREAM),
  zero: () => Sys.open("/dev/zero", C.O_RDWR),
  pty: () => Sys.open("/dev/ptmx", C.O_RDWR),
  events: () => pick([Sys.eventfd(1), Sys.epoll_create1(), Sys.inotify_init1(), Sys.timerfd_create(C.CLOCK_MONOTONIC)]),
  queue: () => Sys.mq_open("/hostile", [C.O_CREAT, C.O_RDWR])
})

const buffers = all({
  heap: () => Memory.alloc(64),
  mapping: () => Memory.mmapAnonymous({ length: 8192 }),
  frozen: () => Effect.flatMap(Memory.allocPinned(64), Memory.freeze),
  inaccessible: () => Effect.tap(Memory.mmapAnonymous({ length: 1 }), (made) => Memory.mprotect(made, PROT_NONE))
})

const streams = all({
  fopen: () => Sys.fopen(filePath(), "r+"),
  fmemopen: () => Sys.fmemopen(new Uint8Array(16), "r+"),
  memstream: () => Sys.open_memstream()
})

const terminal = () => Effect.map(Terminal.openPty(), ({ master, slave }) => pick([master, slave]))
const device = () => Udev.fromSyspath("/sys/devices/virtual/mem/zero")
const bytes = () => new Uint8Array(16)

const spare = () =>
  Effect.tap(Effect.flatMap(Sys.eventfd(), Fd.disown), (number) => Effect.sync(() => adoptable.add(number)))

const struct = Layout.struct({ length: Layout.u32, data: Layout.pointer })
const layouts = constants(Layout.u8, Layout.i32, Layout.u64, Layout.cString(8), struct)
const addresses = constants(SocketAddress.unnamed, SocketAddress.inet("127.0.0.1", 9), SocketAddress.abstract("a"))
const options = constants(...Object.values(C).filter((value) => typeof value?.level === "number"))
const small = constants(0, 1, 2, 3, 8, 4096)

/** Stands for an object, whose fields the fuzzer makes up as they are read. */
export const RECORD = Symbol("record")
const record = () => RECORD
const records = () => [RECORD]

/** Values that get a call past its first checks, by the name of the parameter or field. The first match counts. */
const likely = [
  // The sandbox has no such devices, so a pty answers for them, once the arguments have been checked.
  [/^(block|drm|bus|input|loop|tun)$/, [terminal]],
  [/^(uid|gid|real|effective|saved|protocol|who|pid)$/, constants(0)],
  [/^(fromOffset|toOffset)$/, constants(null, 0)],
  [/^(cpus|groups)$/, constants([0])],
  [/^(handlers|rules)$/, constants([])],
  [/^events$/, [records, ...small]],
  [/^headers$/, constants(["errno.h"])],
  [/^symbol$/, constants("environ")],
  [/^cidr$/, constants("10.0.0.1/24")],
  [/^cpu$/, constants("x64")],
  [/^value$/, [...small, bytes, record, ...constants("1", true)]],
  [/^code$/, [...small, ...constants("EIO")]],
  [
    /^(attr|sets|times|limits|param|spec|lines|context|origin|environment|arrays|values|framebuffer|crtc|)$/,
    [record, record, ...constants(undefined)]
  ],
  [/^number$/, [...small, spare]],
  [/^(dir|directory|mount)$|[a-z]Dir$/, [fds[1], ...constants(C.AT_FDCWD)]],
  [/^fds$/, constants([])],
  [/fd$|^(queue|ruleset)$/i, fds],
  [/^(from|to|source|target|destination)$/, [...fds.slice(0, 4), ...paths.slice(0, 4), ...buffers, bytes]],
  [/^(file|program)$/, [...constants("true"), filePath]],
  [/syspath/i, constants("/sys/devices/virtual/mem/zero")],
  [/path|^(root|cwd|location|newRoot|putOld|sysfs|database)$/i, paths],
  [/^(buffer|into|data|bytes|memory|self|that)$/, [bytes, bytes, ...buffers]],
  [/^(buffers|parts)$/, [() => [bytes(), bytes()]]],
  [/^mapping$/, [buffers[1]]],
  [/^stream$/, streams],
  [/^terminal$/, [terminal]],
  [/^device$/, [device]],
  [/^(layout|element|base|field)$/, layouts],
  [/^(fields|members)$/, constants({ first: Layout.u8, second: Layout.i32 })],
  [/^ioctl$/, constants(Ioctl.writeReadCmd(1, struct), Ioctl.signalRet("z", 1))],
  [/^address$/, [...addresses, ...constants("127.0.0.1", "::1")]],
  [/^option$/, options],
  [/^error$/, constants(Errno.make("EIO", { syscall: "read" }))],
  [/^(argv|args)$/, constants(["true"])],
  [/^(use|finalizer|answer)$/, constants(() => Effect.void)],
  [/^(messages|entries|actions|watches)$/, [records]],
  [/^mode$/, constants(0, 0o600)],
  [/^subsystem$/, constants("mem")],
  [/name$|^(key|tag|id|user|devtype|modalias)$/i, constants("zero", "dev", "/hostile", "user.x", "lo", "c1:5")],
  [/^(type|fstype)$/, constants(1, 2, "z", "tmpfs")],
  [/^(flags|mask)$/, constants(0, 0, 1, 2, [])],
  [
    /^(options|filter|how|lock|settings?|message|event|wanted|attributes|limit|rule|changes?|range|size|handle)$/,
    [record, record, record, ...constants(undefined, 1)]
  ],
  [/^(mutable|shared|setsid|wait|recursive|force|inheritable|overwrite|readOnly|lit|up)$/, constants(true, false)],
  [/^/, small]
]

/** Where one name means different things, by function and parameter. */
const particular = [
  [/^FileSystem.\w+ $/, [filePath, folderPath, record]],
  [/^I2c.* address$/, constants(0x50)],
  [/^Drm.* (id|connectors)$/, [...constants(1), records]],
  [
    /^FakeUdev.* (device|parent)$/,
    [() => FakeUdev.plug({ subsystem: "misc", sysname: `n${serial++}`, devnode: `/dev/n${serial}` })]
  ],
  [
    /^Sys.prctl option$/,
    constants(...Object.entries(C).flatMap(([key, value]) => (key.startsWith("PR_") ? value : [])))
  ],
  [/^Sys.posix_spawn path$/, constants("/usr/bin/true")],
  [/^Sys.(fdopen|fopen|fmemopen) mode$/, constants("r", "r+", "w")],
  [/^Sys.(pidfd_\w+ pidfd)$/, [() => Effect.map(Sys.posix_spawnp("true", ["true"]), ({ pidfd }) => pidfd)]],
  [/^Sys.recvmmsg (count|size)$/, constants(1, 8)],
  [/^Sys.mount (source|type)$/, constants("tmpfs")],
  [/^Sys.mount target$/, [folderPath]],
  [/^Sys.mount data$/, constants(undefined, "size=1m")],
  [/^Udev.fromDevnum type$/, constants("char", "block")],
  [/^Memory.addFinalizer buffer$/, buffers]
]

export const likelyFor = (parameter, of) => {
  const find = (table, text) => table.find(([pattern]) => pattern.test(text))?.[1]
  return pick(find(particular, `${of} ${parameter}`) ?? find(likely, parameter))
}

const cyclic = []
cyclic.push(cyclic)

export const hostile = [
  ...constants(NaN, Infinity, -Infinity, -0, -1, 0.5, -(2 ** 31), 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 40),
  ...constants(Number.MAX_SAFE_INTEGER, 2 ** 53, 1e308, -1n, 0n, 2n ** 63n - 1n, 2n ** 63n, 2n ** 64n, 10n ** 400n),
  ...constants(
    undefined,
    null,
    true,
    Symbol("hostile"),
    "",
    "\0",
    "a\0b",
    "\ud800",
    "\udcff",
    "%n%s",
    "x".repeat(70_000)
  ),
  ...constants(
    {},
    Object.create(null),
    [],
    [null],
    [NaN],
    [[]],
    cyclic,
    { length: 2 ** 32 },
    new Date(NaN),
    Option.none()
  ),
  ...constants(Duration.infinity, new ArrayBuffer(8), new Float64Array(2), new Uint8Array(0), new Map()),
  ...all({
    sparse: () => Object.assign([], { length: 2 ** 32 - 1 }),
    callback: () => () => Effect.void,
    sharedBytes: () => new Uint8Array(new SharedArrayBuffer(8)),
    detached: (view = bytes()) => (view.buffer.transfer(), view),
    detachedPart: (view = bytes()) => (view.buffer.transfer(), [view]),
    shrunk: (view = new Uint8Array(new ArrayBuffer(8, { maxByteLength: 8 }), 4, 4)) => (view.buffer.resize(0), view),
    staleView: () => Effect.scoped(Effect.map(buffers[1](), Memory.bytes))
  }),
  ...ended([fds[0], buffers[1], ...streams, terminal]),
  // Something sound of the wrong kind.
  ...all({ file: fds[0], pipe: fds[2], frozen: buffers[2], inaccessible: buffers[3], stream: streams[0] }),
  ...all({ terminal, device, bytes, filePath, record, records, struct: () => struct })
]
