/** Meets closed files and directories as an ordinary user, and prints what each file system answered. */
import * as Fs from "node:fs"
import { Effect } from "effect"
import { Kernel } from "effect-linux/core"
import { folder } from "../../support/fixtures.ts"
import { bytes, onBoth } from "../support.ts"

const NOBODY = 65534

const scenario = function* (fs, at, see) {
  const modes = { closed: 0o000, blind: 0o300, listed: 0o400, fixed: 0o500 }
  for (const [name, mode] of Object.entries(modes)) {
    Fs.mkdirSync(at(`${name}/dir/inner`), { recursive: true })
    Fs.writeFileSync(at(`${name}/file`), "x", { mode })
    Fs.chmodSync(at(`${name}/dir`), mode)
  }
  for (const name of Object.keys(modes)) {
    const [dir, file] = [at(`${name}/dir`), at(`${name}/file`)]
    for (const [index, effect] of [
      fs.access(file, { readable: true }),
      fs.access(file, { writable: true }),
      fs.exists(`${dir}/inner`),
      fs.readFile(file),
      fs.writeFile(file, bytes("y")),
      fs.truncate(file),
      fs.chown(file, 0, 0),
      fs.readDirectory(at(name), { recursive: true }),
      Effect.asVoid(fs.makeDirectory(`${dir}/inner/a/b`, { recursive: true })),
      fs.copy(file, at(`${name}.copy`), { preserveTimestamps: true }),
      fs.copy(dir, at(`${name}.dir`)),
      fs.remove(dir, { recursive: true, force: true })
    ].entries()) {
      yield* see(effect, `${name} ${index}`)
    }
    for (const path of [dir, file, at(`${name}.dir`)]) if (Fs.existsSync(path)) Fs.chmodSync(path, 0o700)
  }
}

const program = Effect.gen(function* () {
  if (process.getuid() === 0) process.setuid(NOBODY)
  console.log(JSON.stringify(yield* onBoth((yield* folder)("root"), scenario)))
})

await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
