import { Effect } from "effect"
import { Kernel, LANDLOCK_CREATE_RULESET_VERSION, Sys } from "effect-linux/core"
import { folder } from "../../support/fixtures.ts"
import { condition, kernel, namespaces, needs, tool } from "../../support/requirements.ts"
import { scenario } from "../process/support.ts"

const program = new URL("programs/confined.ts", import.meta.url)

const inFolder = (name, under) =>
  function* () {
    const at = yield* folder
    yield* Effect.promise(scenario(program, name, { cwd: at(), under }))
  }

const isolated = (name) => inFolder(name, ["unshare", "--mount", "--uts"])

needs(namespaces, tool("findmnt"), kernel(5, 12)).live(
  "mounts are made and changed in the old way and the new",
  isolated("mounts")
)

needs(namespaces).live("pivot_root and chroot change the root", isolated("roots"))

needs(namespaces).live("unshare and setns move the calling thread and its children", isolated("namespaces"))

needs(namespaces).live("look-ups take large entries and names that are not UTF-8", isolated("databases"))

const version = await Effect.runPromise(
  Sys.landlock_create_ruleset(LANDLOCK_CREATE_RULESET_VERSION).pipe(
    Effect.catchTag(["ENOSYS", "EOPNOTSUPP", "EPERM"], () => Effect.succeed(0)),
    Effect.provide(Kernel.layer)
  )
)

needs(condition("Landlock", () => version > 0)).live(
  "Landlock restricts the calling thread and its children, but not a pool that has started",
  inFolder("landlock")
)
