/** `npm run defs -- [--check] [area...]`: regenerates the named areas, or all of them. */
import * as Effect from "effect/Effect"
import { existsSync, globSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { basename, dirname, join } from "node:path"
import { pathToFileURL } from "node:url"
import { parseArgs } from "node:util"
import { type Area, compilers, type Files } from "./area.ts"
import { collect } from "./collect.ts"
import { emit } from "./emit.ts"

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { check: { type: "boolean" }, root: { type: "string", default: join(import.meta.dirname, "..") } }
})
const { check, root } = values
const banner = "// Generated from native-defs/areas/"

const complain = (message: string): void => {
  console.error(message)
  process.exitCode = 1
}

const build = (area: Area): Promise<Files> => {
  const common = { ...area, defines: { _GNU_SOURCE: 1, ...area.defines } }
  const units = { x64: { ...common, compiler: compilers.x64 }, arm64: { ...common, compiler: compilers.arm64 } }
  return Effect.runPromise(
    area.custom?.(units) ?? Effect.map(collect(area, units), ({ defs, flags }) => emit(area, flags, defs))
  )
}

const read = (path: string): string | undefined =>
  existsSync(join(root, path)) ? readFileSync(join(root, path), "utf8") : undefined

/** Makes a file hold `text`, or removes it if there is none. */
const settle = (path: string, text: string | undefined): void => {
  if (read(path) === text) return
  if (check) return complain(`${path} is ${text === undefined ? "stale" : "out of date"}; run: npm run defs`)
  console.log(`${text === undefined ? "removed" : "wrote"} ${path}`)
  if (text === undefined) return rmSync(join(root, path))
  mkdirSync(dirname(join(root, path)), { recursive: true })
  writeFileSync(join(root, path), text)
}

const generated = (area: string): Array<string> => globSync(`packages/*/src/generated/${area}/*.ts`, { cwd: root })

const regenerate = async (name: string): Promise<void> => {
  const area: Area = (await import(pathToFileURL(join(root, "native-defs/areas", `${name}.ts`)).href)).default
  if (!existsSync(join(root, "packages", area.package))) throw new Error(`There is no package ${area.package}`)
  const outputs = new Map(
    Object.entries(await build(area)).map(([file, text]) => [
      join("packages", area.package, "src/generated", name, file),
      `${banner}${name}.ts by \`npm run defs\`. Do not edit.\n\n${text}\n`
    ])
  )
  for (const path of new Set([...outputs.keys(), ...generated(name)])) settle(path, outputs.get(path))
}

const areas = globSync("native-defs/areas/*.ts", { cwd: root }).map((path) => basename(path, ".ts"))
for (const name of positionals.length > 0 ? positionals : areas.sort()) {
  if (!areas.includes(name)) complain(`${name}: there is no such area in native-defs/areas`)
  else await regenerate(name).catch((error: Error) => complain(`${name}: ${error.message}`))
}
if (positionals.length === 0) {
  for (const path of generated("*")) {
    if (!areas.includes(basename(dirname(path))) && read(path)!.startsWith(banner)) settle(path, undefined)
  }
}
