import * as Os from "node:os"
import type { Figure, Row } from "./measure.ts"

/** What became of a row. */
export type Result = { readonly name: string } & (
  | (Row & { readonly ratio: number; readonly met: boolean | undefined })
  | { readonly work: string; readonly skipped: string }
)

export const machine = (): string =>
  `${Os.cpus()[0]?.model.trim()} (${process.arch}), ${Os.availableParallelism()} cores, ` +
  `Linux ${/^[\d.]+/.exec(Os.release())?.[0]}, Node ${process.versions.node}`

const scales = {
  ns: { step: 1000, names: ["ns", "µs", "ms", "s"] },
  bytes: { step: 1024, names: ["B", "KiB", "MiB", "GiB"] }
}

const rounded = (value: number): string => (value >= 100 ? value.toFixed(0) : value.toPrecision(3))

const amount = (figure: Figure | undefined, unit: Row["unit"]): string => {
  if (figure === undefined) return ""
  const { names, step } = scales[unit]
  const rank = names.findIndex((_, index) => figure.median < step ** (index + 1) || index === names.length - 1)
  return `${rounded(figure.median / step ** rank)} ${names[rank]}`
}

const share = (ratio: number): string => ratio.toFixed(ratio < 0.2 ? 3 : 2)

const cellsOf = (result: Result): ReadonlyArray<string> => {
  if ("skipped" in result) return [result.work, `Skipped: ${result.skipped}`, "", "", "", "", "", ""]
  const { against, bare, c, met, ours, peer, ratio, target, unit, work } = result
  const goal = target === undefined ? "" : `${share(target)}${met ? "" : " missed"}`
  return [
    work,
    against,
    amount(ours, unit),
    amount(peer, unit),
    share(ratio),
    goal,
    amount(bare, unit),
    amount(c, unit)
  ]
}

const heading = ["Work", "Peer", "Ours", "Peer's", "Ratio", "Target", "Bare", "C"]

/** A Markdown table, padded so that it reads well in a terminal too. */
export const table = (results: ReadonlyArray<Result>): string => {
  const rows = results.map(cellsOf)
  const widths = heading.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column]!.length)))
  return [heading, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`)
    .join("\n")
}
