import * as Fs from "node:fs"
import * as Path from "node:path"
import { afterAll, beforeAll, expect } from "vitest"
import { bundle } from "../support/bundle.ts"
import { scratch } from "../support/cache.ts"
import { execute, type Outcome } from "../support/runtimes.ts"

const folder = scratch("cli")

/** The command as one file, which starts much sooner than the source. */
export const program: string = Path.join(folder, "command.mjs")

beforeAll(() => bundle(Path.join(import.meta.dirname, "programs/command.ts"), program))
afterAll(() => Fs.rmSync(folder, { recursive: true }))

/** A path in a folder that goes with the test file. */
export const at = (...parts: Array<string>): string => Path.join(folder, ...parts)

/** Runs a line of bash in that folder, where `$CLI` is the command. */
export const shell = (line: string, env: NodeJS.ProcessEnv = {}): Promise<Outcome> =>
  execute("bash", ["-o", "pipefail", "-c", line], {
    cwd: folder,
    env: { ...process.env, NO_COLOR: "", CLI: `${process.execPath} ${program}`, ...env }
  })

/** What a line prints, which must succeed and say nothing on standard error. */
export const output = async (line: string, env?: NodeJS.ProcessEnv): Promise<string> => {
  const { code, stderr, stdout } = await shell(line, env)
  expect({ line, code, stderr }).toEqual({ line, code: 0, stderr: "" })
  return stdout
}

/** Expects a line to fail with nothing but one line on standard error, which has these words. */
export const expectMistake = async (line: string, words: string): Promise<void> => {
  const { code, stderr, stdout } = await shell(line)
  expect({ line, failed: code === 1 || code === 2, stdout }).toEqual({ line, failed: true, stdout: "" })
  expect(stderr).toMatch(/^effect-linux: \P{Cc}+\n$/u)
  expect(stderr).toContain(words)
}
