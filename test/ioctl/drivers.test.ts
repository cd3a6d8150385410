import { Effect } from "effect"
import { Layout, O_DIRECT, Sys } from "effect-linux/core"
import { Loop } from "effect-linux/devices"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { expect } from "vitest"
import { image, loopDevices, tunDevices } from "../devices/support.ts"
import { runChild } from "../support/child.ts"
import { tagOf } from "../support/fixtures.ts"
import { namespaces, needs } from "../support/requirements.ts"

needs(...loopDevices).live("BLKGETSIZE64 gives the size of a 5 GiB loop device", function* () {
  const { fd } = yield* Loop.attach(yield* image(5 * 2 ** 30))
  expect(yield* Ioctl.read(0x12, 114, Layout.u64)(fd)).toBe(5368709120n)
})

needs(...loopDevices).live("a direct read of a loop device needs aligned memory", function* () {
  const fd = yield* Sys.open((yield* Loop.attach(yield* image(65536))).path, O_DIRECT)
  const aligned = yield* Memory.allocAligned(8192, 4096)
  const readAt = (offset) => Effect.flatMap(Memory.slice(aligned, offset, 4096), (into) => Sys.preadBuf(fd, into, 0))
  expect([yield* readAt(0), yield* tagOf(readAt(1))]).toEqual([4096, "EINVAL"])
})

needs(namespaces, ...tunDevices).test("TUNSETIFF, TUNSETOWNER and SIOCGIFCONF work on real interfaces", async () => {
  const { stderr, stdout } = await runChild(new URL("programs/network.ts", import.meta.url), {
    under: ["unshare", "--net", "--mount"]
  })
  expect(stderr).toBe("")
  expect(JSON.parse(stdout)).toEqual({ name: "t0", owner: "1000", first: "lo", counted: ["lo"], overrun: "EFAULT" })
})
