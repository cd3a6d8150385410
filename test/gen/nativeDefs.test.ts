import * as Fs from "node:fs"
import * as Path from "node:path"
import { Effect } from "effect"
import { build } from "esbuild"
import { expect, test } from "vitest"
import { compilers } from "../abi/assertions.ts"
import { runChild } from "../support/child.ts"
import { folder } from "../support/fixtures.ts"
import { needs, tool } from "../support/requirements.ts"

const root = Path.resolve(import.meta.dirname, "../..")

needs(tool(compilers.x64), tool(compilers.arm64)).live(
  "areas are independent, and a check finds any difference",
  function* () {
    const at = yield* folder
    const output = (file: string) => at("packages/demo/src/generated", file)
    const area = (name: string, fields: object) =>
      Fs.writeFileSync(
        at("native-defs/areas", `${name}.ts`),
        `export default ${JSON.stringify({ package: "demo", headers: ["fcntl.h"], ...fields })}`
      )
    const defs = (...args: Array<string>) =>
      Effect.promise(() => runChild(Path.join(root, "native-defs/generate.ts"), { args: ["--root", at(), ...args] }))
    Fs.mkdirSync(at("native-defs/areas"), { recursive: true })
    Fs.mkdirSync(at("packages/demo"), { recursive: true })
    area("broken", { constants: ["O_MISSING"] })
    area("good", { constants: ["O_CREAT", "O_DIRECT"] })

    expect(yield* defs()).toMatchObject({ code: 1, stderr: expect.stringContaining("broken: O_MISSING") })
    const read = (file: string) => Fs.readFileSync(output(`good/${file}`), "utf8")
    expect([read("defs.ts"), read("x64.ts"), read("arm64.ts")].map((text) => text.match(/O_\w+ = \d+/g))).toEqual([
      ["O_CREAT = 64"],
      ["O_DIRECT = 16384"],
      ["O_DIRECT = 65536"]
    ])
    expect(yield* defs("--check", "good")).toMatchObject({ code: 0 })

    Fs.rmSync(at("native-defs/areas/broken.ts"))
    Fs.cpSync(output("good/defs.ts"), output("removed/defs.ts"))
    area("good", { constants: ["O_CREAT"] })
    const { code, stderr } = yield* defs("--check")
    expect([code, stderr.match(/\w+\/\w+\.ts is \w+/g)?.sort()]).toEqual([
      1,
      ["good/arm64.ts is stale", "good/defs.ts is out", "good/x64.ts is stale", "removed/defs.ts is stale"]
    ])
    expect(Fs.existsSync(output("good/x64.ts"))).toBe(true)
  }
)

test("a bundler drops the generated layouts that a program does not use", async () => {
  const { outputFiles } = await build({
    stdin: { contents: `export { pollfd } from "./packages/core/src/generated/io/defs.ts"`, resolveDir: root },
    bundle: true,
    write: false,
    platform: "node",
    format: "esm",
    external: ["effect/*"]
  })
  expect(["revents", "msg_iov", "st_ino"].map((field) => outputFiles[0]!.text.includes(field))).toEqual([
    true,
    false,
    false
  ])
})
