import { spawnSync } from "node:child_process"
import { expect } from "vitest"

/** The compiler for each supported CPU. */
export const compilers = { x64: "x86_64-linux-gnu-gcc", arm64: "aarch64-linux-gnu-gcc" } as const

/** Has a compiler confirm C conditions. It needs to run nothing, so it can be a cross compiler. */
export const confirm = (compiler: string, headers: ReadonlyArray<string>, conditions: ReadonlyArray<string>): void => {
  const input = [
    ...headers.map((header) => `#include <${header}>`),
    ...conditions.map((condition) => `_Static_assert(${condition}, "");`)
  ].join("\n")
  const { status, stderr } = spawnSync(compiler, ["-w", "-fsyntax-only", "-xc", "-"], { input, encoding: "utf8" })
  const failed = [...stderr.matchAll(/^<stdin>:(\d+):.*error/gm)].map(([, line]) => input.split("\n")[Number(line) - 1])
  expect({ status, failed }, stderr.slice(0, 1000)).toEqual({ status: 0, failed: [] })
}
