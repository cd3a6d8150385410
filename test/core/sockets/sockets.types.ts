import { type Duration, Effect, type Scope } from "effect"
import * as C from "effect-linux/core"
import { type Errno, type Fd, Layout, SocketOption, Sys } from "effect-linux/core"

declare const fd: Fd

Sys.recvmsg(fd, 1) satisfies Effect.Effect<Sys.IncomingMessage, Errno>
Sys.recvmsg(fd, 1, { flags: C.MSG_PEEK, maxFds: 0 }) satisfies Effect.Effect<Sys.IncomingMessage, Errno>
Sys.recvmsg(fd, 1, { maxFds: 2 }) satisfies Effect.Effect<Sys.IncomingMessage, Errno, Scope.Scope>
// @ts-expect-error Descriptors need a scope.
void Effect.runPromise(Sys.recvmsg(fd, 1, { maxFds: 2 }))
// @ts-expect-error Descriptors need a scope.
void Effect.runPromise(Sys.recvmmsgBuf(fd, [], { maxFds: 2 }))

Sys.getsockopt(fd, C.SO_PEERCRED) satisfies Effect.Effect<Sys.Credentials, Errno>
Sys.getsockopt(fd, C.SO_RCVTIMEO) satisfies Effect.Effect<Duration.Duration, Errno>
Sys.getsockopt(fd, SocketOption.make("own", 1, 2, Layout.u64)) satisfies Effect.Effect<bigint, Errno>
// @ts-expect-error The option takes a boolean.
void Sys.setsockopt(fd, C.TCP_NODELAY, 1)
// @ts-expect-error The option cannot be set.
void Sys.setsockopt(fd, C.SO_TYPE, C.SOCK_DGRAM)
// @ts-expect-error The option cannot be read.
void Sys.getsockopt(fd, C.SO_ATTACH_FILTER)
// @ts-expect-error The arguments are swapped.
void Sys.socket(C.SOCK_STREAM, C.AF_INET)
// @ts-expect-error That is a flag of open.
void Sys.send(fd, "x", C.O_NONBLOCK)
