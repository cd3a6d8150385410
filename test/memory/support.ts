import * as Fs from "node:fs"
import { Effect } from "effect"
import { Sys } from "effect-linux/core"
import { Memory } from "effect-linux/memory"

/** A memfd of `size` bytes. */
export const memfd = (size: number, name = "memory") =>
  Effect.tap(Sys.memfd_create(name), (fd) => Sys.ftruncate(fd, size))

/** The address of a buffer, which is not held afterwards. */
export const addressOf = (buffer: Memory<boolean, true>) => Effect.scoped(Memory.address(buffer))

export const contents = (buffer: Memory) => Effect.map(Memory.toBytes(buffer), (bytes) => [...bytes])

/** Whether some mapping of this process has this in its name. */
export const isMapped = (name: string): boolean => Fs.readFileSync("/proc/self/maps", "utf8").includes(name)

/** What the kernel says of the mapping around an address. */
export const smapsAt = (address: bigint): string | undefined =>
  Fs.readFileSync("/proc/self/smaps", "utf8")
    .split(/^(?=[\da-f]+-)/m)
    .find((entry) => {
      const [start, end] = entry.split(/[- ]/, 2).map((hex) => BigInt(`0x${hex}`))
      return start! <= address && address < end!
    })

/** Collects garbage until a condition holds. */
export const collectUntil = (met: () => boolean): Effect.Effect<void> =>
  Effect.suspend(() => {
    globalThis.gc!()
    return Effect.flatMap(Effect.sleep(1), () => (met() ? Effect.void : collectUntil(met)))
  })
