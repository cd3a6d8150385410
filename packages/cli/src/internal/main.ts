/**
 * Runs the command, and ends it with one line for a mistake.
 */
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as NodeServices from "@effect/platform-node/NodeServices"
import * as Cause from "effect/Cause"
import * as CliConfig from "effect/cli/CliConfig"
import * as CliError from "effect/cli/CliError"
import * as CliOutput from "effect/cli/CliOutput"
import * as Command from "effect/cli/Command"
import * as GlobalFlag from "effect/cli/GlobalFlag"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { command, SWITCHES } from "./commands.ts"
import { colours, note, OutputClosed } from "./output.ts"

/**
 * Keeps the parser from taking `-ENOENT`, `-0x2` or the letters of `-DDEBUG` for flags, and the `1` of `--json 1` for
 * the flag's value.
 */
const disambiguate = (args: ReadonlyArray<string>): ReadonlyArray<string> => {
  const end = args.includes("--") ? args.indexOf("--") : args.length
  const isOperand = (arg: string): boolean => /^(errno|ioctl)$/.test(args[0] ?? "") && /^-(\d|e\w)/i.test(arg)
  const before = args
    .slice(0, end)
    .map((arg) => (SWITCHES.includes(arg) ? `${arg}=true` : arg.replace(/^-([ID])(?=[^=])/, "-$1=")))
  return [...before.filter((arg) => !isOperand(arg)), "--", ...before.filter(isOperand), ...args.slice(end + 1)]
}

const usageLine = ({ commandPath, errors }: CliError.ShowHelp): string => {
  const [problem = "", suggestions] = (errors[0]?.message ?? "").split("\n\n  Did you mean this?")
  const likely = suggestions?.trim().split(/\s+/)[0]
  return `${problem}. ${likely === undefined ? `See ${commandPath.join(" ")} --help` : `Did you mean ${likely}?`}`
}

const conclude = (cause: Cause.Cause<unknown>): Effect.Effect<void> => {
  if (Cause.hasInterruptsOnly(cause)) return Effect.interrupt
  const error = Cause.squash(cause)
  const usage = CliError.isCliError(error) && error._tag === "ShowHelp" ? error : undefined
  if (error instanceof OutputClosed || usage?.errors.length === 0) return Effect.void
  process.exitCode = usage === undefined ? 1 : 2
  return note(usage === undefined ? (error instanceof Error ? error.message : String(error)) : usageLine(usage))
}

const presenter: CliOutput.Presenter = {
  present: (event) => (event._tag === "InvalidInvocation" ? Effect.void : CliOutput.defaultPresenter.present(event))
}

/** Runs the command line of this process. `services` can hold a `Udev` to use in place of the machine's. */
export const main = (version: string, services: Layer.Layer<never, unknown> = Layer.empty): void => {
  // Each write is told of its own failure.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {})
  const settings = Layer.mergeAll(
    NodeServices.layer,
    CliConfig.layer({ builtIns: [GlobalFlag.Help, GlobalFlag.Version, GlobalFlag.Completions] }),
    CliOutput.layer(CliOutput.defaultFormatter({ colors: colours() })),
    CliOutput.layerPresenter(presenter),
    services
  )
  Command.runWith(command, { version })(disambiguate(process.argv.slice(2))).pipe(
    Effect.provide(settings),
    Effect.catchCause(conclude),
    NodeRuntime.runMain({ disableErrorReporting: true })
  )
}
