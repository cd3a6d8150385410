// Runs in network and mount namespaces of its own.
import { execFileSync } from "node:child_process"
import * as Fs from "node:fs"
import { Effect, Result } from "effect"
import { AF_INET, Kernel, Layout, O_RDWR, SOCK_DGRAM, Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { numberOf } from "../support.ts"

const Request = Layout.struct({ name: Layout.cString(16), flags: Layout.u16 }, { size: 40 })
const List = Layout.struct({ length: Layout.i32, requests: Layout.pointer })
const [IFF_TUN, OWNER] = [1, 1000]

execFileSync("mount", ["-t", "sysfs", "sysfs", "/sys"])
execFileSync("ip", ["link", "set", "lo", "up"])

const program = Effect.gen(function* () {
  const tun = yield* Sys.open("/dev/net/tun", O_RDWR)
  const { name } = yield* Ioctl.writeReadCmd(numberOf("TUNSETIFF"), Request)(tun, { name: "t%d", flags: IFF_TUN })
  yield* Ioctl.writeValue("T", 204, Layout.i32)(tun, OWNER)
  const owner = Fs.readFileSync(`/sys/class/net/${name}/owner`, "utf8").trim()

  const socket = yield* Sys.socket(AF_INET, SOCK_DGRAM)
  const list = Ioctl.writeReadCmd(numberOf("SIOCGIFCONF"), List, { slow: true })
  const pinned = yield* Memory.allocPinned(400)
  // The collector runs after the address has been taken, and before the driver uses it.
  yield* list(socket, {
    requests: pinned,
    get length() {
      gc!()
      return 400
    }
  })
  const first = Result.getOrThrow(Layout.decode(Request, pinned)).name
  const { requests } = yield* Ioctl.countThenFill(list, { requests: { bytes: "length", element: Request } })(socket)
  const overrun = yield* Effect.flip(list(socket, { requests: new Uint8Array(39), length: 400 }))
  return { name, owner, first, counted: requests.map((request) => request.name), overrun: overrun._tag }
})

console.log(JSON.stringify(await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(Kernel.layer)))))
