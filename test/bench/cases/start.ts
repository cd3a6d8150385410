import { execFileSync } from "node:child_process"
import { Effect } from "effect"
import { type Case, race, repeated } from "../measure.ts"
import { root } from "../native.ts"

const ours = `
import { Kernel, Sys } from "effect-linux/core"
const program = Effect.provide(Sys.stat("/"), Kernel.layer)
console.log((await Effect.runPromise(program)).type === "Directory")`

const peer = `
import koffi from "koffi"
const program = Effect.sync(() => koffi.load(null).func("int stat(str, void *)")("/", new Uint8Array(256)))
console.log((await Effect.runPromise(program)) === 0)`

const started = (source: string) =>
  repeated(
    Effect.sync(() => {
      const output = execFileSync(process.execPath, ["--input-type=module"], { cwd: root, input: source })
      return output.includes("true") ? 1 : 0
    })
  )

const subpath = (name: string): string => `import * as ${name} from "effect/${name}"\n`

// Core has to load `Stream` for its own streams, whether or not the program uses one.
const imports = {
  "`effect`": `import { Effect } from "effect"`,
  "`effect/Effect`": subpath("Effect"),
  "`effect/Effect`, `effect/Stream`": subpath("Effect") + subpath("Stream")
}

export const start: Case = Effect.forEach(Object.entries(imports), ([name, line]) =>
  Effect.map(race({ ours: started(line + ours), peer: started(line + peer) }, { each: 1, rounds: 11 }), (figures) => ({
    work: "Start, import core, make one call",
    against: `Only koffi and ${name}`,
    target: 1.3,
    unit: "ns" as const,
    ...figures
  }))
)
