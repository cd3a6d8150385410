import { spawn } from "node:child_process"
import { once } from "node:events"
import * as Fs from "node:fs"
import { Effect } from "effect"
import { expect } from "vitest"
import { nodeCommand } from "../support/child.ts"
import { folder, until } from "../support/fixtures.ts"
import { live } from "../support/live.ts"

live("the example service gives each errno its status", function* () {
  const at = yield* folder
  Fs.mkdirSync(at("served"))
  Fs.writeFileSync(at("served/file"), "four")
  Fs.writeFileSync(at("outside"), "")
  Fs.symlinkSync("../outside", at("served/out"))
  const [node, ...args] = nodeCommand(new URL("../../docs/examples/http-service.ts", import.meta.url), [at("served")])
  const child = spawn(node, args, { stdio: ["ignore", "pipe", "inherit"], timeout: 60_000 })
  const closed = once(child, "close")
  yield* Effect.addFinalizer(() => Effect.promise(() => (child.kill(), closed)))
  let output = ""
  child.stdout.on("data", (data) => (output += data))
  const address = () => /(http:\/\/127\.0\.0\.1:\d+)\D/.exec(output)?.[1]
  yield* until(() => address() !== undefined || child.exitCode !== null)
  expect(address(), output).toBeDefined()
  const get = (path) =>
    Effect.promise(() => fetch(address() + path).then(async (response) => [response.status, await response.json()]))

  expect(yield* get("/files/file")).toEqual([200, { type: "File", size: "4" }])
  expect(yield* get("/files/none")).toMatchObject([404, { version: 1, _tag: "ENOENT", errno: 2, path: "none" }])
  expect(yield* get("/files/out")).toMatchObject([403, { _tag: "EXDEV" }])
  expect(yield* get("/files/a%00b")).toMatchObject([400, { _tag: "EINVAL" }])
  expect(yield* get("/devices/mem/zero")).toMatchObject([200, { sysname: "zero", devnode: "/dev/zero" }])
  expect(yield* get("/devices/mem/none")).toMatchObject([404, { _tag: "ENODEV" }])
})
