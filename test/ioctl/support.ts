import { type Effect, Option, type Scope } from "effect"
import { type Errno, type Fd, type Kernel, Layout, O_RDWR, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { Catalogue } from "effect-linux/ioctl/catalogue"
import type { Raw } from "@effect-linux/core/internal"
import { intercepting } from "../support/faults.ts"

/** The number of an ioctl, from the kernel's headers. */
export const numberOf = (name: string): number => Option.getOrThrow(Catalogue.commandOf(name))

export const WinSize = Layout.struct({ rows: Layout.u16, columns: Layout.u16, x: Layout.u16, y: Layout.u16 })
export const getWindow = Ioctl.readCmd(numberOf("TIOCGWINSZ"), WinSize)
export const setWindow = Ioctl.writeCmd(numberOf("TIOCSWINSZ"), WinSize)

/** A descriptor whose ioctls `answer` handles; if it gives nothing, the pty underneath does. */
export const driver = (
  answer: (request: number, argument: Raw, threaded: boolean) => number | undefined
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  intercepting(
    ({ name }, args, threaded) =>
      name === "ioctl" ? { result: answer(args[1] as number, args[2]!, threaded) } : undefined,
    Sys.open("/dev/ptmx", O_RDWR)
  )
