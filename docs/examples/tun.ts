// Answers pings to a host that does not exist. It needs root; `unshare --net` keeps it off your network.
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Effect, Stream } from "effect"
import { Kernel, Sys } from "effect-linux/core"
import { Tun } from "effect-linux/devices"

// IPv4 without options, protocol ICMP, type "echo request".
const isPing = (packet: Uint8Array) => packet[0] === 0x45 && packet[9] === 1 && packet[20] === 8

const toReply = (ping: Uint8Array) => {
  const reply = Buffer.from(ping)
  reply.set(ping.subarray(16, 20), 12)
  reply.set(ping.subarray(12, 16), 16)
  reply[20] = 0
  // Swapping the addresses leaves IP's checksum as it was. ICMP's makes up for the type.
  const sum = reply.readUInt16BE(22) + 0x0800
  reply.writeUInt16BE((sum & 0xffff) + (sum >> 16), 22)
  return reply
}

const program = Effect.gen(function* () {
  const tun = yield* Tun.create({ name: "pong%d" })
  yield* Tun.setAddress(tun, "192.0.2.1/24")
  yield* Tun.setUp(tun, true)
  yield* Tun.toStream(tun).pipe(
    Stream.filter(isPing),
    Stream.map(toReply),
    Stream.run(Tun.toSink(tun)),
    Effect.forkScoped
  )
  const ping = yield* Sys.posix_spawnp("ping", ["ping", "-n", "-c", "3", "-i", "0.2", "192.0.2.2"])
  yield* ping.wait
})

program.pipe(Effect.scoped, Effect.provide(Kernel.layer), NodeRuntime.runMain)
