/**
 * Under the emulator, stripping types and loading all of Effect takes several seconds in each process. So the host
 * bundles each test file and child program first. As a command, this prints the path of its argument's bundle.
 */
import type { Plugin } from "esbuild"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { pathToFileURL } from "node:url"
import { bundle } from "../support/bundle.ts"
import { root } from "../support/cache.ts"

/** Lets each module keep its own `import.meta`, by which tests find their programs and fixtures. */
const keepLocations: Plugin = {
  name: "keep-locations",
  setup: (build) =>
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const meta: Record<string, string> = {
        url: pathToFileURL(path).href,
        filename: path,
        dirname: Path.dirname(path)
      }
      const contents = Fs.readFileSync(path, "utf8").replaceAll(/import\.meta\.(url|filename|dirname)/g, (_, key) =>
        JSON.stringify(meta[key])
      )
      return { contents, loader: "ts" }
    })
}

/** Bundles a file afresh, and gives the bundle's path. */
export const prebundle = async (file: string): Promise<string> => {
  const target = Path.join(root, ".cache/prebundled", `${Path.resolve(file)}.mjs`)
  const external = ["koffi", "vitest", "esbuild", "typescript"]
  Fs.renameSync(await bundle(file, `${target}.${process.pid}`, { external, plugins: [keepLocations] }), target)
  return target
}

if (import.meta.main) console.log(await prebundle(process.argv[2]!))
