import * as Net from "node:net"
import { Effect, type Scope } from "effect"
import {
  AF_INET,
  AF_UNIX,
  type Errno,
  type Fd,
  type Flags,
  type Kernel,
  SOCK_DGRAM,
  SOCK_STREAM,
  SocketAddress,
  Sys
} from "effect-linux/core"

type Made<A> = Effect.Effect<A, Errno, Kernel | Scope.Scope>

export const pair = (type: Flags<"SOCK"> = SOCK_STREAM): Made<readonly [Fd, Fd]> => Sys.socketpair(AF_UNIX, type)

/** A socket on a free port of the loopback interface. */
export const bound = (type: Flags<"SOCK"> = SOCK_DGRAM): Made<{ fd: Fd; address: SocketAddress.Inet }> =>
  Effect.gen(function* () {
    const fd = yield* Sys.socket(AF_INET, type)
    yield* Sys.bind(fd, SocketAddress.inet("127.0.0.1", 0))
    return { fd, address: (yield* Sys.getsockname(fd)) as SocketAddress.Inet }
  })

export const listening = (backlog?: number): ReturnType<typeof bound> =>
  Effect.tap(bound(SOCK_STREAM), ({ fd }) => Sys.listen(fd, backlog))

export const tcpPair: Made<readonly [Fd, Fd]> = Effect.gen(function* () {
  const server = yield* listening()
  const client = yield* Sys.socket(AF_INET, SOCK_STREAM)
  yield* Sys.connect(client, server.address)
  return [client, (yield* Sys.accept(server.fd)).fd] as const
})

/** A server of Node's that echoes. */
export const echoServer = (options: Net.ListenOptions): Effect.Effect<Net.Server, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.callback<Net.Server>((resume) => {
      const server = Net.createServer((socket) => socket.on("error", () => {}).pipe(socket))
      server.listen(options, () => resume(Effect.succeed(server)))
    }),
    (server) => Effect.sync(() => server.close())
  )

/** Starts an effect, and lets it run until it has to wait. */
export const started = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.tap(Effect.forkChild(effect, { startImmediately: true }), Effect.yieldNow)
