import { expect } from "vitest"
import { runChild } from "../support/child.ts"
import { file, namespaces, needs } from "../support/requirements.ts"
import { tunDevices } from "./support.ts"

needs(namespaces, ...tunDevices, file("/proc/net/if_inet6")).test(
  "interfaces are made, set up, put back and deleted as ip sees it",
  async () => {
    const { code, stderr, stdout } = await runChild(new URL("programs/tun.ts", import.meta.url), {
      under: ["unshare", "--net", "--mount"]
    })
    expect([stderr, stdout, code]).toEqual(["", "lifetime\nundoing\nroutes\nrenaming\nrefusals\ndeletion\n", 0])
  }
)
