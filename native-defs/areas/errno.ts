import * as Effect from "effect/Effect"
import { execFileSync } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { block, quote } from "../../packages/gen/src/internal/syntax.ts"
import type { Area } from "../area.ts"
import { table } from "../table.ts"

/** The texts are in the C library and not in a header, so a program has to run. */
const strerror = (numbers: ReadonlyArray<number>): Array<string> => {
  const directory = mkdtempSync(join(tmpdir(), "native-defs-"))
  try {
    const calls = numbers.map((number) => `puts(strerror(${number}));`).join("")
    const input = `#include <stdio.h>\n#include <string.h>\nint main(void) { ${calls} }`
    execFileSync("gcc", ["-xc", "-", "-o", join(directory, "strerror")], { input })
    return execFileSync(join(directory, "strerror"), { encoding: "utf8" }).split("\n")
  } finally {
    rmSync(directory, { recursive: true })
  }
}

export default {
  package: "core",
  headers: ["errno.h"],
  custom: Effect.fnUntraced(function* (units) {
    const rows = yield* table(units.x64, /^E[A-Z\d]+$/)
    if (JSON.stringify(rows) !== JSON.stringify(yield* table(units.arm64, /^E[A-Z\d]+$/))) {
      return yield* Effect.die(new Error("The CPUs no longer share their errno numbers"))
    }
    const aliases = rows.filter(({ body }) => body.startsWith("E"))
    const errnos = rows.filter((row) => !aliases.includes(row))
    const texts = strerror(errnos.map(({ value }) => value))
    const entries = errnos.map(({ name, value }, index) => `${name}: [${value}, ${quote(texts[index]!)}]`)
    return {
      "defs.ts":
        `export const errnos = ${block(entries)} as const\n\n` +
        `export const aliases = ${block(aliases.map(({ body, name }) => `${name}: ${quote(body)}`))} as const`
    }
  })
} satisfies Area
