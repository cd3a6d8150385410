// The composite operations of the fault sweep. Each sets its scene, passes the operation to `faulty`, and gives what
// came of it, which must be the same with a fault as without.
import * as Fs from "node:fs"
import { Effect, Fiber, FileSystem, Stream } from "effect"
import * as C from "effect-linux/core"
import { CStream, Fd, SocketAddress, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { LinuxSocket } from "effect-linux/platform"
import { Device, Udev } from "effect-linux/udev"
import { text } from "../../support/fixtures.ts"
import { MAPPED } from "./census.ts"

const WORDS = "some words"
const start = (effect) => Effect.forkChild(effect, { startImmediately: true })
const file = (at) => (Fs.writeFileSync(at("file"), WORDS), at("file"))
const contents = (path) => Fs.readFileSync(path, "utf8")
const fileSystem = FileSystem.FileSystem

const tree = (at) => {
  Fs.mkdirSync(at("tree/below"), { recursive: true })
  Fs.writeFileSync(at("tree/below/leaf"), WORDS)
  Fs.symlinkSync("below", at("tree/link"))
  return at("tree")
}

/** Lets `effect` find its descriptor not ready, and makes it ready through a call that gets no fault. */
const waiting = (effect, then) => Effect.flatMap(start(effect), (fiber) => Effect.andThen(then, Fiber.join(fiber)))
const feed = (fd) => Effect.sync(() => Fs.writeSync(fd.number, WORDS))

const listener = (family, address) =>
  Effect.tap(Sys.socket(family, C.SOCK_STREAM), (fd) => Effect.andThen(Sys.bind(fd, address), Sys.listen(fd)))

const transfers = {
  *writeFull(faulty, at) {
    const fd = yield* Sys.open(at("file"), [C.O_CREAT, C.O_WRONLY])
    yield* faulty(
      Effect.all([
        Sys.writeFull(fd, WORDS),
        Sys.writevFull(fd, [WORDS, "", WORDS]),
        Sys.pwritevFull(fd, ["AB", "C"], 1)
      ])
    )
    return contents(at("file"))
  },
  *readFull(faulty, at) {
    const [fd, parts] = [yield* Sys.open(file(at)), [new Uint8Array(2), new Uint8Array(3)]]
    return [yield* faulty(Effect.all([Sys.readFull(fd, 3), Sys.readvFull(fd, parts), Sys.preadFull(fd, 99, 2)])), parts]
  },
  *"readFull of a pipe"(faulty) {
    const [from, to] = yield* Sys.pipe2()
    return text(yield* faulty(waiting(Sys.readFull(from, WORDS.length), feed(to))))
  },
  *"Full forms on a shared pty"(faulty) {
    const { master, slave } = yield* Terminal.openPty()
    for (const { fd } of [master, slave]) yield* Fd.setInheritable(fd, true)
    return text(yield* faulty(Effect.andThen(Sys.writeFull(slave.fd, WORDS), Sys.readFull(master.fd, WORDS.length))))
  },
  *copy_file_range(faulty, at) {
    const [from, to] = [yield* Sys.open(file(at)), yield* Sys.open(at("copy"), [C.O_CREAT, C.O_WRONLY])]
    yield* faulty(Effect.repeat(Sys.copy_file_range(from, null, to, null, 99), { until: (moved) => moved === 0 }))
    return contents(at("copy"))
  },
  *"C streams"(faulty, at) {
    const stream = yield* faulty(Sys.fopen(at("file"), "w+"))
    yield* faulty(Effect.all([Sys.fwrite(stream, WORDS), Sys.fseek(stream, 5)]))
    return [text(yield* faulty(Sys.fread(stream, 99))), yield* faulty(Sys.fclose(stream)), contents(at("file"))]
  },
  *"C streams in memory"(faulty) {
    const [growing, fixed] = yield* faulty(Effect.all([Sys.open_memstream(), Sys.fmemopen(new Uint8Array(16), "w")]))
    for (const stream of [growing, fixed]) yield* faulty(Sys.fwrite(stream, WORDS))
    return [yield* faulty(CStream.contents(growing)), fixed.buffer]
  }
}

const descriptors = {
  *"FIFO open"(faulty, at) {
    yield* Sys.mkfifo(at("fifo"))
    const ends = [C.O_WRONLY, C.O_RDONLY].map((flags) => Sys.open(at("fifo"), flags))
    const [to, from] = yield* faulty(Effect.all(ends, { concurrency: 2 }))
    return text(yield* Effect.andThen(feed(to), Sys.read(from, 99)))
  },
  *dup3(faulty, at) {
    const [fd, [target]] = [yield* Sys.open(file(at)), yield* Sys.pipe2()]
    yield* Fd.setInheritable(target, true)
    const copies = yield* faulty(Effect.all([Sys.dup3(fd, target), Sys.dup3(fd, 200)]))
    return yield* Effect.forEach(copies, (copy) => Sys.pread(copy, 99, 0))
  },
  *"connect and accept"(faulty) {
    const server = yield* listener(C.AF_INET, SocketAddress.inet("127.0.0.1", 0))
    const [client, address] = [yield* Sys.socket(C.AF_INET, C.SOCK_STREAM), yield* Sys.getsockname(server)]
    for (const fd of [server, client]) yield* Fd.setInheritable(fd, true)
    const [{ fd }] = yield* faulty(Effect.all([Sys.accept(server), Sys.connect(client, address)], { concurrency: 2 }))
    return text(yield* Effect.andThen(feed(client), Sys.readFull(fd, WORDS.length)))
  },
  *"passing descriptors"(faulty, at) {
    const [[here, there], fd] = [yield* Sys.socketpair(C.AF_UNIX, C.SOCK_SEQPACKET), yield* Sys.open(file(at))]
    yield* faulty(Sys.sendmsg(here, { data: "x", fds: [fd, fd] }))
    const { fds } = yield* faulty(Sys.recvmsg(there, 1, { maxFds: 2 }))
    return yield* Effect.forEach(fds, (copy) => Sys.pread(copy, 99, 0))
  },
  *"poll and epoll"(faulty) {
    const [[from, to], set] = [yield* Sys.pipe2(), yield* Sys.epoll_create1()]
    yield* Sys.epoll_ctl(set, C.EPOLL_CTL_ADD, from, { events: C.EPOLLIN, data: 7 })
    const both = Effect.all([Sys.poll([{ fd: from, events: C.POLLIN }]), Sys.epoll_wait(set)], { concurrency: 2 })
    return (yield* faulty(waiting(both, feed(to)))).map((events) => events.length)
  },
  *"scoped locks"(faulty, at) {
    const [fd, other] = [yield* Sys.open(file(at), C.O_RDWR), yield* Sys.open(at("file"), C.O_RDWR)]
    const lock = (of) => Effect.all([Sys.flockScoped(of, C.LOCK_EX), Sys.lockRangeScoped(of, { type: C.F_WRLCK })])
    yield* lock(other)
    yield* faulty(waiting(lock(fd), Sys.close(other)))
    return contents(`/proc/self/fdinfo/${fd.number}`)
      .match(/FLOCK|OFDLCK/g)
      .sort()
  },
  *direntStream(faulty, at) {
    const entries = yield* faulty(Stream.runCollect(Sys.direntStream(yield* Sys.open(tree(at)))))
    return entries.map(({ name }) => name).sort()
  },
  *nanosleep(faulty) {
    return yield* faulty(Sys.nanosleep("100 micros"))
  },
  *posix_spawn(faulty, at) {
    const actions = [
      { _tag: "Dup2", from: yield* Sys.open(file(at)), to: 0 },
      { _tag: "Open", fd: 1, path: at("copy"), flags: [C.O_CREAT, C.O_WRONLY] }
    ]
    const child = yield* faulty(Sys.posix_spawnp("cat", ["cat"], { actions, setsid: true }))
    return [(yield* faulty(child.wait))._tag, contents(at("copy"))]
  },
  *mmap(faulty) {
    const fd = yield* Effect.tap(Sys.memfd_create("faults"), (made) => Sys.pwrite(made, WORDS, 2 * MAPPED))
    const mapping = yield* faulty(Memory.mmap(fd, { length: MAPPED, mutable: true }))
    yield* faulty(Effect.andThen(Memory.fill(mapping, 7), Memory.msync(mapping)))
    return Memory.bytes(mapping).at(-1)
  },
  *mremap(faulty) {
    const fd = yield* Effect.tap(Sys.memfd_create("faults"), (made) => Sys.pwrite(made, WORDS, 8192))
    const grown = yield* faulty(Memory.mremap(yield* Memory.mmap(fd, { length: 1 }), 8192 + WORDS.length))
    return text(yield* Memory.toBytes(grown, { offset: 8192 }))
  },
  *readVariableBuffer(faulty) {
    // No driver on an ordinary machine answers so, and the sweep's kernel plays one.
    return yield* faulty(Ioctl.readVariableBuffer("E", 6)((yield* Sys.pipe2())[0], 4))
  },
  *returnsFd(faulty) {
    const { master, slave } = yield* Terminal.openPty()
    const peer = yield* faulty(Ioctl.returnsFd(Ioctl.signalRet("T", 0x41))(master.fd, C.O_RDWR | C.O_NOCTTY))
    return (yield* Sys.fstat(peer)).rdev === (yield* Sys.fstat(slave.fd)).rdev
  },
  *"Terminal pty and raw mode"(faulty) {
    const { slave } = yield* faulty(Terminal.openPty({ size: { rows: 3, columns: 4 } }))
    yield* faulty(Effect.all([Terminal.rawMode(slave), Terminal.exclusive(slave)]))
    return [yield* Terminal.attributes(slave), yield* Terminal.windowSize(slave)]
  },
  *"Terminal.spawn"(faulty) {
    const { master } = yield* faulty(Terminal.spawn("echo", [WORDS]))
    // EIO is how a pty says that the other end has left, so the stream rightly takes it for the end.
    return yield* Stream.mkString(Stream.decodeText(Terminal.toStream(master)))
  }
}

const summary = ({ properties, syspath }) => ({ properties, syspath })
const zero = Udev.fromSubsystemSysname("mem", "zero")
const some = { subsystem: "mem", sysname: ["null", "zero"] }

const udev = {
  *"udev look-ups"(faulty) {
    const lookUps = [
      zero,
      Udev.fromDevnode("/dev/zero"),
      Udev.fromSyspath("/sys/class/mem/zero"),
      Udev.fromInterfaceName("lo")
    ]
    return (yield* faulty(Effect.all(lookUps))).map(summary)
  },
  *"udev attributes"(faulty) {
    const device = yield* zero
    return yield* faulty(
      Effect.all([Device.attribute(device, "dev"), Device.attributeNames(device), Device.parent(device)])
    )
  },
  *enumerate(faulty) {
    return (yield* faulty(Stream.runCollect(Udev.enumerate(some)))).map(summary)
  },
  *watch(faulty) {
    const changes = yield* faulty(
      Stream.runCollect(Stream.takeWhile(Udev.watch(some), ({ _tag }) => _tag !== "Synced"))
    )
    return changes.map(({ device }) => summary(device))
  },
  *"Device.open"(faulty) {
    return yield* Sys.read(yield* faulty(Device.open(yield* zero)), 2)
  }
}

const platform = {
  *readFile(faulty, at) {
    return text(yield* faulty((yield* fileSystem).readFile(file(at))))
  },
  *writeFile(faulty, at) {
    return yield* Effect.map(faulty((yield* fileSystem).writeFileString(at("file"), WORDS)), () => contents(at("file")))
  },
  *stream(faulty, at) {
    return yield* faulty(Stream.mkString(Stream.decodeText((yield* fileSystem).stream(file(at), { chunkSize: 4 }))))
  },
  *copy(faulty, at) {
    yield* faulty((yield* fileSystem).copy(tree(at), at("copy"), { preserveTimestamps: true }))
    return [Fs.readdirSync(at("copy")).sort(), contents(at("copy/below/leaf"))]
  },
  *remove(faulty, at) {
    yield* faulty((yield* fileSystem).remove(tree(at), { recursive: true, force: true }))
    return Fs.readdirSync(at(""))
  },
  *readDirectory(faulty, at) {
    return (yield* faulty((yield* fileSystem).readDirectory(tree(at), { recursive: true }))).sort()
  },
  *makeDirectory(faulty, at) {
    yield* faulty((yield* fileSystem).makeDirectory(at("a/b/c"), { recursive: true }))
    return Fs.readdirSync(at("a/b"))
  },
  *"FileSystem watch"(faulty, at) {
    const events = (yield* fileSystem).watch(tree(at), { recursive: true })
    const touch = Effect.andThen(
      Effect.sleep(1),
      Effect.sync(() => Fs.appendFileSync(at("tree/below/leaf"), "!"))
    )
    const first = yield* faulty(Effect.raceFirst(Stream.runHead(events), Effect.forever(touch)))
    return first.value._tag
  },
  *Socket(faulty) {
    const [ours, theirs] = yield* Sys.socketpair(C.AF_UNIX, C.SOCK_STREAM)
    const socket = yield* faulty(LinuxSocket.fromFd(ours))
    yield* faulty(
      Effect.andThen(
        socket.reader,
        Effect.flatMap(socket.writer, (writer) => writer.write(WORDS))
      )
    )
    return text(yield* Sys.read(theirs, 99))
  }
}

export const scenarios = { ...transfers, ...descriptors, ...udev, ...platform }
