import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { setImmediate, setTimeout } from "node:timers/promises"
import { isDeepStrictEqual } from "node:util"

const orNothing = (read) => {
  try {
    return [read()]
  } catch {
    // It went between the listing and the look.
    return []
  }
}

const children = () =>
  Fs.readdirSync("/proc")
    .filter((name) => Number(name) > 0)
    .flatMap((pid) => orNothing(() => Fs.readFileSync(`/proc/${pid}/stat`, "utf8")))
    .filter((stat) => Number(stat.slice(stat.lastIndexOf(")")).split(" ")[2]) === process.pid)

/** Mappings of this length stand out from those that the library keeps for its own use. */
export const MAPPED = 3 * 4096 + 1

const blocks = new Set()

/** For an interceptor: follows the mappings and C streams that /proc cannot tell from other memory. */
export const ledger = ({ symbol }, [first, second]) => {
  if (symbol === "munmap" || symbol === "fclose") return () => blocks.delete(BigInt(first))
  const makes = symbol === "mmap" ? second === MAPPED : /^(fdopen|fmemopen|fopencookie|open_memstream)$/.test(symbol)
  return makes ? (result) => result > 0 && blocks.add(BigInt(result)) : undefined
}

/** What this process holds, as the kernel sees it. Looking for `children` is slow. */
export const census = (withChildren = true) => ({
  descriptors: Fs.readdirSync("/proc/self/fd").flatMap((fd) =>
    orNothing(() => `${fd} ${Fs.readlinkSync(`/proc/self/fd/${fd}`)}`)
  ),
  mappings: Fs.readFileSync("/proc/self/maps", "utf8").match(/memfd:.*|\/dev\/zero.*/g),
  blocks: blocks.size,
  children: withChildren ? children() : [],
  timers: process.getActiveResourcesInfo().filter((name) => name === "Timeout").length
})

/** Fails unless the process holds what it held `before`. Pages whose views were lent go only when those are collected. */
export const assertReturned = async (before, label, withChildren = true) => {
  // A timer that has just fired counts as active until its callback returns.
  await setImmediate()
  for (let tries = 0; tries < 20; tries++) {
    if (isDeepStrictEqual(census(withChildren), before)) return
    gc()
    await setTimeout(5 * tries)
  }
  console.error(`${label} leaked`)
  assert.deepEqual(census(withChildren), before)
}
