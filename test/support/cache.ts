import { createHash } from "node:crypto"
import * as Fs from "node:fs"
import * as Path from "node:path"

/** The root of the checkout. */
export const root = Path.resolve(import.meta.dirname, "../..")

/** A new folder under .cache, from where the checkout's node_modules can be found. The caller removes it. */
export const scratch = (name: string): string => {
  Fs.mkdirSync(Path.join(root, ".cache"), { recursive: true })
  return Fs.mkdtempSync(Path.join(root, ".cache", `${name}-`))
}

/** A folder that `fill` makes once for each `recipe`. It appears whole or not at all, so runs can overlap. */
export const cached = (name: string, recipe: string, fill: (folder: string) => void): string => {
  const folder = Path.join(root, ".cache", `${name}-${createHash("sha256").update(recipe).digest("hex").slice(0, 12)}`)
  if (Fs.existsSync(folder)) return folder
  const draft = scratch("draft")
  try {
    fill(draft)
    Fs.chmodSync(draft, 0o755)
    Fs.renameSync(draft, folder)
  } catch (error) {
    if (!Fs.existsSync(folder)) throw error
  } finally {
    Fs.rmSync(draft, { recursive: true, force: true })
  }
  return folder
}
