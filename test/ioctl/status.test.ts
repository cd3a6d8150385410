import { Effect, Fiber } from "effect"
import { Layout, O_NONBLOCK, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { expect } from "vitest"
import { kernelFlags } from "../support/descriptor.ts"
import { tagOf, text } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { numberOf } from "./support.ts"

for (const slow of [false, true]) {
  live(`FIONBIO chooses between EAGAIN and a wait that blocks nothing, with slow ${slow}`, function* () {
    const setNonblocking = Ioctl.writeCmd(numberOf("FIONBIO"), Layout.i32, { slow })
    const [reader, writer] = yield* Sys.pipe2()
    yield* setNonblocking(reader, 0)
    // Without it, the read below would hang the process.
    expect(kernelFlags(reader) & O_NONBLOCK).toBe(O_NONBLOCK)
    const reading = yield* Effect.forkChild(Sys.read(reader, 1), { startImmediately: true })
    yield* Sys.write(writer, "a")
    expect(text(yield* Fiber.join(reading))).toBe("a")
    yield* setNonblocking(reader, 1)
    expect(yield* tagOf(Sys.read(reader, 1))).toBe("EAGAIN")
  })
}

live("FIOASYNC is refused, as SIGIO would end the process", function* () {
  const [reader] = yield* Sys.pipe2()
  expect(yield* tagOf(Ioctl.writeCmd(numberOf("FIOASYNC"), Layout.i32)(reader, 1))).toBe("EINVAL")
})
