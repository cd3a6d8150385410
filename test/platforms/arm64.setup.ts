import { beforeEach } from "vitest"
import { emulatorLacks } from "./emulatorLacks.ts"

if (process.arch !== "arm64") throw new Error(`This worker runs on ${process.arch}, not on arm64`)

beforeEach(({ skip, task }) => {
  const reason = emulatorLacks[task.name]
  if (reason !== undefined) skip(`qemu-user: ${reason}`)
})
