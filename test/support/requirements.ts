import { spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { test } from "vitest"
import { live } from "./live.ts"

/** Gives what is missing, or nothing if the requirement is met. */
export type Requirement = () => string | undefined

/** Any condition, with what a skip says that the test needs. */
export const condition =
  (what: string, met: () => boolean): Requirement =>
  () =>
    met() ? undefined : what

export const root = condition("root", () => process.getuid!() === 0)

export const file = (path: string): Requirement => condition(path, () => Fs.existsSync(path))

const searchPath = [...(process.env.PATH ?? "").split(":"), "/usr/sbin", "/sbin"]

export const tool = (name: string): Requirement =>
  condition(name, () => searchPath.some((folder) => Fs.existsSync(Path.join(folder, name))))

/** A command that must succeed, such as `unshare --net true`. */
export const command = (what: string, program: string, ...args: Array<string>): Requirement =>
  condition(what, () => spawnSync(program, args, { stdio: "ignore" }).status === 0)

/** A C compiler that finds these headers. */
export const gcc = (...headers: Array<string>): Requirement => {
  const includes = ["stdio.h", ...headers].flatMap((header) => ["-include", header])
  return command(`gcc with ${["its headers", ...headers].join(", ")}`, "gcc", ...includes, "-E", "-xc", "/dev/null")
}

/** The right to make mount, network and UTS namespaces. */
export const namespaces = command("root, to make namespaces", "unshare", "--mount", "--net", "--uts", "true")

export const kernel = (major: number, minor: number): Requirement =>
  condition(`Linux ${major}.${minor}`, () => {
    const [actualMajor = 0, actualMinor = 0] = Os.release()
      .split(".")
      .map((part) => Number.parseInt(part))
    return actualMajor > major || (actualMajor === major && actualMinor >= minor)
  })

/**
 * Declares what tests need: `needs(root, tool("ip")).live(...)` or `.test(...)`. Where something is missing they skip
 * and say what; in CI, which provides everything, they fail.
 */
export const needs = (...requirements: Array<Requirement>): { live: typeof live; test: typeof plain } => {
  const missing = requirements.flatMap((requirement) => requirement() ?? []).join(", ")
  if (missing === "") return { live, test: plain }
  const skip = (name: string): void =>
    test(name, (context) => {
      if (process.env.CI === "true") throw new Error(`CI must provide ${missing}`)
      context.skip(`needs ${missing}`)
    })
  return { live: skip, test: skip }
}

const plain = (name: string, body: () => unknown, timeout?: number): void => test(name, body, timeout)
