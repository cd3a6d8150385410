// Reads a thermometer of the LM75 family. Give it the adapter, such as /dev/i2c-1.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Console, Effect } from "effect"
import { Kernel } from "effect-linux/core"
import { I2c } from "effect-linux/devices"

const ADDRESS = 0x48
const TEMPERATURE = 0

const program = Effect.gen(function* () {
  const bus = yield* I2c.open(process.argv[2] ?? "/dev/i2c-1")
  const word = yield* I2c.readWordData(bus, ADDRESS, TEMPERATURE)
  // The chip sends whole degrees first and then 256ths, while SMBus takes the first byte for the low one.
  const degrees = ((word << 24) >> 24) + (word >> 8) / 256
  yield* Console.log(`${degrees} °C`)
})

program.pipe(Effect.scoped, Effect.provide(Kernel.layer), NodeRuntime.runMain)
