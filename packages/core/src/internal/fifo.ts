import * as Effect from "effect/Effect"
import type { Errno } from "../Errno.ts"
import type { Fd } from "../Fd.ts"
import { SPLICE_F_NONBLOCK } from "../generated/files/flags.ts"
import { POLLIN } from "../generated/io/defs.ts"
import { O_CLOEXEC } from "../generated/io/flags.ts"
import { type Descriptor, descriptorOf, EAGAIN } from "./descriptor.ts"
import { about, checked } from "./fail.ts"
import { invoke } from "./kernel.ts"
import { signature } from "./signature.ts"
import { close } from "./signatures.ts"
import { backOff, pending, ready } from "./wait.ts"

const pipe2 = signature("pipe2", "libc", { pipefd: "pointer", flags: "integer" })
const tee = signature("tee", "syscall", { from: "fd", to: "fd", count: "integer", flags: "integer" })

// Epoll tells of data and of a writer that has left, but not of one that has only arrived. `tee` does, and consumes
// nothing: on an empty FIFO it gives EAGAIN with a writer and 0 without.
const probe = ({ kernel, number }: Descriptor): number => {
  const ends = new Int32Array(new ArrayBuffer(8))
  const made = invoke(kernel, pipe2, [new Uint8Array(ends.buffer), O_CLOEXEC])
  if (made < 0) return made
  const result = invoke(kernel, tee, [number, ends[1]!, 1, SPLICE_F_NONBLOCK])
  for (const end of ends) invoke(kernel, close, [end])
  return result === EAGAIN ? 1 : result
}

/** Waits until a FIFO that was opened for reading has, or has had, a writer. */
export const awaitWriter = (syscall: string, fd: Fd, tries = 0): Effect.Effect<Fd, Errno> =>
  checked(about(syscall, fd), () => {
    const fifo = descriptorOf("fd", fd)
    const found = pending(fifo, POLLIN) || probe(fifo)
    if (found !== 0) return found > 0 ? Effect.succeed(fd) : Effect.fail(fifo.error(syscall, found))
    return Effect.flatMap(Effect.raceFirst(ready(syscall, fifo, POLLIN), backOff(tries)), () =>
      awaitWriter(syscall, fd, tries + 1)
    )
  })
