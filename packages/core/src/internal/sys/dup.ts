import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../Errno.ts"
import type { Fd } from "../../Fd.ts"
import type { Flags } from "../../Flags.ts"
import { F_DUPFD_CLOEXEC, F_GETFD, FD_CLOEXEC, STDERR_FILENO } from "../../generated/io/defs.ts"
import { O_CLOEXEC, O_NONBLOCK } from "../../generated/io/flags.ts"
import * as Layout from "../../Layout.ts"
import type { Kernel } from "../../Kernel.ts"
import * as Arg from "../Arg.ts"
import { callThen } from "../call.ts"
import * as Check from "../check.ts"
import { type Declared, libc, returned, syscall } from "../declare.ts"
import { fcntl, share } from "../description.ts"
import { Descriptor, descriptorOf, own, standardDescriptions } from "../descriptor.ts"
import { failure } from "../errno.ts"
import { about, checked, refused } from "../fail.ts"
import { invoke } from "../kernel.ts"
import { owning } from "../owner.ts"
import { signature } from "../signature.ts"

const duplicating = (name: string): Declared<[Fd, number], number> =>
  syscall(name, [Arg.fd(), Arg.fixed("cmd", F_DUPFD_CLOEXEC), Arg.integer("number", 0, 2 ** 31 - 1)], {
    as: "fcntl",
    result: returned
  })

const Native = {
  pipe2: libc(
    "pipe2",
    [Arg.out("pipefd", Layout.array(Layout.i32, 2)), Arg.flags<"O">("flags", O_CLOEXEC | O_NONBLOCK)],
    {
      result: (_, ends) => ends
    }
  ),
  dup: duplicating("dup"),
  dupTo: duplicating("dup3"),
  dup3: signature("dup3", "libc", { oldfd: "fd", newfd: "fd", flags: "integer" })
}

/**
 * Makes a pipe, and gives its read end and its write end.
 *
 * @see https://man7.org/linux/man-pages/man2/pipe2.2.html
 */
export const pipe2 = (
  flags?: Flags<"O">
): Effect.Effect<readonly [readEnd: Fd, writeEnd: Fd], Errno, Kernel | Scope.Scope> =>
  owning((owner) =>
    callThen(Native.pipe2, [flags], (ends, kernel) => {
      const traits = {
        kind: "pipe",
        shared: false,
        nonblocking: (Check.flags("flags", flags) & O_NONBLOCK) !== 0
      } as const
      return [own(owner, kernel, ends[0]!, traits), own(owner, kernel, ends[1]!, traits)] as const
    })
  )

/** A duplicate with the lowest free number from `lowest` up. */
export const duplicate = (native: typeof Native.dup, fd: Fd, lowest: number): Effect.Effect<Fd, Errno, Scope.Scope> =>
  owning((owner) =>
    callThen(
      native,
      [fd, lowest],
      (number, kernel) => new Descriptor(kernel, number, (fd as Descriptor).description, owner)
    )
  )

/**
 * Gives a second descriptor for the same open file, with the same position and status flags.
 *
 * @see https://man7.org/linux/man-pages/man2/dup.2.html
 */
export const dup = (fd: Fd): Effect.Effect<Fd, Errno, Scope.Scope> => duplicate(Native.dup, fd, 0)

const replace = (fd: Fd, target: Fd, flags: number): Effect.Effect<Fd, Errno> => {
  try {
    const [from, to] = [descriptorOf("fd", fd), descriptorOf("target", target)]
    let result = fcntl(to, F_GETFD)
    const inherited = result >= 0 && (result & FD_CLOEXEC) === 0
    // Whoever else uses that number, such as Node for a standard stream, expects the flags that the caller asked for.
    if (result >= 0 && (inherited || to.borrowed)) result = share(from)
    if (result >= 0) {
      to.kernel.reactor.forget(to, () => {
        result = invoke(from.kernel, Native.dup3, [from.number, to.number, inherited ? flags : flags | O_CLOEXEC])
        if (result < 0) return
        to.description = from.description
        if (to.number <= STDERR_FILENO) standardDescriptions[to.number] = from.description
      })
    }
    return result < 0 ? Effect.fail(from.error("dup3", result)) : Effect.succeed(target)
  } catch (thrown) {
    return Effect.fail(refused(thrown, about("dup3", fd)))
  }
}

const occupy = (fd: Fd, number: number): Effect.Effect<Fd, Errno, Scope.Scope> =>
  Effect.flatMap(duplicate(Native.dupTo, fd, number), (made) => {
    const copy = made as Descriptor
    if (copy.number === number) return Effect.succeed(made)
    const error = (fd as Descriptor).error("dup3", failure("EBUSY"), `${number} is in use; pass its Fd to replace it`)
    return Effect.uninterruptible(Effect.andThen(copy.release(), Effect.fail(error)))
  })

/**
 * Makes `target` a duplicate of `fd`. An `Fd` target is redirected, and is close-on-exec if it was or if `O_CLOEXEC`
 * is given. A number must be free, or the call fails with `EBUSY`; the new descriptor belongs to the scope.
 *
 * @see https://man7.org/linux/man-pages/man2/dup3.2.html
 */
export const dup3: {
  (fd: Fd, target: Fd, flags?: Flags<"O">): Effect.Effect<Fd, Errno>
  (fd: Fd, target: number, flags?: Flags<"O">): Effect.Effect<Fd, Errno, Scope.Scope>
} = (fd: Fd, target: Fd | number, flags?: Flags<"O">) =>
  checked(about("dup3", fd), () => {
    const mask = Check.flags("flags", flags)
    if ((mask & ~O_CLOEXEC) !== 0) Check.refuse("flags", "O_CLOEXEC or nothing", mask)
    if (typeof target === "number") return occupy(fd, target)
    return descriptorOf("target", target).lease.whenIdle(() => replace(fd, target, mask))
  }) as Effect.Effect<Fd, Errno>
