import * as Fs from "node:fs"
import * as Path from "node:path"

/** The root of the checkout. */
export const root = Path.resolve(import.meta.dirname, "..")

/** A package of the repository. */
export interface Workspace {
  /** The folder's name under packages/. */
  readonly name: string
  readonly folder: string
  /** The names of its dependencies and peers. */
  readonly dependencies: ReadonlyArray<string>
  /** The source file behind each subpath that it exports. `./types/*` is only for the compiler to name types by. */
  readonly entries: ReadonlyMap<string, string>
}

interface Manifest {
  readonly exports: Record<string, { readonly "effect-linux-source"?: string }>
  readonly dependencies?: object
  readonly peerDependencies?: object
}

/** Reads the package in a folder. */
export const workspace = (folder: string): Workspace => {
  const manifest: Manifest = JSON.parse(Fs.readFileSync(Path.join(folder, "package.json"), "utf8"))
  const entries = Object.entries(manifest.exports).flatMap(([subpath, { "effect-linux-source": source }]) =>
    source === undefined ? [] : [[subpath, Path.join(folder, source)] as const]
  )
  return {
    name: Path.basename(folder),
    folder,
    dependencies: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
    entries: new Map(entries)
  }
}

/** The packages of the repository in `base`. */
export const workspaces = (base = root): ReadonlyArray<Workspace> =>
  Fs.globSync("packages/*/package.json", { cwd: base })
    .sort()
    .map((file) => workspace(Path.join(base, Path.dirname(file))))
