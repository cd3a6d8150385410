import { Effect } from "effect"
import { describe, expect } from "vitest"
import { runChild } from "../support/child.ts"
import { file, namespaces, needs, tool } from "../support/requirements.ts"
import { compiler, witness } from "./support/host.ts"
import { layers } from "./support/oracle.ts"
import { scenarios } from "./support/scenarios.ts"

const mounts = 'mount -t sysfs sysfs /sys && mount -t tmpfs tmpfs /run && exec "$@"'
const under = ["unshare", "--net", "--mount", "sh", "-c", mounts, "sh"]
// The variable lets libudev read a generated sysfs.
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin`, SYSTEMD_DEVICE_VERIFY_SYSFS: "0" }
const LIMIT = 150_000

const run = (layer) =>
  Effect.flatMap(witness, (c) =>
    Effect.promise(() =>
      runChild(new URL("programs/isolated.ts", import.meta.url), { under, env, args: [layer, c], timeout: LIMIT })
    )
  ).pipe(Effect.scoped, Effect.runPromise)

const { test } = needs(namespaces, tool("ip"), file("/dev/net/tun"), compiler)

describe.each(Object.keys(layers))("Udev.%s in namespaces of its own", (layer) => {
  let running
  const outcome = () => (running ??= run(layer))

  for (const name of Object.keys(scenarios)) {
    test(
      name,
      async () => {
        const { stderr, stdout } = await outcome()
        const results = new Map(
          stdout
            .split("\n")
            .filter(Boolean)
            .map((line) => JSON.parse(line))
        )
        expect(results.get(name) ?? stderr).toBe("passed")
      },
      2 * LIMIT
    )
  }

  test(
    "the process then exits by itself",
    async () => {
      expect(await outcome()).toMatchObject({ code: 0, stderr: "" })
    },
    2 * LIMIT
  )
})
