/**
 * Builds every package into its dist folder.
 *
 * Node takes longer to find and link a hundred modules than to run them, so a package's code goes into one file,
 * library.js. Each entry point and namespace is a small module that re-exports its part of it. A bundler's own
 * namespaces would be objects of getters, which no later bundler can shake.
 */
import { build, type BuildOptions } from "esbuild"
import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { compileInto } from "./compile.ts"
import { restoreConstants } from "./constants.ts"
import { markPure } from "./pure.ts"
import { root, type Workspace, workspaces } from "./workspaces.ts"

const options = { bundle: true, format: "esm", platform: "node", target: "node20", packages: "external" } as const

/** A module that users can reach. */
interface Facade {
  readonly source: string
  /** Its path under src and dist, without an extension. */
  readonly path: string
  readonly values: ReadonlyArray<string>
  readonly namespaces: ReadonlyArray<readonly [name: string, specifier: string]>
}

const facadesOf = async (src: string, source: string): Promise<ReadonlyArray<Facade>> => {
  const { metafile } = await build({ ...options, entryPoints: [source], write: false, metafile: true })
  const exported = Object.values(metafile.outputs).flatMap((output) => output.exports)
  const matches = Fs.readFileSync(source, "utf8").matchAll(/^(?:ex|im)port \* as (\w+) from "(\..*)\.ts"/gm)
  const namespaces = Array.from(matches, ([, name = "", specifier = ""]) => [name, specifier] as const).filter(
    ([name]) => exported.includes(name)
  )
  const values = exported.filter((value) => !namespaces.some(([name]) => name === value))
  const inner = namespaces.map(([, specifier]) => facadesOf(src, Path.join(source, "..", `${specifier}.ts`)))
  const path = Path.relative(src, source).replace(/\.ts$/, "")
  return [{ source, path, values, namespaces }, ...(await Promise.all(inner)).flat()]
}

const inLibrary = ({ path }: Facade, value: string): string =>
  path === "index" ? value : `${path.replace(/\W/g, "_")}$${value}`

const reexport = (names: ReadonlyArray<string>, from: string): string =>
  names.length === 0 ? "" : `export {\n  ${names.join(",\n  ")}\n} from ${JSON.stringify(from)}\n`

const facadeText = (facade: Facade): string =>
  facade.namespaces.map(([name, specifier]) => `export * as ${name} from "${specifier}.js"\n`).join("") +
  reexport(
    facade.values.map((value) => (facade.path === "index" ? value : `${inLibrary(facade, value)} as ${value}`)),
    `./${Path.relative(Path.dirname(facade.path), "library.js")}`
  )

const bundlePackage = async ({ entries, folder }: Workspace): Promise<void> => {
  const [src, dist] = [Path.join(folder, "src"), Path.join(folder, "dist")]
  const modules = [...entries].filter(([subpath]) => subpath !== "./bin" && subpath !== "./types/*")
  const found = (await Promise.all(modules.map(([, source]) => facadesOf(src, source)))).flat()
  const facades = [...new Map(found.map((facade) => [facade.path, facade])).values()]
  const contents = facades
    .map((facade) =>
      reexport(
        facade.values.map((value) => `${value} as ${inLibrary(facade, value)}`),
        facade.source
      )
    )
    .join("")
  const library: BuildOptions["plugins"] = [
    {
      name: "library",
      setup(plugin) {
        plugin.onResolve({ filter: /^library$/ }, ({ path }) => ({ path, namespace: "library" }))
        plugin.onLoad({ filter: /^/, namespace: "library" }, () => ({ contents, resolveDir: src }))
      }
    }
  ]
  const bin = entries.get("./bin")
  await build({
    ...options,
    absWorkingDir: folder,
    entryPoints: { library: "library", ...(bin === undefined ? {} : { bin }) },
    plugins: library,
    // What a package imports on demand stays out of its start-up.
    splitting: true,
    outdir: dist
  })
  markPure(Path.join(dist, "library.js"))
  restoreConstants(Path.join(dist, "library.js"))
  for (const facade of facades) Fs.writeFileSync(Path.join(dist, `${facade.path}.js`), facadeText(facade))
}

const replaceDist = (compiled: string, folder: string, keep: (file: string) => boolean): void => {
  const dist = Path.join(folder, "dist")
  Fs.rmSync(dist, { recursive: true, force: true })
  Fs.cpSync(Path.join(compiled, Path.relative(root, folder), "src"), dist, { recursive: true, filter: keep })
}

/**
 * Gives the root its own copy of the packages' declarations, under a subpath that it exports. Otherwise a user's
 * compiler could not write down an inferred type, having no way to name a file in our node_modules.
 */
const hoistDeclarations = (): void => {
  const targets = new Map<string, string>()
  for (const { entries, folder, name } of workspaces()) {
    const copy = Path.join(root, "dist/types", name)
    Fs.cpSync(Path.join(folder, "dist"), copy, { recursive: true, filter: (file) => !file.endsWith(".js") })
    for (const [subpath, source] of entries) {
      targets.set(Path.join("@effect-linux", name, subpath), source.replace(Path.join(folder, "src"), copy))
    }
  }
  for (const file of Fs.globSync("dist/**/*.d.ts", { cwd: root }).map((each) => Path.join(root, each))) {
    const text = Fs.readFileSync(file, "utf8").replaceAll(/"(@effect-linux\/[\w/-]+)"/g, (quoted, specifier) => {
      const [, name, module] = /^@effect-linux\/(\w+)\/types\/(.*)/.exec(specifier) ?? []
      const target = name === undefined ? targets.get(specifier) : Path.join(root, "dist/types", name, `${module}.ts`)
      return target === undefined ? quoted : `"./${Path.relative(Path.dirname(file), target)}"`
    })
    Fs.writeFileSync(file, text)
  }
}

const compiled = Fs.mkdtempSync(Path.join(Os.tmpdir(), "effect-linux-build-"))
try {
  const complaints = compileInto(compiled)
  // The root's modules only re-export, so they need no bundling.
  replaceDist(compiled, root, () => true)
  for (const workspace of workspaces()) {
    replaceDist(compiled, workspace.folder, (file) => !file.endsWith(".js"))
    await bundlePackage(workspace)
  }
  hoistDeclarations()
  if (complaints !== "") throw new Error(complaints)
} catch (error) {
  console.error(error)
  // Work in progress must not keep a developer from installing in the checkout, where nothing needs the build.
  if (process.env.npm_command !== "install" || process.env.INIT_CWD !== root) process.exitCode = 1
} finally {
  Fs.rmSync(compiled, { recursive: true })
}
