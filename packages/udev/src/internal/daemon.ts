import { AF_UNIX, type Errno, Kernel, SHUT_WR, SOCK_SEQPACKET, SocketAddress, Sys } from "@effect-linux/core"
import { backOff } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import { attempt, type Roots } from "./backend.ts"
import { exists } from "./files.ts"

export const isRunning = ({ database, kernel }: Roots): boolean => exists(kernel, `${database}/control`)

export const isBusy = ({ database, kernel }: Roots): boolean => exists(kernel, `${database}/queue`)

// udevd turns to its control socket only when it has queued the events that were sent before, and hangs up on a client
// that has nothing to say. Only root may connect.
export const caughtUp = ({ database, kernel }: Roots): Effect.Effect<void> =>
  Effect.gen(function* () {
    const socket = yield* Sys.socket(AF_UNIX, SOCK_SEQPACKET)
    yield* Sys.connect(socket, SocketAddress.unix(`${database}/control`))
    yield* Sys.shutdown(socket, SHUT_WR)
    yield* Sys.read(socket, 1)
  }).pipe(Effect.scoped, Effect.ignore, Effect.provideService(Kernel.Kernel, kernel))

const idle = (roots: Roots, tries: number): Effect.Effect<void, Errno> =>
  attempt("Udev.settle", () =>
    isBusy(roots) ? Effect.flatMap(backOff(tries), () => idle(roots, tries + 1)) : Effect.void
  )

export const settle = (roots: Roots): Effect.Effect<void, Errno> =>
  isRunning(roots) ? Effect.andThen(caughtUp(roots), idle(roots, 0)) : Effect.void
