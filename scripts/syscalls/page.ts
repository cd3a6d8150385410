import * as Fs from "node:fs"
import { Sys } from "effect-linux/core"
import { syscalls } from "../../packages/core/src/generated/syscalls/x64.ts"
import { leftOut, offeredAs, replaced } from "./accounts.ts"

/** Where the page is. */
export const path: URL = new URL("../../docs/syscalls.md", import.meta.url)

const code = (text: string): string => `\`${text}\``

// Padded like the tables of the other pages.
const table = (head: ReadonlyArray<string>, rows: ReadonlyArray<ReadonlyArray<string>>): string => {
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column]!.length)))
  return [head, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`)
    .join("\n")
}

const namesIn = (rows: typeof leftOut): Array<string> => rows.flatMap(([calls]) => calls.split(" "))

const listing = (rows: typeof leftOut): string =>
  rows.map(([calls, text]) => `- ${calls.split(" ").map(code).join(", ")}: ${text}.`).join("\n")

/** The text of the page. */
export const page = (): string => {
  const all = Object.keys(syscalls)
  const offered = all.filter((name) => name in Sys || name in offeredAs).toSorted()
  return `# System calls

<!-- Generated from scripts/syscalls by \`npm run syscalls\`. Do not edit. -->

This page accounts for all ${all.length} names in Linux 6.1's table for x86-64: ${offered.length} are offered (${all.filter((name) => name in Sys).length} by \`Sys\` under the
same name), ${namesIn(replaced).length} are replaced and ${namesIn(leftOut).length} are left out. What is offered works on arm64 too. \`Sys.unsafeSyscall\` makes any
call, unchecked, and [adding one](adding-a-system-call.md) takes a few lines.

## Offered

${table(
  ["Call", "As"],
  offered.map((name) => [code(name), code(offeredAs[name] ?? `Sys.${name}`)])
)}

## Replaced by another call

${listing(replaced)}

## Left out

${listing(leftOut)}
`
}

if (import.meta.main) Fs.writeFileSync(path, page())
