import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { root } from "../support/cache.ts"
import { execute, type Outcome } from "../support/runtimes.ts"
import type { Block } from "./markdown.ts"

/** A block of a page, as a program. */
export interface Program extends Block {
  readonly page: string
}

const isTest = ({ code }: Program): boolean => /from "(@effect\/)?vitest"/.test(code)

const fileOf = (folder: string, { line, page }: Program): string => Path.join(folder, `${page}.${line}.ts`)

/** Writes programs into a folder inside the checkout, where their imports resolve. */
export const save = (folder: string, programs: ReadonlyArray<Program>): void => {
  for (const program of programs) {
    Fs.mkdirSync(Path.dirname(fileOf(folder, program)), { recursive: true })
    Fs.writeFileSync(fileOf(folder, program), program.code)
  }
  // An example may name a value only to show its type.
  const compilerOptions = { noUnusedLocals: false, noUnusedParameters: false }
  const config = { extends: Path.join(root, "tsconfig.json"), compilerOptions, include: ["."] }
  Fs.writeFileSync(Path.join(folder, "tsconfig.json"), JSON.stringify(config))
}

/** The type errors of the saved programs, with their lines in the pages. */
export const typeErrors = async (folder: string): Promise<string> => {
  const tsc = Path.join(root, "node_modules/typescript/bin/tsc")
  const { code, stderr, stdout } = await execute(process.execPath, [tsc, "--pretty", "false"], { cwd: folder })
  const located = stdout.replaceAll(/\.md\.(\d+)\.ts\((\d+),\d+\)/g, (_, start, line) => `.md:${+start + +line}`)
  return code === 0 ? "" : located + stderr || "tsc did not finish"
}

/** Runs a saved program in an empty folder: with vitest if it is a test, otherwise with Node. */
export const run = async (folder: string, program: Program): Promise<Outcome> => {
  const cwd = Fs.mkdtempSync(Path.join(Os.tmpdir(), "effect-linux-docs-"))
  const file = fileOf(folder, program)
  const args = isTest(program)
    ? [
        Path.join(root, "node_modules/vitest/vitest.mjs"),
        "run",
        "--config",
        Path.join(import.meta.dirname, "block.config.ts")
      ]
    : ["--conditions=effect-linux-source", file]
  const env = { ...process.env, DOCS_BLOCK: file, NODE_COMPILE_CACHE: Path.join(folder, ".compiled") }
  try {
    return await execute(process.execPath, args, { cwd, env })
  } finally {
    Fs.rmSync(cwd, { recursive: true, force: true })
  }
}
