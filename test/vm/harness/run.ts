import { spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { bundle } from "../../support/bundle.ts"
import { root, scratch } from "../../support/cache.ts"
import { image } from "./image.ts"
import { boot } from "./qemu.ts"
import { serve } from "./requests.ts"

const inCi = process.env.CI === "true"
const fileSeconds = Number(process.env.VM_FILE_SECONDS ?? 300)
const totalSeconds = Number(process.env.VM_SECONDS ?? 900)

const quote = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`

const read = (file: string): string => (Fs.existsSync(file) ? Fs.readFileSync(file, "utf8").trim() : "")

const prepare = async (files: ReadonlyArray<string>, folder: string): Promise<void> => {
  await bundle(Path.join(import.meta.dirname, "reporter.ts"), Path.join(folder, "reporter.mjs"))
  for (const [index, file] of files.entries()) {
    await bundle(file, Path.join(folder, `${index}.mjs`))
    Fs.writeFileSync(Path.join(folder, `${index}.name`), Path.relative(root, file))
  }
  const variables = { PROJECT: root, RUN: folder, NODE: process.execPath, FILE_SECONDS: fileSeconds, CI: inCi || "" }
  const script = [
    ...Object.entries(variables).map(([name, value]) => `export ${name}=${quote(String(value))}`),
    `set -- ${[...files.keys()].join(" ")}`,
    read(Path.join(import.meta.dirname, "boot.sh"))
  ]
  Fs.writeFileSync(Path.join(folder, "start.sh"), script.join("\n"))
}

const runGuest = async (folder: string): Promise<void> => {
  const guest = boot(image(), folder)
  const server = serve(guest, folder)
  const limit = setTimeout(() => {
    console.log(`\nThe guest was stopped after ${totalSeconds} s`)
    guest.stop()
  }, totalSeconds * 1000)
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, guest.stop)
  process.once("exit", guest.stop)
  await guest.stopped
  clearTimeout(limit)
  server.close()
}

/** Why a file failed, when the failure of its tests does not say it all. */
const trouble = (status: string, outcomes: ReadonlyArray<string>): string | undefined => {
  if (status === "") return "the guest ended before the file did"
  if (status === "124") return `still running after ${fileSeconds} s`
  if (status !== "0" && !(status === "1" && outcomes.includes("failed"))) return `exit status ${status}`
  if (outcomes.every((outcome) => outcome === "end")) return "no test ran"
  if (!outcomes.includes("end")) return "the process exited before its last test"
  if (inCi && outcomes.includes("skipped")) return "a test was skipped, which CI does not allow"
  return undefined
}

const report = (files: ReadonlyArray<string>, folder: string): boolean => {
  const all: Array<string> = []
  console.log()
  for (const [index, file] of files.entries()) {
    const outcomes = read(Path.join(folder, `${index}.results`)).match(/\w+/g) ?? []
    const reason = trouble(read(Path.join(folder, `${index}.status`)), outcomes)
    if (reason !== undefined || outcomes.some((outcome) => outcome === "failed")) {
      console.log(`FAIL ${Path.relative(root, file)}${reason === undefined ? "" : `: ${reason}`}`)
    }
    all.push(...outcomes, ...(reason === undefined ? [] : ["failed"]))
  }
  if (!Fs.existsSync(Path.join(folder, `${files.length - 1}.status`))) {
    console.log(`The end of the guest's console:\n${read(Path.join(folder, "console.log")).slice(-4000)}`)
  }
  const count = (outcome: string): number => all.filter((each) => each === outcome).length
  console.log(`${count("passed")} passed, ${count("failed")} failed, ${count("skipped")} skipped`)
  return count("failed") === 0 && count("passed") > 0
}

const main = async (named: ReadonlyArray<string>): Promise<boolean> => {
  const missing = ["qemu-system-x86_64", "apt-get", "dpkg-deb", "/sbin/depmod", "gcc"]
    .filter((tool) => spawnSync(tool, ["--version"]).error !== undefined)
    .concat(process.arch === "x64" ? [] : ["an x64 host"])
  if (missing.length > 0) {
    console.log(`The guest's tests ${inCi ? "failed" : "were skipped"}: they need ${missing.join(", ")}`)
    return !inCi
  }
  const found = named.length > 0 ? named : Fs.globSync("test/vm/**/*.vm.ts", { cwd: root }).sort()
  const files = found.map((file) => Path.resolve(root, file))
  const folder = scratch("vm-run")
  try {
    await prepare(files, folder)
    await runGuest(folder)
    return report(files, folder)
  } finally {
    Fs.rmSync(folder, { recursive: true, force: true })
  }
}

process.exitCode = (await main(process.argv.slice(2))) ? 0 : 1
