import * as Fs from "node:fs"
import * as Path from "node:path"
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest"
import { root, workspace } from "../../scripts/workspaces.ts"
import { bundle } from "../support/bundle.ts"
import { needs, tool } from "../support/requirements.ts"
import { execute } from "../support/runtimes.ts"
import { compile, copyCheckout, install, machine, pack } from "./machine.ts"
import { expectTour } from "./tour.ts"

vi.setConfig({ testTimeout: 300_000, hookTimeout: 300_000 })

const user = machine()
afterAll(user.remove)

const namesInSource = async (): Promise<unknown> => {
  const names = Path.join(import.meta.dirname, "programs/names.ts")
  return JSON.parse((await execute(process.execPath, ["--conditions=effect-linux-source", names])).stdout)
}

const unavailable = (text: string) => ({ _tag: "KernelUnavailable", message: expect.stringContaining(text) })

const expectWorking = async (project: string): Promise<void> => {
  expect(await compile(project)).toEqual([])
  expectTour(await user.run(project, "node", "tour.js"))
  const names = JSON.parse(await user.run(project, "node", "names.js"))
  expect(Object.keys(names), "programs/names.ts imports every entry point").toHaveLength(workspace(root).entries.size)
  expect(names).toEqual(await namesInSource())
  expect(await user.run(project, "node_modules/.bin/effect-linux", "errno", "28")).toContain("ENOSPC")
  expect(user.compilersRun()).toEqual([])
}

it("the test's machine has Node 20, and notices a compiler", async () => {
  const other = machine()
  try {
    expect(await other.run("/", "sh", "-c", "cc --version; node --version")).toMatch(/^v20\./)
    expect(other.compilersRun()).toEqual(["cc"])
  } finally {
    other.remove()
  }
})

needs(tool("git")).test("installs from a git URL, type-checks and runs, with no compiler", async () => {
  const repository = copyCheckout(user, "repository")
  await user.run(repository, "git", "init")
  await user.run(repository, "git", "add", ".")
  await user.run(repository, "git", "-c", "user.name=test", "-c", "user.email=", "commit", "--no-gpg-sign", "-m", "All")
  await expectWorking(await install(user, "from-git", `git+file://${repository}`))
})

describe("packed", () => {
  let packed: Awaited<ReturnType<typeof pack>>
  let project: string
  beforeAll(async () => {
    packed = await pack(user)
    project = await install(user, "from-tarball", packed.tarball)
    await compile(project)
  })
  const node = (...args: ReadonlyArray<string>) => user.run(project, "node", ...args)

  it("npm start runs the tour in a fresh clone", async () => {
    expectTour(await user.run(packed.clone, "npm", "start"))
  })

  it("installs from a tarball, type-checks and runs, with no compiler", () => expectWorking(project))

  it("the command runs, with the parts that it loads on demand", async () => {
    const command = (...args: ReadonlyArray<string>) => user.run(project, "node_modules/.bin/effect-linux", ...args)
    expect(await command("--version")).toMatch(/^effect-linux v\d+\.\d+\.\d+\n$/)
    expect(await command("ioctl", "-2146954638")).toContain("BLKGETSIZE64")
    expect(JSON.parse(await command("info", "/dev/null", "--json"))).toMatchObject({ id: "c1:3" })
    await expect(command("gen", "stdio.h", "--compiler", "/none")).rejects.toThrow(/effect-linux: .*\/none/)
    await command("embed", "package.json", "-o", "embedded.mjs")
    expect(await node("-e", `import("./embedded.mjs").then((it) => console.log(Object.keys(it)))`)).toContain("default")
  })

  it("holds only our own built files, and gets koffi's binary for this CPU alone", async () => {
    const files = (await user.run(project, "tar", "-tzf", packed.tarball)).trim().split("\n")
    const ours =
      /^package\/(node_modules\/@effect-linux\/\w+\/)?(package\.json|README\.md|LICENSE|dist\/.*\.(js|d\.ts))$/
    expect(files.filter((file) => !ours.test(file))).toEqual([])
    expect(Fs.readdirSync(Path.join(project, "node_modules/@koromix"))).toEqual([`koffi-linux-${process.arch}`])
  })

  it("two copies work in one process", async () => {
    const modules = Path.join(project, "node_modules")
    Fs.cpSync(Path.join(modules, "effect-linux"), Path.join(modules, "second"), { recursive: true })
    const program = Fs.readFileSync(Path.join(project, "pipe.js"), "utf8")
    Fs.writeFileSync(Path.join(project, "second.js"), program.replace("effect-linux/core", "second/core"))
    const both = `import("./pipe.js"); import("./second.js")`
    expect(await node("-e", both)).toBe(`{"read":"x"}\n{"read":"x"}\n`)
  })

  it("a bundle runs with koffi left external, and says what to install once koffi's binary is gone", async () => {
    const deployed = Path.join(user.folder, "deployed")
    const program = await bundle(Path.join(project, "pipe.js"), Path.join(deployed, "main.mjs"), {
      conditions: [],
      banner: {}
    })
    for (const name of ["node_modules/koffi", "node_modules/@koromix"]) {
      Fs.cpSync(Path.join(project, name), Path.join(deployed, name), { recursive: true })
    }
    expect(JSON.parse(await node(program))).toEqual({ read: "x" })
    Fs.rmSync(Path.join(deployed, "node_modules/@koromix"), { recursive: true })
    expect(JSON.parse(await node(program))).toEqual(unavailable(`@koromix/koffi-linux-${process.arch}`))
  })

  it.for([
    ["platform", "darwin"],
    ["platform", "win32"],
    ["arch", "riscv64"]
  ] as const)("where the %s is %s, everything imports and the layer fails naming it", async ([key, value]) => {
    const elsewhere = `data:text/javascript,Object.defineProperty(process, "${key}", { value: "${value}" })`
    expect(JSON.parse(await node("--import", elsewhere, "names.js"))).toHaveProperty("core")
    expect(JSON.parse(await node("--import", elsewhere, "pipe.js"))).toEqual(unavailable(value))
  })
})
