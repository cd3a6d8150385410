/**
 * Answers ioctls in place of a driver. Calls are matched by number, so a handler also serves code that has its own
 * declaration of the ioctl, such as that of `effect-linux/devices`.
 */
import type { Errno, Kernel, Layout } from "@effect-linux/core"
import { checked } from "@effect-linux/core/internal"
import type { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import { answering, type Call, type Handler, HandlerId } from "./internal/answer.ts"
import { compileTarget, optionsOf, type Target } from "./internal/files.ts"
import { currentStation } from "./internal/hooks.ts"

export type { Call, Handler, Target }

/** What a handler is given: the integer of a `signal`, the size of a buffer, or the decoded argument. */
export type Request<I extends Ioctl.Info> = {
  signal: bigint
  writeValue: Layout.Type<I["layout"]>
  read: undefined
  write: Layout.Type<I["layout"]>
  writeRead: Layout.Type<I["layout"]>
  buffer: number
}[I["kind"]]

/** What a handler gives: what the driver leaves in the argument, if anything. */
export type Answer<I extends Ioctl.Info> = {
  signal: void
  writeValue: void
  read: Layout.Input<I["layout"]>
  write: void
  writeRead: Layout.Input<I["layout"]>
  buffer: Uint8Array | string
}[I["kind"]]

/**
 * Pairs an ioctl with the function that answers it, or fails it by returning `call.fail(code)`. The function runs in
 * the middle of the call, so it is synchronous. If it throws, the call fails with `EIO` and the fake's scope dies.
 */
export const handler = <I extends Ioctl.Info>(
  ioctl: I,
  answer: (request: Request<I>, call: Call) => NoInfer<Answer<I>> | Errno
): Handler => ({ [HandlerId]: HandlerId, ioctl, answer }) as Handler

/** Answers ioctls until the scope closes: on every descriptor, or on those of `target`. Others reach the kernel. */
export const install = (
  handlers: ReadonlyArray<Handler>,
  target: Target = {}
): Effect.Effect<void, Errno, Kernel | Scope.Scope> =>
  Effect.flatMap(currentStation, (station) =>
    checked({ syscall: "FakeIoctl.install" }, () =>
      answering(station, handlers, compileTarget(optionsOf("target", target, ["path", "fd"])))
    )
  )

/** `install` for as long as a layer lasts. */
export const layer = (handlers: ReadonlyArray<Handler>, target?: Target): Layer.Layer<never, Errno, Kernel> =>
  Layer.effectDiscard(install(handlers, target))
