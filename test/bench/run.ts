/**
 * Measures the built package beside its peers. docs/performance.md has the method.
 */
import { spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { parseArgs } from "node:util"
import { cases } from "./cases/index.ts"
import type { Row } from "./measure.ts"
import { root } from "./native.ts"
import { machine, type Result, table } from "./report.ts"

const quit = (message: string): never => {
  console.error(message)
  process.exit(1)
}

const usage = `Usage: npm run bench -- [--json] [--update] [NAME...]
  --json    Print JSON instead of a table
  --update  Also put the table of a full run in docs/performance.md
Names: ${Object.keys(cases).join(", ")}`

const parse = () => {
  try {
    return parseArgs({ allowPositionals: true, options: { json: { type: "boolean" }, update: { type: "boolean" } } })
  } catch {
    return quit(usage)
  }
}

const measure = (name: string): ReadonlyArray<Result> => {
  if (process.stderr.isTTY) console.error(`Measuring ${name}`)
  const args = ["--expose-gc", Path.join(import.meta.dirname, "worker.ts"), name]
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: "utf8", stdio: ["ignore", "pipe", 2] })
  if (status !== 0) quit(`The benchmark ${name} failed`)
  return (JSON.parse(stdout) as ReadonlyArray<Row | { work: string; skipped: string }>).map((row) => {
    if ("skipped" in row) return { name, ...row }
    const ratio = row.ours.median / row.peer.median
    return { name, ...row, ratio, met: row.target === undefined ? undefined : ratio <= row.target }
  })
}

const { positionals, values } = parse()
if (positionals.some((name) => !Object.hasOwn(cases, name)) || (values.update && positionals.length > 0)) quit(usage)

const load = Os.loadavg()[0]!
if (load > Os.availableParallelism() / 2) console.error(`The load is ${load.toFixed(1)}, so expect noisy figures`)

const results = (positionals.length > 0 ? positionals : Object.keys(cases)).flatMap(measure)
const text = `${table(results)}\n\nMeasured on ${machine()}, with a load of ${load.toFixed(1)} at the start.`
console.log(values.json ? JSON.stringify({ machine: machine(), load, results }, null, 2) : text)

if (values.update) {
  const page = Path.join(root, "docs/performance.md")
  Fs.writeFileSync(
    page,
    Fs.readFileSync(page, "utf8").replace(/^\| Work [^]*?^Measured on .*$/m, () => text)
  )
}
