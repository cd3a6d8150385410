import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type { Code, Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import * as Check from "../../check.ts"
import { about, checked } from "../../fail.ts"
import { whileBusy } from "../../wait.ts"
import { accept, type Accepted } from "./connection.ts"

const passing: ReadonlyArray<Code> = [
  // One connection failed before it was taken.
  "ECONNABORTED",
  "EPROTO",
  "ENETDOWN",
  "ENETUNREACH",
  "EHOSTDOWN",
  "EHOSTUNREACH",
  // A shortage, which ends as other connections do.
  "EMFILE",
  "ENFILE",
  "ENOBUFS",
  "ENOMEM"
]

/**
 * Accepts connections until it is interrupted, and serves each in a fiber and a scope of its own, which closes the
 * connection. `serve` handles its own errors, so that one client cannot end the server; a defect in it does. While the
 * process is out of descriptors, new connections wait in the backlog.
 */
export const acceptForEach = <R>(
  fd: Fd,
  serve: (connection: Accepted) => Effect.Effect<unknown, never, R>
): Effect.Effect<never, Errno, Exclude<R, Scope.Scope>> =>
  checked(about("accept", fd), () => {
    if (typeof serve !== "function") Check.refuse("serve", "a function", serve)
    const died = Deferred.makeUnsafe<never>()
    const next = whileBusy(accept(fd), (error) => passing.includes(error._tag))
    const serveNext = Effect.fnUntraced(function* (server: Scope.Scope) {
      const scope = yield* Scope.fork(server)
      const connection = yield* Scope.provide(next, scope)
      const served = Scope.use(
        Effect.suspend(() => serve(connection)),
        scope
      )
      yield* Effect.forkIn(
        Effect.catchDefect(served, (defect) => Deferred.die(died, defect)),
        server
      )
    })
    return Effect.scopedWith((server) => Effect.raceFirst(Effect.forever(serveNext(server)), Deferred.await(died)))
  })
