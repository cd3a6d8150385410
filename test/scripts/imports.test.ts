import * as Path from "node:path"
import { expect, it } from "vitest"
import { root } from "../support/cache.ts"
import { execute } from "../support/runtimes.ts"
import { tree } from "./tree.ts"

const manifest = (...names: ReadonlyArray<string>): string =>
  JSON.stringify({ exports: {}, dependencies: Object.fromEntries(names.map((name) => [name, "*"])) })

const check = (files: Record<string, string>) => {
  const repository = tree({
    "packages/core/package.json": manifest("effect", "koffi"),
    "packages/core/src/internal/koffi/load.ts": `import "koffi"; import "node:fs"; import "../../Fd.ts"`,
    "packages/udev/package.json": manifest("@effect-linux/core"),
    "packages/udev/src/index.ts": `import "@effect-linux/core/internal" // import "koffi"`,
    "packages/devices/package.json": manifest("@effect-linux/core"),
    ...files
  })
  return execute(process.execPath, [Path.join(root, "scripts/imports.ts"), repository])
}

it("accepts imports that point the right way", async () => {
  expect(await check({})).toMatchObject({ code: 0, stderr: "" })
})

it.for([
  ["core/src/Fd.ts", `import type { Device } from "@effect-linux/udev"`, "not in the package's package.json"],
  ["core/src/Fd.ts", `await import("../../udev/src/index.ts")`, "leaves the package"],
  ["core/src/Fd.ts", `createRequire(import.meta.url)("koffi")`, "belongs in packages/core/src/internal/koffi"],
  ["core/src/Fd.ts", `import { Effect } from "effect"`, "import a subpath"],
  ["core/package.json", manifest("@effect-linux/udev"), "core may not depend on @effect-linux/udev"],
  ["devices/src/Tun.ts", `export * from "@effect-linux/core/internal"`, "only public APIs"],
  ["extra/package.json", manifest(), "its place is not given"]
] as const)("refuses %s with %s", async ([file, text, reason]) => {
  expect(await check({ [`packages/${file}`]: text })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(reason)
  })
})
