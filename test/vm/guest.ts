import { execFileSync, spawn } from "node:child_process"
import { once } from "node:events"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { setTimeout } from "node:timers/promises"
import type { Request } from "./harness/requests.ts"

const shared = process.env.EFFECT_LINUX_GUEST
// These tests load modules and write to devices.
if (shared === undefined) throw new Error("This file runs only in the guest: use npm run test:vm")

/** The checkout, read-only, at the same path as on the host. */
export const root: string = Path.resolve(shared, "../..")

/** Runs a tool to its end and gives its output. Throws if it fails. */
export const run = (command: string, ...args: ReadonlyArray<string>): string =>
  execFileSync(command, args, { encoding: "utf8", maxBuffer: 1 << 26, stdio: ["ignore", "pipe", "pipe"] })

/** Waits until udevd has handled every event. */
export const settle = (): void => void run("udevadm", "settle")

/** Loads a module, and waits until udevd has handled its devices. */
export const modprobe = (module: string, ...parameters: ReadonlyArray<string>): void => {
  run("modprobe", module, ...parameters)
  settle()
}

/** Polls until `condition` holds. */
export const until = async (condition: () => boolean | Promise<boolean>, seconds = 120): Promise<void> => {
  const deadline = performance.now() + seconds * 1000
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`Not true after ${seconds} s: ${condition}`)
    await setTimeout(50)
  }
}

let requests = 0

const ask = async (request: Request, extension: string): Promise<string> => {
  const file = Path.join(shared, `made-${process.pid}-${requests++}${extension}`)
  Fs.writeFileSync(`${file}.draft`, JSON.stringify(request))
  Fs.renameSync(`${file}.draft`, `${file}.request`)
  await until(() => Fs.existsSync(`${file}.answer`))
  const failure = Fs.readFileSync(`${file}.answer`, "utf8")
  if (failure !== "") throw new Error(failure)
  return file
}

/** Has the host compile a C file of the checkout, and gives the executable's path. */
export const compile = (source: string, ...flags: ReadonlyArray<string>): Promise<string> =>
  ask({ make: "executable", source, flags }, "")

/** Has the host bundle a TypeScript program of the checkout, and gives a path for `process.execPath` to run. */
export const bundle = (source: string): Promise<string> => ask({ make: "bundle", source }, ".mjs")

/** A program that was started. */
export interface Program {
  /** Its standard output and error so far. */
  readonly output: () => string
  /** Waits until the output matches. Throws if the program ends first. */
  readonly printed: (pattern: RegExp) => Promise<void>
  readonly kill: (signal: NodeJS.Signals) => void
  /** Its exit code, or the signal that ended it. */
  readonly exited: Promise<number | NodeJS.Signals>
}

/** Starts a TypeScript program of the checkout, such as an example. It is killed after three minutes. */
export const start = async (source: string, ...args: ReadonlyArray<string>): Promise<Program> => {
  const child = spawn(process.execPath, [await bundle(source), ...args], { timeout: 180_000, killSignal: "SIGKILL" })
  let output = ""
  let ended = false
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", (text) => (output += text))
  return {
    output: () => output,
    printed: async (pattern) => {
      await until(() => ended || pattern.test(output), 200)
      if (!pattern.test(output)) throw new Error(`${source} ended without printing ${pattern}:\n${output}`)
    },
    kill: (signal) => child.kill(signal),
    exited: once(child, "close").then(([code, signal]) => {
      ended = true
      return code ?? signal
    })
  }
}

/** Runs a TypeScript program of the checkout to its end and gives its output. Throws if it fails. */
export const example = async (source: string, ...args: ReadonlyArray<string>): Promise<string> => {
  const program = await start(source, ...args)
  const status = await program.exited
  if (status !== 0) throw new Error(`${source} ended with ${status}:\n${program.output()}`)
  return program.output()
}

/** What the emulated display shows. */
export interface Screen {
  readonly width: number
  readonly height: number
  /** The colour as 0xRRGGBB. */
  readonly pixel: (x: number, y: number) => number
}

/** Asks QEMU for a screen dump. */
export const screendump = async (): Promise<Screen> => {
  const ppm = Fs.readFileSync(await ask({ make: "screendump" }, ".ppm"))
  const header = /^P6\s(\d+)\s(\d+)\s255\s/.exec(ppm.toString("latin1", 0, 32))
  if (header === null) throw new Error("The screen dump is not a PPM file")
  const width = Number(header[1])
  return {
    width,
    height: Number(header[2]),
    pixel: (x, y) => ppm.readUIntBE(header[0].length + 3 * (y * width + x), 3)
  }
}
