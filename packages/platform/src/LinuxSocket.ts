/**
 * Effect's `Socket` on a connected descriptor.
 */
import { Errno, Fd, SHUT_WR, SO_TYPE, SOCK_STREAM, Sys } from "@effect-linux/core"
import type { Descriptor } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Semaphore from "effect/Semaphore"
import * as Socket from "effect/socket/Socket"

const CHUNK = 64 * 1024

// Effect's sockets take their codes from WebSocket.
const NORMAL = 1000
const ABNORMAL = 1006

const fail = (reason: Socket.SocketErrorReason): Effect.Effect<never, Socket.SocketError> =>
  Effect.fail(new Socket.SocketError({ reason }))

const make = (fd: Fd): Socket.Socket => {
  const lock = Semaphore.makeUnsafe(1)
  let closedBy = new Socket.CloseEvent(ABNORMAL)

  // Unlike `Sys.close`, this does not mind if someone else has closed it, however late.
  const close = Effect.uninterruptible(Effect.suspend(() => (fd as Descriptor).release()))

  // Not interleaved, and never cut short, as half a frame would garble all that follows. Closing ends the wait.
  const inTurn = <A>(effect: Effect.Effect<A, Errno>): Effect.Effect<Fiber.Fiber<A, Errno>> =>
    Effect.forkDetach(lock.withPermit(Effect.uninterruptible(effect)), { startImmediately: true })

  const send = (effect: Effect.Effect<unknown, Errno>): Effect.Effect<void, Socket.SocketError> =>
    Effect.acquireUseRelease(inTurn(effect), Fiber.join, (fiber) => Effect.sync(() => fiber.interruptUnsafe())).pipe(
      Effect.matchEffect({
        onSuccess: () => Effect.void,
        onFailure: (cause) => fail(new Socket.SocketWriteError({ cause }))
      })
    )

  const writer: Socket.Writer = {
    write: (chunk) =>
      Socket.isCloseEvent(chunk)
        ? Effect.suspend(() => {
            closedBy = chunk
            return Effect.catch(close, (cause) => fail(new Socket.SocketWriteError({ cause })))
          })
        : send(Sys.writeFull(fd, chunk)),
    writeAll: (chunks) => send(Sys.writevFull(fd, chunks))
  }

  const reader: Socket.Reader = {
    pull: Effect.matchEffect(Sys.read(fd, CHUNK), {
      onSuccess: (bytes) =>
        bytes.length > 0 ? Effect.succeed([bytes] as const) : fail(new Socket.SocketCloseError({ code: NORMAL })),
      onFailure: (cause) =>
        fail(
          Fd.isOpen(fd)
            ? new Socket.SocketReadError({ cause })
            : new Socket.SocketCloseError({ code: closedBy.code, closeReason: closedBy.reason })
        )
    }),
    upgrade: Socket.SocketUpgradeError.unsupported
  }

  const open = Effect.suspend(() => {
    if (Fd.isOpen(fd)) return Effect.succeed(reader)
    const cause = Errno.make("EBADF", { syscall: "read", detail: "the socket is closed, and cannot reconnect" })
    return fail(new Socket.SocketOpenError({ kind: "Unknown", cause }))
  })

  return Socket.make({
    reader: Effect.acquireRelease(open, () => Effect.orDie(close)),
    writer: Effect.acquireRelease(Effect.succeed(writer), () => inTurn(Sys.shutdown(fd, SHUT_WR)))
  })
}

/**
 * Makes a `Socket` of a connected stream socket. Closing the writer's scope shuts down the sending side, and closing
 * the reader's scope closes `fd`. The `cause` of a read or write error is an `Errno`.
 */
export const fromFd = (fd: Fd): Effect.Effect<Socket.Socket, Errno> =>
  Effect.flatMap(Sys.getsockopt(fd, SO_TYPE), (type) => {
    const { description, number } = fd as Descriptor
    if (type !== SOCK_STREAM) {
      const detail = "a Socket needs SOCK_STREAM"
      return Effect.fail(Errno.make("EPROTOTYPE", { syscall: "LinuxSocket.fromFd", fd: number, detail }))
    }
    // A Socket waits, even if the descriptor was made with SOCK_NONBLOCK.
    description.nonblocking = false
    return Effect.succeed(make(fd))
  })
