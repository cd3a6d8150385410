import { execFile, execFileSync, spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { bundle } from "./bundle.ts"
import { cached, scratch } from "./cache.ts"

/** The major versions of Node that the built package runs on. */
export type NodeVersion = 20 | 22 | 24

/** The release that is fetched for each. */
export const releases = { 20: "20.20.2", 22: "22.19.0", 24: "24.21.0" }

/** The folder of an npm package, unpacked under .cache without its scripts or dependencies, whatever CPU it is for. */
export const fetchPackage = (spec: string): string => {
  const folder = cached("npm", spec, (cwd) => {
    const tarball = execFileSync("npm", ["pack", "--silent", spec], { cwd, encoding: "utf8" }).trim()
    execFileSync("tar", ["-xzf", tarball, "--no-same-owner"], { cwd })
    Fs.rmSync(Path.join(cwd, tarball))
  })
  return Path.join(folder, "package")
}

/** An executable of that version of Node: one on the `PATH`, or else one from npm. */
export const nodeBinary = (version: NodeVersion): string =>
  [process.execPath, ...(process.env.PATH ?? "").split(":").map((folder) => Path.join(folder, "node"))].find((file) =>
    spawnSync(file, ["--version"], { encoding: "utf8" }).stdout?.startsWith(`v${version}.`)
  ) ?? Path.join(fetchPackage(`node-linux-${process.arch}@${releases[version]}`), "bin/node")

/** How a program ended. One that outlasts its time limit ends with SIGKILL. */
export interface Outcome {
  readonly code: number | null
  readonly signal: NodeJS.Signals | null
  readonly stdout: string
  readonly stderr: string
}

/** Where and for how long a program runs. */
export interface RunOptions {
  readonly cwd?: string
  readonly env?: NodeJS.ProcessEnv
  /** In milliseconds; unless given, 50 s or what `CHILD_SECONDS` says. */
  readonly timeout?: number
}

/** Runs an executable to its end, with nothing on its standard input. */
export const execute = (file: string, args: ReadonlyArray<string>, options: RunOptions = {}): Promise<Outcome> =>
  new Promise((resolve) => {
    const limits = {
      timeout: Number(process.env.CHILD_SECONDS ?? 50) * 1000,
      killSignal: "SIGKILL",
      maxBuffer: 1 << 26
    } as const
    const child = execFile(file, args, { ...limits, ...options }, (error, stdout, stderr) =>
      resolve({ code: child.exitCode, signal: child.signalCode, stdout, stderr: child.pid ? stderr : String(error) })
    )
    child.stdin?.end()
  })

/** Bundles a TypeScript program, since Node 20 cannot run one, for as long as `use` needs the bundle's path. */
export const withBundle = async <A>(entry: string, use: (program: string) => Promise<A>): Promise<A> => {
  const folder = scratch("bundle")
  try {
    return await use(await bundle(entry, Path.join(folder, `${Path.parse(entry).name}.mjs`)))
  } finally {
    Fs.rmSync(folder, { recursive: true, force: true })
  }
}

/** Runs a TypeScript program on a version of Node, with `gc` exposed. */
export const runOnNode = (
  version: NodeVersion,
  entry: string,
  args: ReadonlyArray<string> = [],
  options: RunOptions = {}
): Promise<Outcome> =>
  withBundle(entry, (program) => execute(nodeBinary(version), ["--expose-gc", program, ...args], options))
