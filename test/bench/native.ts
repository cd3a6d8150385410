/**
 * The sides that need a compiler. They are built under .cache, for the Node that runs the benchmark.
 */
import { spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import * as Fs from "node:fs"
import { createRequire } from "node:module"
import * as Path from "node:path"
import { Effect } from "effect"
import koffi from "koffi"
import { type Side, Skipped } from "./measure.ts"

export const root: string = Path.join(import.meta.dirname, "../..")
export const cache: string = Path.join(root, ".cache/bench")

const run = (command: string, args: ReadonlyArray<string>, cwd: string): void => {
  const { error, status, stderr } = spawnSync(command, args, { cwd, encoding: "utf8" })
  if (error !== undefined) throw new Error(`${command} is not installed`)
  if (status !== 0) throw new Error(`${command} failed: ${/^.*(error|cannot).*$/im.exec(stderr)?.[0] ?? stderr.trim()}`)
}

const compile = (compiler: string, output: string, args: ReadonlyArray<string>): void => {
  run(compiler, ["-O3", "-shared", "-fPIC", "-o", `${output}.part`, ...args], Path.dirname(output))
  Fs.renameSync(`${output}.part`, output)
}

const building = <A>(work: string, make: () => A): Effect.Effect<A, Skipped> =>
  Effect.try({ try: make, catch: (error) => new Skipped({ work, reason: (error as Error).message }) })

/** The function `name` of a C file here, as a side. It takes the count and then `args`. */
export const fromC = (
  file: string,
  name: string,
  ...args: ReadonlyArray<string | number>
): Effect.Effect<Side, Skipped> =>
  building(`${name} in C`, () => {
    const source = Path.join(import.meta.dirname, "programs", `${file}.c`)
    const hash = createHash("sha256").update(Fs.readFileSync(source)).digest("hex").slice(0, 12)
    const library = Path.join(cache, `${file}-${process.arch}-${hash}.so`)
    Fs.mkdirSync(cache, { recursive: true })
    if (!Fs.existsSync(library)) compile("gcc", library, [source, ...(file === "udev" ? ["-ludev"] : [])])
    const types = args.map((arg) => (typeof arg === "string" ? "str" : "int"))
    const loop = koffi.load(library).func(name, "long", ["long", ...types])
    return (count) => Effect.sync(() => loop(count, ...args))
  })

/** One of the loops of floor.c, or nothing without a compiler. */
export const floor = (name: string, ...args: ReadonlyArray<string | number>): Effect.Effect<Side | undefined> =>
  Effect.orElseSucceed(fromC("floor", name, ...args), () => undefined)

const addons = {
  ioctl: { version: "2.0.2", args: ["-Inode_modules/nan", "node_modules/ioctl/src/ioctl.cpp"] },
  udev: {
    version: "1.0.1",
    args: ["-Inode_modules/node-addon-api", "node_modules/udev/main.cc", "node_modules/udev/udev.cc", "-ludev"]
  }
}

const nodeHeaders = (): string => {
  const found = [
    Path.join(process.execPath, "../../include/node"),
    Path.join(process.execPath, `../../node_modules/node-linux-${process.arch}/include/node`)
  ].find((folder) => Fs.existsSync(Path.join(folder, "node.h")))
  if (found === undefined) throw new Error("this Node came without its headers")
  return found
}

/** An addon from npm. It is compiled directly, because node-gyp would download the headers. */
export const addon = <Exports>(name: keyof typeof addons): Effect.Effect<Exports, Skipped> =>
  building(`npm ${name}`, () => {
    const { args, version } = addons[name]
    const folder = Path.join(cache, `${name}-${version}`)
    const binary = Path.join(folder, `${process.arch}-${process.versions.node}.node`)
    if (!Fs.existsSync(binary)) {
      const flags = [
        "-std=gnu++20",
        `-I${nodeHeaders()}`,
        `-DNODE_GYP_MODULE_NAME=${name}`,
        "-DBUILDING_NODE_EXTENSION"
      ]
      Fs.mkdirSync(folder, { recursive: true })
      run("npm", ["install", "--prefix", folder, "--ignore-scripts", "--no-audit", `${name}@${version}`], folder)
      compile("g++", binary, [...flags, ...args])
    }
    return createRequire(import.meta.url)(binary)
  })

/** The C library, for the sides that call it with nothing of ours in between. */
export const libc: ReturnType<typeof koffi.load> = koffi.load(null)
