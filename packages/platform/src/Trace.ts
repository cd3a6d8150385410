/**
 * Layers over a `Kernel` that show its calls. Without one, calls pass no check for tracing at all.
 */
import { Errno, type Kernel } from "@effect-linux/core"
import { Check, checked } from "@effect-linux/core/internal"
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as LogLevel from "effect/LogLevel"
import * as References from "effect/References"
import { contextOf, failed, lineOf } from "./internal/trace/format.ts"
import { layerObserved } from "./internal/trace/observe.ts"

/** What to trace. */
export interface Options {
  /** The names of the calls to trace, as errors have them in `syscall`, or a test of a name. All by default. */
  readonly calls?: ReadonlyArray<string> | ((name: string) => boolean) | undefined
}

/** What to log, and how. */
export interface LogOptions extends Options {
  /** `"Info"` by default. */
  readonly level?: LogLevel.Severity | undefined
  /** How much to show of each buffer and string other than a path: 32 bytes by default, and at most 65,536. */
  readonly maxBytes?: number | undefined
}

const logging = (options: LogOptions): Layer.Layer<Kernel, never, Kernel> => {
  const logLevel = options.level ?? "Info"
  const wanted = options.maxBytes
  const maxBytes = Math.min(Math.max(Math.trunc(typeof wanted === "number" ? wanted : 32) || 0, 0), 65536)
  return layerObserved(options.calls, (call, fiber) => {
    if (LogLevel.isGreaterThan(fiber.getRef(References.MinimumLogLevel), logLevel)) return undefined
    return (result) => {
      const date = new Date(fiber.getRef(Clock.Clock).currentTimeMillisUnsafe())
      const message = [lineOf(call, result, maxBytes)]
      for (const logger of fiber.getRef(References.CurrentLoggers)) {
        logger.log({ cause: Cause.empty, date, fiber, logLevel, message })
      }
    }
  })
}

const spanning = (options: Options): Layer.Layer<Kernel, never, Kernel> =>
  layerObserved(options.calls, (call, fiber) => {
    if (!fiber.getRef(References.TracerEnabled)) return undefined
    const context = contextOf(call)
    const span = Effect.runSyncWith(fiber.context)(Effect.makeSpan(`Sys.${context.syscall}`))
    const clock = fiber.getRef(References.TracerTimingEnabled) ? fiber.getRef(Clock.Clock) : undefined
    return (result) => {
      const end = clock?.currentTimeNanosUnsafe() ?? 0n
      const error = failed(call, result) ? Errno.make(-result, context) : undefined
      const outcome = error === undefined ? { result } : { errno: error._tag }
      const attributes = { fd: context.fd, path: context.path, dest: context.dest, threaded: call.threaded, ...outcome }
      for (const [key, value] of Object.entries(attributes)) {
        if (value !== undefined) span.attribute(`syscall.${key}`, value)
      }
      // These two mostly lead to another attempt, and would fill a trace with false alarms.
      const harmless = error === undefined || error._tag === "EAGAIN" || error._tag === "EINTR"
      span.end(end, harmless ? Exit.void : Exit.fail(error))
    }
  })

/** Logs a line for each call, in the manner of strace, to the loggers of the fiber that makes it. */
export const layerLog = (options?: LogOptions): Layer.Layer<Kernel, Errno, Kernel> =>
  Layer.unwrap(
    checked({ syscall: "Trace.layerLog" }, () =>
      Effect.succeed(logging(Check.options("options", options, ["calls", "level", "maxBytes"])))
    )
  )

/** Gives each call a span under the current one, with its path, descriptor and result, but none of its data. */
export const layerSpans = (options?: Options): Layer.Layer<Kernel, Errno, Kernel> =>
  Layer.unwrap(
    checked({ syscall: "Trace.layerSpans" }, () =>
      Effect.succeed(spanning(Check.options("options", options, ["calls"])))
    )
  )
