import { execFile } from "node:child_process"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { promisify } from "node:util"
import { bundle } from "../../support/bundle.ts"
import { root } from "../../support/cache.ts"
import type { Guest } from "./qemu.ts"

/** A file that a test in the guest asks the host to make. */
export type Request =
  | { readonly make: "screendump" }
  | { readonly make: "bundle"; readonly source: string }
  | { readonly make: "executable"; readonly source: string; readonly flags: ReadonlyArray<string> }

const make = (guest: Guest, request: Request, file: string): Promise<unknown> => {
  switch (request.make) {
    case "screendump":
      return guest.screendump(file)
    case "bundle":
      return bundle(Path.resolve(root, request.source), file)
    case "executable":
      return promisify(execFile)("gcc", ["-O1", "-o", file, request.source, ...request.flags], { cwd: root })
  }
}

/** For each `FILE.request` that appears in `folder`, makes `FILE`, then `FILE.answer`: empty, or what went wrong. */
export const serve = (guest: Guest, folder: string): Fs.FSWatcher =>
  Fs.watch(folder, async (_, name) => {
    if (!name?.endsWith(".request") || !Fs.existsSync(Path.join(folder, name))) return
    const file = Path.join(folder, Path.basename(name, ".request"))
    const request: Request = JSON.parse(Fs.readFileSync(`${file}.request`, "utf8"))
    Fs.rmSync(`${file}.request`)
    const answer = await make(guest, request, file).then(() => "", String)
    Fs.writeFileSync(`${file}.draft`, answer)
    Fs.renameSync(`${file}.draft`, `${file}.answer`)
  })
