import * as Path from "node:path"
import { expect, it } from "vitest"
import { describe } from "../../scripts/api/describe.ts"
import { undocumented } from "../../scripts/api/undocumented.ts"
import { tree } from "./tree.ts"

it("the snapshot follows namespaces and unexported types, and finds `any` in them", () => {
  const folder = tree({
    "index.d.ts": `export * as Sys from "./Sys.ts"`,
    "Sys.d.ts": `export declare const open: (options: import("./hidden.ts").Options) => number`,
    "hidden.d.ts": `export interface Options { mode: Mode }\nexport type Mode = any\nexport type Unused = any`
  })
  const description = describe(new Map([["core", Path.join(folder, "index.d.ts")]]), {}).get("core")
  expect(description?.text.split("\n").filter(Boolean)).toEqual([
    "# Exports",
    "Sys.open: const open: (options: Options) => number",
    "# Referred to, but not exported",
    "interface Options { mode: Mode }",
    "type Mode = any"
  ])
  expect(description?.untyped).toEqual(["Mode"])
})

it("exports with no doc comment are found, unless they are generated", () => {
  const folder = tree({
    "index.ts": `export * as Sys from "./Sys.ts"\nexport * as Fd from "./Fd.ts"\nexport * from "./generated/flags.ts"`,
    "Sys.ts": `/** Calls. */\n\n/** Opens. */\nexport const open = 1\n// Closes.\nexport const close = 2`,
    "Fd.ts": `export interface Fd {}`,
    "generated/flags.ts": `export const O_RDONLY = 0`
  })
  expect(undocumented(new Map([["core", Path.join(folder, "index.ts")]]))).toEqual([
    "core: Fd",
    "core: Fd.Fd",
    "core: Sys.close"
  ])
})
