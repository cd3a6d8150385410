/** Prints what each entry point exports, as JSON. */
import * as root from "effect-linux"
import * as core from "effect-linux/core"
import * as devices from "effect-linux/devices"
import * as gen from "effect-linux/gen"
import * as ioctl from "effect-linux/ioctl"
import * as catalogue from "effect-linux/ioctl/catalogue"
import * as memory from "effect-linux/memory"
import * as platform from "effect-linux/platform"
import * as testing from "effect-linux/testing"
import * as udev from "effect-linux/udev"
import { types } from "node:util"

const names = (module: object): Array<string> =>
  Object.entries(module).flatMap(([name, value]) =>
    types.isModuleNamespaceObject(value) ? names(value).map((each) => `${name}.${each}`) : `${name}: ${typeof value}`
  )

const entries = Object.entries({ root, core, devices, gen, ioctl, catalogue, memory, platform, testing, udev })
console.log(JSON.stringify(Object.fromEntries(entries.map(([name, module]) => [name, names(module)]))))
