// What the random steps choose from. Each draws on the latest resources, whether they are still alive or not.
import * as Fs from "node:fs"
import { Effect, FileSystem, Stream } from "effect"
import * as C from "effect-linux/core"
import { CStream, Fd, SocketAddress, Sys } from "effect-linux/core"
import { Terminal } from "effect-linux/devices"
import { Memory } from "effect-linux/memory"
import { LinuxSocket } from "effect-linux/platform"
import { Device, Udev } from "effect-linux/udev"
import { MAPPED } from "./census.ts"
import { oneIn, pick, random, temporaryFolder } from "./run.ts"

const root = temporaryFolder()
const path = () => `${root}/file${random(3)}`
const size = () => 1 + random(pick([8, 5000, 300_000]))
const data = () => new Uint8Array(size())

export const fifo = `${root}/fifo`
for (const index of [0, 1, 2]) Fs.writeFileSync(`${root}/file${index}`, new Uint8Array(100_000))

const pool = (limit, parent) => {
  const items = []
  const add = (item) => {
    if (items.push(item) > limit) items.shift()
    parent?.add(item)
  }
  const keep = (effect) => Effect.map(effect, (made) => [made].flat().forEach(add))
  return { add, keep, any: () => pick(items) }
}

const fds = pool(24)
const [files, pipes, sockets, listeners, epolls, counters, timers, watchers, queues] = Array.from({ length: 9 }, () =>
  pool(3, fds)
)
const [streams, mappings, children, terminals, handles, monitors] = Array.from({ length: 6 }, () => pool(3))

const withFs = (use) => Effect.flatMap(FileSystem.FileSystem, use)
const using = (from, use) => (from.any() === undefined ? Effect.void : use(from.any()))
const few = (stream) => Stream.runDrain(Stream.take(stream, 1 + random(3)))
let names = 0

const descriptors = {
  open: () => files.keep(Sys.open(path(), [C.O_CREAT, C.O_RDWR])),
  openFifo: () => pipes.keep(Sys.open(fifo, pick([C.O_RDONLY, C.O_WRONLY, C.O_RDWR]))),
  memfd: () => files.keep(Effect.tap(Sys.memfd_create("steps"), (fd) => Sys.ftruncate(fd, MAPPED))),
  pipe: () => pipes.keep(Sys.pipe2()),
  dup: () => fds.keep(Sys.dup(fds.any())),
  dup3: () => Sys.dup3(pipes.any(), pipes.any()),
  close: () => Sys.close(fds.any()),
  share: () => Effect.sync(() => Fd.raw(fds.any())),
  handOver: () => fds.keep(Effect.uninterruptible(Effect.flatMap(Fd.disown(fds.any()), Fd.adopt))),
  read: () => pick([Sys.read, Sys.readFull])(fds.any(), size()),
  write: () => pick([Sys.write, Sys.writeFull])(pick([pipes, sockets]).any(), data()),
  pwrite: () => Sys.pwritevFull(files.any(), [data(), data()], size()),
  truncate: () => Sys.ftruncate(files.any(), size()),
  fsync: () => Sys.fdatasync(files.any()),
  stream: () => few(Fd.toStream(pick([files, pipes, sockets]).any())),
  sendfile: () => Sys.sendfile(pipes.any(), files.any(), 0, size()),
  splice: () => Sys.splice(pipes.any(), null, pick([pipes, sockets]).any(), null, size()),
  flock: () => pick([Sys.flock, Sys.flockScoped])(files.any(), pick([C.LOCK_SH, C.LOCK_EX])),
  lockRange: () => Sys.lockRangeScoped(files.any(), { type: C.F_WRLCK, start: random(9), length: 1 + random(3) })
}

const networking = {
  socketpair: () => sockets.keep(Sys.socketpair(C.AF_UNIX, pick([C.SOCK_STREAM, C.SOCK_SEQPACKET]))),
  listen: () =>
    Effect.flatMap(Sys.socket(C.AF_UNIX, C.SOCK_STREAM), (fd) =>
      listeners.keep(Sys.bind(fd, SocketAddress.unnamed).pipe(Effect.andThen(Sys.listen(fd, 1)), Effect.as(fd)))
    ),
  connect: () =>
    Effect.flatMap(Effect.all([Sys.socket(C.AF_UNIX, C.SOCK_STREAM), Sys.getsockname(listeners.any())]), ([fd, to]) =>
      sockets.keep(Effect.as(Sys.connect(fd, to), fd))
    ),
  accept: () => sockets.keep(Effect.map(Sys.accept(listeners.any()), ({ fd }) => fd)),
  sendFds: () => Sys.sendmsg(sockets.any(), { data: "x", fds: [files.any(), pipes.any()] }),
  receiveFds: () => fds.keep(Effect.map(Sys.recvmsg(sockets.any(), size(), { maxFds: random(3) }), (got) => got.fds)),
  socket: () =>
    Effect.flatMap(LinuxSocket.fromFd(sockets.any()), (socket) => Effect.flatMap(socket.reader, ({ pull }) => pull))
}

const events = {
  epoll: () => epolls.keep(Sys.epoll_create1()),
  epollAdd: () => Sys.epoll_ctl(epolls.any(), C.EPOLL_CTL_ADD, fds.any(), { events: [C.EPOLLIN, C.EPOLLOUT], data: 1 }),
  epollWait: () => Sys.epoll_wait(epolls.any(), 4, pick([undefined, 1])),
  poll: () =>
    Sys.poll(
      [fds.any(), fds.any()].map((fd) => ({ fd, events: C.POLLIN })),
      pick([undefined, 1])
    ),
  eventfd: () => counters.keep(Sys.eventfd(random(2))),
  count: () => pick([Sys.eventfd_read, Sys.eventfd_write])(counters.any()),
  timerfd: () =>
    timers.keep(
      Effect.tap(Sys.timerfd_create(C.CLOCK_MONOTONIC), (fd) => Sys.timerfd_settime(fd, [], { value: 1, interval: 5 }))
    ),
  tick: () => few(Sys.timerfdStream(timers.any())),
  inotify: () => watchers.keep(Effect.tap(Sys.inotify_init1(), (fd) => Sys.inotify_add_watch(fd, root, C.IN_OPEN))),
  notified: () => few(Sys.inotifyStream(watchers.any())),
  sleep: () => Sys.nanosleep("200 micros"),
  queue: () => {
    const name = `/effect-linux-${process.pid}-${names++}`
    const open = Sys.mq_open(name, [C.O_CREAT, C.O_EXCL, C.O_RDWR], 0o600, { maxmsg: 1, msgsize: 8 })
    return queues.keep(Effect.ensuring(open, Effect.ignore(Sys.mq_unlink(name))))
  },
  message: () => (oneIn(2) ? Sys.mq_timedsend(queues.any(), "x") : Sys.mq_timedreceive(queues.any()))
}

const memory = {
  fopen: () => streams.keep(pick([Sys.fopen(path(), "r+"), Sys.fmemopen(data(), "r+"), Sys.open_memstream()])),
  fdopen: () => streams.keep(Sys.fdopen(files.any(), "r+")),
  stdio: () => pick([Sys.fwrite(streams.any(), data()), Sys.fread(streams.any(), size()), Sys.fseek(streams.any(), 0)]),
  flush: () => pick([Sys.fflush, Sys.fclose, CStream.contents])(streams.any()),
  mmap: () => mappings.keep(Memory.mmap(files.any(), { length: MAPPED, mutable: true })),
  mmapAnonymous: () => mappings.keep(Memory.mmapAnonymous({ length: MAPPED, shared: oneIn(2) })),
  touch: () => Effect.try(() => Memory.bytes(mappings.any()).fill(1)),
  readInto: () => Sys.readFullBuf(pick([files, pipes]).any(), mappings.any()),
  unmap: () => pick([Memory.release, Memory.msync])(mappings.any())
}

const processes = {
  spawn: () => {
    const actions = [{ _tag: "Dup2", from: pipes.any(), to: 0 }].slice(random(2))
    return children.keep(Sys.posix_spawnp("sleep", ["sleep", pick(["0", "60"])], { actions, setsid: oneIn(2) }))
  },
  reap: () => using(children, (child) => (oneIn(2) ? child.wait : child.kill(pick([C.SIGKILL, C.SIGSTOP])))),
  pty: () => terminals.keep(Effect.map(Terminal.openPty(), ({ master, slave }) => [master, slave])),
  onPty: () => terminals.keep(Effect.map(Terminal.spawn("sleep", ["60"]), ({ master }) => master)),
  rawMode: () => pick([Terminal.rawMode, Terminal.exclusive])(terminals.any()),
  type: () => using(terminals, ({ fd }) => Sys.writeFull(fd, "line\n")),
  screen: () => few(Terminal.toStream(terminals.any())),
  hangUp: () => using(terminals, ({ fd }) => Sys.close(fd))
}

const services = {
  device: () => fds.keep(Effect.flatMap(Udev.fromSubsystemSysname("mem", "zero"), (zero) => Device.open(zero))),
  enumerate: () => few(Udev.enumerate({ subsystem: "mem" })),
  subscribe: () => monitors.keep(Udev.subscribe({ subsystem: "mem" })),
  monitor: () => using(monitors, few),
  watch: () => few(Udev.watch({ subsystem: "mem" })),
  fsOpen: () => handles.keep(withFs((fs) => fs.open(path(), { flag: "r+" }))),
  fsUse: () => using(handles, (file) => (oneIn(2) ? file.readAlloc(size()) : file.writeAll(data()))),
  fsRead: () => withFs((fs) => (oneIn(2) ? fs.readFile(path()) : few(fs.stream(path(), { chunkSize: 4096 })))),
  fsSink: () => withFs((fs) => Stream.run(Stream.make(data(), data()), fs.sink(path()))),
  fsCopy: () => withFs((fs) => fs.copyFile(path(), path())),
  fsWatch: () => withFs((fs) => few(fs.watch(root, { recursive: oneIn(2) })))
}

export const operations = { ...descriptors, ...networking, ...events, ...memory, ...processes, ...services }
