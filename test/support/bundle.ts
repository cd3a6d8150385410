import { build, type BuildOptions } from "esbuild"

/** Turns a TypeScript program and the sources that it imports into one ES module. koffi stays outside it. */
export const bundle = async (entry: string, outfile: string, options: BuildOptions = {}): Promise<string> => {
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20",
    conditions: ["effect-linux-source"],
    external: ["koffi"],
    // Some of @effect/platform-node's dependencies are CommonJS and require Node's own modules.
    banner: { js: `const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);` },
    logLevel: "silent",
    ...options
  })
  return outfile
}
