import * as Fs from "node:fs"
import { type Errno, type Fd, Sys } from "@effect-linux/core"
import * as Effect from "effect/Effect"

const MAPPING = /^(\w+)-(\w+) \S+ (\w+) (\w+):(\w+) (\d+)/gm

const hex = (digits: string | undefined): bigint => BigInt(`0x${digits}`)

const mappings = Effect.orElseSucceed(
  Effect.try(() => Fs.readFileSync("/proc/self/maps", "latin1")),
  () => ""
)

/** The position up to which this process has mapped the node that `fd` has open; zero without /proc. */
export const mappedUpTo = (fd: Fd): Effect.Effect<bigint, Errno> =>
  Effect.zipWith(Sys.fstat(fd), mappings, ({ dev, ino }, text) => {
    let furthest = 0n
    for (const [, start, end, offset, major, minor, inode] of text.matchAll(MAPPING)) {
      const same = BigInt(inode!) === ino && Sys.makedev(Number(hex(major)), Number(hex(minor))) === dev
      const reach = hex(offset) + hex(end) - hex(start)
      if (same && reach > furthest) furthest = reach
    }
    return furthest
  })
