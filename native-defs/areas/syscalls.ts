import * as Effect from "effect/Effect"
import type { Unit } from "../../packages/gen/src/internal/compiler.ts"
import { block } from "../../packages/gen/src/internal/syntax.ts"
import type { Area } from "../area.ts"
import { table } from "../table.ts"

const declaration = "export const syscalls: Readonly<Record<string, number | undefined>> ="

// The two names that are left out are the size of the table and the start of a range.
const numbers = (unit: Unit) =>
  Effect.map(
    table(unit, /^__NR_(?!syscalls$|arch_specific_syscall$)/),
    (rows) => `${declaration} ${block(rows.map(({ name, value }) => `${name.replace("__NR_", "")}: ${value}`))}`
  )

export default {
  package: "core",
  headers: ["asm/unistd.h"],
  custom: (units) =>
    Effect.all({
      "x64.ts": numbers(units.x64),
      "arm64.ts": numbers(units.arm64),
      "defs.ts": Effect.succeed(
        `import * as arm64 from "./arm64.ts"\nimport * as x64 from "./x64.ts"\n\n` +
          `const isArm64 = process.arch === "arm64"\n\n${declaration} isArm64 ? arm64.syscalls : x64.syscalls`
      )
    })
} satisfies Area
