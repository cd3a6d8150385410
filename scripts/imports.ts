/** Checks that imports point one way. Takes the root of a repository, this one by default. */
import * as Fs from "node:fs"
import * as Path from "node:path"
import { isCallExpression, isStringLiteralLikeNode, type SourceFile } from "typescript/ast"
import { descendants, withProject } from "./program.ts"
import { root, type Workspace, workspaces } from "./workspaces.ts"

/** The siblings that each package may depend on. A package names only those above it, so there is no cycle. */
const directions: Record<string, ReadonlyArray<string>> = {
  core: [],
  gen: [],
  memory: ["core"],
  ioctl: ["core", "memory"],
  udev: ["core"],
  devices: ["core", "memory", "ioctl", "udev"],
  platform: ["core", "udev"],
  testing: ["core", "memory", "ioctl", "udev"],
  cli: ["core", "gen", "memory", "ioctl", "udev", "platform"]
}

const base = Path.resolve(process.argv[2] ?? root)
const scope = "@effect-linux/"
const koffi = /^(koffi|@koromix\/[^/]+)(\/|$)/

const manifestProblems = ({ dependencies, name }: Workspace): ReadonlyArray<string> =>
  directions[name] === undefined
    ? [`packages/${name}: its place is not given in scripts/imports.ts`]
    : dependencies
        .filter((each) => each.startsWith(scope) && !directions[name]?.includes(each.slice(scope.length)))
        .map((each) => `packages/${name}/package.json: ${name} may not depend on ${each}`)

const objection = ({ dependencies, folder, name }: Workspace, file: string, specifier: string): string | undefined => {
  const src = Path.join(folder, "src/")
  if (specifier.startsWith("node:")) return undefined
  if (specifier.startsWith(".")) {
    return Path.join(file, "..", specifier).startsWith(src) ? undefined : "leaves the package"
  }
  if (koffi.test(specifier)) {
    const allowed = name === "core" && /^internal\/koffi(\/|\.ts$)/.test(Path.relative(src, file))
    return allowed ? undefined : "belongs in packages/core/src/internal/koffi"
  }
  const target = /^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? ""
  if (!dependencies.includes(target)) return "is not in the package's package.json"
  if (target.startsWith(scope)) {
    if (specifier.startsWith(`${target}/types/`)) return "exists only for the compiler's own declarations"
    return name === "devices" && specifier !== target ? "is not public, and devices uses only public APIs" : undefined
  }
  return specifier === target ? "loads the whole package at start-up: import a subpath" : undefined
}

/** What a file imports, and koffi wherever it is passed to a function, which may come from `createRequire`. */
const specifiers = (source: SourceFile): ReadonlySet<string> => {
  const texts = (nodes: SourceFile["imports"]) => nodes.filter(isStringLiteralLikeNode).map((node) => node.text)
  const passed = descendants(source).flatMap((node) => (isCallExpression(node) ? [...node.arguments] : []))
  return new Set([...texts(source.imports), ...texts(passed).filter((text) => koffi.test(text))])
}

const packages = workspaces(base)
const files = packages.flatMap((owner) =>
  Fs.globSync("src/**/*.ts", { cwd: owner.folder }).map((file) => ({ owner, file: Path.join(owner.folder, file) }))
)
const problems = withProject(
  files.map(({ file }) => file),
  {},
  ({ program }) =>
    files.flatMap(({ file, owner }) =>
      [...specifiers(program.getSourceFile(file)!)].flatMap((specifier) => {
        const reason = objection(owner, file, specifier)
        return reason === undefined ? [] : [`${Path.relative(base, file)}: "${specifier}" ${reason}`]
      })
    )
).concat(packages.flatMap(manifestProblems))

for (const problem of problems) console.error(problem)
console.log(`Checked the imports of ${files.length} files: ${problems.length} wrong`)
process.exitCode = problems.length === 0 && files.length > 0 ? 0 : 1
