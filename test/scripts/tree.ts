import * as Fs from "node:fs"
import * as Os from "node:os"
import * as Path from "node:path"
import { onTestFinished } from "vitest"

/** A temporary folder with these files, which lasts for the current test. */
export const tree = (files: Record<string, string>): string => {
  const folder = Fs.mkdtempSync(Path.join(Os.tmpdir(), "effect-linux-tree-"))
  onTestFinished(() => Fs.rmSync(folder, { recursive: true }))
  for (const [name, text] of Object.entries(files)) {
    Fs.mkdirSync(Path.join(folder, name, ".."), { recursive: true })
    Fs.writeFileSync(Path.join(folder, name), text)
  }
  return folder
}
