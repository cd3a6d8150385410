import * as Fs from "node:fs"
import { Effect, Stream } from "effect"
import { Fd, Sys } from "effect-linux/core"
import { expect } from "vitest"
import { type ChildOptions, runChild } from "../../support/child.ts"
import { text } from "../../support/fixtures.ts"

/** A test body that runs one scenario of a program, which changes its process, in a child. */
export const scenario =
  (program: URL, name: string, options?: ChildOptions): (() => Promise<void>) =>
  async () => {
    const outcome = await runChild(program, { ...options, args: [name] })
    expect(outcome, outcome.stderr).toMatchObject({ code: 0, stdout: "done\n" })
  }

export const sleeper = (options?: Sys.SpawnOptions) => Sys.posix_spawnp("sleep", ["sleep", "600"], options)

/** Starts a shell script with a pipe as its standard output. */
export const shell = Effect.fnUntraced(function* (script: string, options: Sys.SpawnOptions = {}) {
  const [output, writeEnd] = yield* Sys.pipe2()
  const actions = [{ _tag: "Dup2", from: writeEnd, to: 1 } as const, ...(options.actions ?? [])]
  const child = yield* Sys.posix_spawn("/bin/sh", ["sh", "-c", script], { ...options, actions })
  yield* Sys.close(writeEnd)
  return { ...child, output, line: Effect.map(Sys.read(output, 4096), (bytes) => text(bytes).trim()) }
})

/** All that a shell script prints. */
export const printed = (script: string, options?: Sys.SpawnOptions) =>
  Effect.flatMap(shell(script, options), ({ output }) => Stream.mkString(Stream.decodeText(Fd.toStream(output))))

/** The state letter of a process, or nothing once it has been reaped. */
export const stateOf = (pid: number): string | undefined => {
  try {
    return /\) (\S)/.exec(Fs.readFileSync(`/proc/${pid}/stat`, "utf8"))![1]
  } catch {
    return undefined
  }
}

/** The children of this process, zombies included. */
export const children = (): Array<string> =>
  Fs.readdirSync("/proc").filter((name) => {
    try {
      return /^\d+$/.test(name) && Fs.readFileSync(`/proc/${name}/status`, "utf8").includes(`PPid:\t${process.pid}\n`)
    } catch {
      return false
    }
  })
