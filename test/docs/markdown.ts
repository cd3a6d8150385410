import * as Fs from "node:fs"
import * as Path from "node:path"

/** A fenced block of code. */
export interface Block {
  /** The line of its opening fence. */
  readonly line: number
  /** What follows the fence, such as `ts no-run`. */
  readonly info: string
  readonly code: string
}

const fence = /^( *)(`{3,})(.*)\n([^]*?)^ *\2 *$/gm

/** The fenced blocks of a page, including those indented in a list. */
export const blocksOf = (text: string): ReadonlyArray<Block> =>
  Array.from(text.matchAll(fence), ({ 1: indent, 3: info = "", 4: code = "", index }) => ({
    line: text.slice(0, index).split("\n").length,
    info: info.trim(),
    code: code.replaceAll(new RegExp(`^${indent}`, "gm"), "")
  }))

const anchorsOf = (text: string): ReadonlyArray<string> =>
  Array.from(text.replaceAll(fence, "").matchAll(/^#+ (.*)/gm), ([, heading = ""]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-")
  )

/** The relative links of a page that lead to no file, or to no heading in it. */
export const brokenLinks = (page: string): ReadonlyArray<string> => {
  const prose = Fs.readFileSync(page, "utf8")
    .replaceAll(fence, "")
    .replaceAll(/`[^`\n]*`/g, "")
  return Array.from(prose.matchAll(/\]\(([^)\s]+)[^)]*\)|^\[[^\]]+\]: +(\S+)/gm), (match) => match[1] ?? match[2] ?? "")
    .filter((link) => !/^[a-z]+:/.test(link))
    .filter((link) => {
      const [path = "", anchor] = decodeURI(link).split("#")
      const target = path === "" ? page : Path.join(page, "..", path)
      if (!Fs.existsSync(target)) return true
      return (
        anchor !== undefined && target.endsWith(".md") && !anchorsOf(Fs.readFileSync(target, "utf8")).includes(anchor)
      )
    })
}
