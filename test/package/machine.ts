import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { root } from "../support/cache.ts"
import { execute, nodeBinary } from "../support/runtimes.ts"

const compilers = ["cc", "c++", "gcc", "g++", "clang", "clang++", "as", "ld", "make", "cmake", "ninja", "python3"]

/** A user's machine: a folder outside the checkout, Node 20, and compilers that only record that they were called. */
export interface Machine {
  readonly folder: string
  /** Gives the command's output, and throws if it fails. */
  readonly run: (cwd: string, command: string, ...args: ReadonlyArray<string>) => Promise<string>
  readonly compilersRun: () => ReadonlyArray<string>
  readonly remove: () => void
}

/** Sets up a machine. */
export const machine = (): Machine => {
  const folder = Fs.mkdtempSync(Path.join(Os.tmpdir(), "effect-linux-package-"))
  const [bin, log] = [Path.join(folder, "bin"), Path.join(folder, "compilers.log")]
  Fs.mkdirSync(bin)
  Fs.writeFileSync(log, "")
  Fs.symlinkSync(nodeBinary(20), Path.join(bin, "node"))
  const trap = '#!/bin/sh\necho "${0##*/}" >>"${0%/*}/../compilers.log"\nexit 1\n'
  for (const name of compilers) Fs.writeFileSync(Path.join(bin, name), trap, { mode: 0o755 })

  // An npm script's environment points back to the checkout. Only the settings that reach the registry carry over.
  const inherited = Object.entries(process.env).filter(
    ([name]) =>
      /^npm_config_.*(registry|proxy|cafile|cache|userconfig)$/.test(name) ||
      !/^(npm_|INIT_CWD$|NODE(_OPTIONS|_PATH|_ENV)?$|FORCE_COLOR$|GIT_(DIR|INDEX_FILE|WORK_TREE)$)/.test(name)
  )
  const path = (process.env.PATH ?? "").split(":").filter((each) => !each.includes("node_modules/.bin"))
  const env = {
    ...Object.fromEntries(inherited),
    PATH: [bin, ...path].join(":"),
    npm_config_prefer_offline: "true",
    npm_config_audit: "false"
  }
  return {
    folder,
    run: async (cwd, command, ...args) => {
      const { code, signal, stderr, stdout } = await execute(command, args, { cwd, env, timeout: 280_000 })
      if (code !== 0) throw new Error(`${command} ${args.join(" ")} ended with ${code ?? signal}:\n${stdout}${stderr}`)
      return stdout
    },
    compilersRun: () => Fs.readFileSync(log, "utf8").split("\n").filter(Boolean),
    remove: () => Fs.rmSync(folder, { recursive: true, force: true })
  }
}

/** Copies the checkout as a fresh clone would have it, so that building there disturbs no other test. */
export const copyCheckout = ({ folder }: Machine, name: string): string => {
  const copy = Path.join(folder, name)
  const ignored = ["node_modules", "dist", ".cache", ".git"]
  Fs.cpSync(root, copy, { recursive: true, filter: (file) => file === root || !ignored.includes(Path.basename(file)) })
  return copy
}

/** Installs and packs a copy of the checkout. */
export const pack = async (on: Machine): Promise<{ readonly clone: string; readonly tarball: string }> => {
  const clone = copyCheckout(on, "clone")
  await on.run(clone, "npm", "install")
  const output = await on.run(clone, "npm", "pack", "--silent")
  return { clone, tarball: Path.join(clone, output.trim()) }
}

/** Makes a user's project that depends on `spec`, with the tour and test/package/programs as its sources. */
export const install = async (on: Machine, name: string, spec: string): Promise<string> => {
  const project = Path.join(on.folder, name)
  Fs.cpSync(Path.join(import.meta.dirname, "programs"), project, { recursive: true })
  Fs.copyFileSync(Path.join(root, "docs/examples/tour.ts"), Path.join(project, "tour.ts"))
  Fs.writeFileSync(Path.join(project, "package.json"), JSON.stringify({ type: "module" }))
  await on.run(project, "npm", "install", spec, "@types/node@24")
  return project
}

/** Compiles a project's sources in place, strictly, and gives the errors in them and in our declarations. */
export const compile = async (project: string): Promise<ReadonlyArray<string>> => {
  const compilerOptions = { module: "nodenext", types: ["node"], strict: true, skipLibCheck: false, declaration: true }
  Fs.writeFileSync(Path.join(project, "tsconfig.json"), JSON.stringify({ compilerOptions }))
  const tsc = Path.join(root, "node_modules/typescript/bin/tsc")
  const { signal, stderr, stdout } = await execute(process.execPath, [tsc, "--pretty", "false"], { cwd: project })
  return [signal ?? "", stderr, ...stdout.split(/\n(?! )/)].filter(
    (error) => error !== "" && !/^node_modules\/(?!effect-linux\/)/.test(error)
  )
}
