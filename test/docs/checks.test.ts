import * as Fs from "node:fs"
import * as Path from "node:path"
import { afterAll, expect, it } from "vitest"
import { scratch } from "../support/cache.ts"
import { blocksOf, brokenLinks } from "./markdown.ts"
import { run, save, typeErrors } from "./programs.ts"

const folder = scratch("docs")
afterAll(() => Fs.rmSync(folder, { recursive: true }))

it("a block that is ill-typed or that throws is caught", async () => {
  const text = ["1. A step", "", "   ```ts", "   const n: number = 1", "   throw n.missing", "   ```"].join("\n")
  const programs = blocksOf(text).map((block) => ({ ...block, page: "page.md" }))
  save(folder, programs)
  expect(await typeErrors(folder)).toMatch(/^page\.md:5: error TS2339/)
  expect(await run(folder, programs[0]!)).toMatchObject({ code: 1 })
})

it("a block that is a test is run as one", async () => {
  const code = `import { expect, it } from "@effect/vitest"\nit("adds", () => expect(1 + 1).toBe(3))`
  const program = { page: "test.md", line: 1, info: "ts", code }
  save(folder, [program])
  expect(await run(folder, program)).toMatchObject({ code: 1, stderr: expect.stringContaining("expected 2 to be 3") })
})

it("a link to a missing file or heading is caught", () => {
  const page = Path.join(folder, "links.md")
  Fs.writeFileSync(
    page,
    "# The `Fd` type\n[a](links.md#the-fd-type) [b](#other) [c](gone.md) `[d](code)`\n[e]: lost.md"
  )
  expect(brokenLinks(page)).toEqual(["#other", "gone.md", "lost.md"])
})
