import * as Fs from "node:fs"
import { Effect, type Scope } from "effect"
import { folder } from "../support/fixtures.ts"
import { condition, file, type Requirement, root, tool } from "../support/requirements.ts"

const opens = (path: string): Requirement =>
  condition(`access to ${path}`, () => {
    try {
      Fs.closeSync(Fs.openSync(path, "r+"))
      return true
    } catch {
      return false
    }
  })

/** What a test needs to make loop devices and to look at them. */
export const loopDevices: Array<Requirement> = [
  root,
  opens("/dev/loop-control"),
  file("/dev/loop0"),
  tool("losetup"),
  tool("blockdev")
]

/** What a test needs to make tun devices, in a namespace of its own. */
export const tunDevices: Array<Requirement> = [root, opens("/dev/net/tun"), tool("ip")]

/** A sparse file that starts with `content`. */
export const image = (size: number, content: Uint8Array | string = ""): Effect.Effect<string, never, Scope.Scope> =>
  Effect.map(folder, (at) => {
    Fs.writeFileSync(at("disk.img"), content)
    Fs.truncateSync(at("disk.img"), size)
    return at("disk.img")
  })
