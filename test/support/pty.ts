import * as Fs from "node:fs"
import { Effect, type Scope } from "effect"
import { type Errno, type Fd, type Kernel, O_RDWR, Sys } from "effect-linux/core"
import { Arg, call, libc } from "@effect-linux/core/internal"

import { numberOf } from "./descriptor.ts"

const unlockpt = libc("unlockpt", [Arg.fd()])

/** A new pty pair, made with core alone. */
export const pty: Effect.Effect<{ master: Fd; slave: Fd; path: string }, Errno, Kernel | Scope.Scope> = Effect.gen(
  function* () {
    const master = yield* Sys.open("/dev/ptmx", O_RDWR)
    yield* call(unlockpt, master)
    const info = Fs.readFileSync(`/proc/self/fdinfo/${numberOf(master)}`, "utf8")
    const path = `/dev/pts/${/tty-index:\s*(\d+)/.exec(info)![1]}`
    return { master, slave: yield* Sys.open(path, O_RDWR), path }
  }
)
