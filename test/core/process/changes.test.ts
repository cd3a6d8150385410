import { test } from "vitest"
import { command, needs } from "../../support/requirements.ts"
import { scenario } from "./support.ts"

const program = new URL("programs/changes.ts", import.meta.url)

const privileged = needs(
  command("root, with every id", "setpriv", "--reuid=3000000000", "--clear-groups", "--regid=1", "true")
)

test("a process changes its group, session, CPU and limits, and copes at its limit", scenario(program, "session"))

test("prctl sets and reads each option", scenario(program, "prctl"))

privileged.test("ids and groups change on every thread, and cannot be taken back", scenario(program, "ids"))

privileged.test(
  "capabilities change on one thread, and setting ids then fails safely",
  scenario(program, "capabilities")
)
