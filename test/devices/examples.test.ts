import * as Fs from "node:fs"
import { Effect } from "effect"
import { Loop } from "effect-linux/devices"
import { Bindings } from "effect-linux/gen"
import { expect } from "vitest"
import { runChild } from "../support/child.ts"
import { gcc, namespaces, needs, tool } from "../support/requirements.ts"
import { image, loopDevices, tunDevices } from "./support.ts"

const example = (name) => new URL(`../../docs/examples/${name}.ts`, import.meta.url)

const output = async (name, options) => {
  const { code, stderr, stdout } = await runChild(example(name), options)
  expect(code, stdout + stderr).toBe(0)
  return stdout
}

needs(tool("stty")).test("the terminal example talks to a shell", async () => {
  expect(await output("terminal")).toMatch(/\/dev\/pts\/\d+ has the size 30 100/)
})

needs(...loopDevices).test("the loop example makes a disk grow", async () => {
  expect(await output("loop")).toMatch(/^\/dev\/loop\d+ has 8388608 bytes\n\S+ has 16777216 bytes\n$/)
})

needs(...loopDevices).live("the block example describes a device", function* () {
  const { path } = yield* Loop.attach(yield* image(65536), { sectorSize: 2048, readOnly: true })
  expect(yield* Effect.promise(() => output("block", { args: [path] }))).toBe(
    `${path}: 32 sectors of 2048 bytes, read-only\n`
  )
})

needs(namespaces, ...tunDevices, tool("ping")).test("the tun example answers a real ping", async () => {
  const said = await output("tun", { under: ["unshare", "--net"], env: { ...process.env, LC_ALL: "C" } })
  expect(said).toMatch(/3 packets transmitted, 3 (packets )?received, 0% packet loss/)
  expect(said).not.toMatch(/checksum/i)
})

needs(gcc("linux/rtc.h")).live("the clock example's bindings are what the generator writes", function* () {
  const { source } = yield* Bindings.generate({ headers: ["linux/rtc.h"], include: ["RTC_RD_TIME", /^RTC_UIE_/] })
  const code = (text) => text.replace(/\/\/.*|\s/g, "")
  expect(code(Fs.readFileSync(example("rtc/bindings"), "utf8"))).toBe(code(source))
})
