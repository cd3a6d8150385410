import { fileURLToPath } from "node:url"
import { execute, type Outcome, type RunOptions } from "./runtimes.ts"

export interface ChildOptions extends RunOptions {
  readonly args?: ReadonlyArray<string>
  /** A command that Node runs under, such as `["unshare", "--net"]`. */
  readonly under?: ReadonlyArray<string>
}

/** The command line that runs a TypeScript program from source on this Node. */
export const nodeCommand = (program: string | URL, args: ReadonlyArray<string> = []): Array<string> => [
  process.execPath,
  "--conditions=effect-linux-source",
  "--expose-gc",
  typeof program === "string" ? program : fileURLToPath(program),
  ...args
]

/** Runs a program that could crash or hang, or that changes its process, in a child with a time limit. */
export const runChild = (
  program: string | URL,
  { args, under = [], ...options }: ChildOptions = {}
): Promise<Outcome> => {
  const [file, ...rest] = [...under, ...nodeCommand(program, args)]
  return execute(file!, rest, options)
}
