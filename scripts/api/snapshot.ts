/** Writes the public API to api/, one file for each entry point. With --check, compares instead. */
import { spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { parseArgs } from "node:util"
import { compileInto } from "../compile.ts"
import { root, workspaces } from "../workspaces.ts"
import { type Description, describe } from "./describe.ts"
import { entryPoints } from "./exports.ts"

const { values } = parseArgs({ options: { check: { type: "boolean" } } })

const describeAll = (): ReadonlyMap<string, Description> => {
  // Inside the checkout, so that the declarations find effect.
  Fs.mkdirSync(Path.join(root, ".cache"), { recursive: true })
  const folder = Fs.mkdtempSync(Path.join(root, ".cache/api-"))
  const compiled = (source: string): string => Path.join(folder, Path.relative(root, source)).replace(/ts$/, "d.ts")
  try {
    const complaints = compileInto(folder, "--emitDeclarationOnly", "--removeComments")
    if (complaints !== "") throw new Error(complaints)
    const paths = workspaces().flatMap(({ entries, name }) =>
      [...entries].map(([subpath, source]) => [Path.join("@effect-linux", name, subpath), [compiled(source)]])
    )
    return describe(
      new Map([...entryPoints()].map(([name, file]) => [name, compiled(file)])),
      Object.fromEntries(paths)
    )
  } finally {
    Fs.rmSync(folder, { recursive: true })
  }
}

const fail = (message: string): void => {
  console.error(message)
  process.exitCode = 1
}

const descriptions = describeAll()
for (const [name, { text, untyped }] of descriptions) {
  const file = Path.join(root, "api", `${name}.txt`)
  if (untyped.length > 0) fail(`${name} has \`any\` in the type of ${untyped.join(", ")}`)
  if (!values.check) {
    Fs.mkdirSync(Path.dirname(file), { recursive: true })
    Fs.writeFileSync(file, text)
  } else if (!Fs.existsSync(file) || Fs.readFileSync(file, "utf8") !== text) {
    if (Fs.existsSync(file)) console.error(spawnSync("diff", ["-U1", file, "-"], { input: text }).stdout?.toString())
    fail(`The API of ${name} differs from api/${name}.txt. If that is meant, run: npm run api`)
  }
}
console.log(`${values.check ? "Checked" : "Wrote"} the API of ${descriptions.size} entry points`)
