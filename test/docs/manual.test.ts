import * as Fs from "node:fs"
import * as Path from "node:path"
import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { entryPoints } from "../../scripts/api/exports.ts"
import { undocumented } from "../../scripts/api/undocumented.ts"
import { root, scratch } from "../support/cache.ts"
import { blocksOf, brokenLinks } from "./markdown.ts"
import { run, save, typeErrors } from "./programs.ts"

const pages = Fs.globSync(["README.md", "docs/**/*.md"], { cwd: root }).sort()
const blocks = pages.flatMap((page) =>
  blocksOf(Fs.readFileSync(Path.join(root, page), "utf8")).map((block) => ({ ...block, page }))
)
const programs = blocks.filter(({ info }) => info === "ts" || info === "ts no-run")

it("the manual's relative links lead somewhere", () => {
  expect(pages).toContain("README.md")
  expect(pages.flatMap((page) => brokenLinks(Path.join(root, page)).map((link) => `${page}: ${link}`))).toEqual([])
})

it("every public export has a doc comment", () => {
  expect(undocumented(entryPoints())).toEqual([])
})

describe("the manual's programs", () => {
  let folder: string
  beforeAll(() => save((folder = scratch("docs")), programs))
  afterAll(() => Fs.rmSync(folder, { recursive: true }))

  it("are all marked `ts` or `ts no-run`, so that none goes unchecked", () => {
    expect(blocks.filter((block) => /^(ts|typescript)/i.test(block.info) && !programs.includes(block))).toEqual([])
  })

  it("pass the type check", async () => {
    expect(await typeErrors(folder)).toBe("")
  })

  for (const program of programs.filter(({ info }) => info === "ts")) {
    it(`${program.page}:${program.line} runs`, async () => {
      const { code, signal, stderr, stdout } = await run(folder, program)
      expect(code ?? signal, stdout + stderr).toBe(0)
    })
  }
})
