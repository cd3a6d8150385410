import * as Path from "node:path"
import { afterAll, beforeAll, describe, expect, it } from "vitest"
import { compile, install, machine, pack } from "../package/machine.ts"
import { expectTour } from "../package/tour.ts"
import { fetchPackage, nodeBinary } from "../support/runtimes.ts"
import { arm64Node } from "./arm64.ts"
import { muslLibraries } from "./musl.ts"

const user = machine()
afterAll(user.remove)

let project: string
beforeAll(async () => {
  project = await install(user, "project", (await pack(user)).tarball)
  await compile(project)
})

const runtimes: Record<string, () => readonly [string, ...Array<string>]> = {
  "Node 20": () => [nodeBinary(20)],
  "Node 22": () => [nodeBinary(22)],
  "Node 24": () => [nodeBinary(24)],
  "Node 24 on arm64": () => [arm64Node()],
  Deno: () => [
    "env",
    "DENO_NO_UPDATE_CHECK=1",
    `DENO_DIR=${user.folder}/deno`,
    Path.join(fetchPackage("@deno/linux-x64-glibc@2.9.6"), "deno"),
    "run",
    "--allow-all"
  ],
  Bun: () => ["env", "DO_NOT_TRACK=1", Path.join(fetchPackage("@oven/bun-linux-x64@1.5.0"), "bin/bun")],
  "Bun on musl": () => [
    "env",
    "DO_NOT_TRACK=1",
    `LD_LIBRARY_PATH=${muslLibraries(Path.join(user.folder, "musl"))}`,
    Path.join(fetchPackage("@oven/bun-linux-x64-musl@1.5.0"), "bin/bun")
  ]
}

describe.for(Object.entries(runtimes))("the installed package on %s", ([, command]) => {
  let run: (program: string) => Promise<string>
  beforeAll(() => {
    const [file, ...args] = command()
    run = (program) => user.run(project, file, ...args, program)
  })

  it("runs the tour", async () => {
    expectTour(await run("tour.js"))
  })

  it("waits for a pipe, then exits by itself", async () => {
    expect(JSON.parse(await run("pipe.js"))).toEqual({ read: "x" })
  })
})
