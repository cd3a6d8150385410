import { spawnSync } from "node:child_process"
import * as Path from "node:path"
import { root } from "./workspaces.ts"

/**
 * Compiles the sources into `folder`, laid out as in the checkout, and gives the compiler's complaints.
 * Types are not checked: that is `npm run check`.
 */
export const compileInto = (folder: string, ...options: ReadonlyArray<string>): string => {
  const tsc = Path.join(root, "node_modules/typescript/bin/tsc")
  const args = [tsc, "-p", "tsconfig.build.json", "--outDir", folder, ...options]
  const { error, status, stderr, stdout } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" })
  return status === 0 ? "" : `tsc failed: ${error ?? ""}${stdout}${stderr}`
}
