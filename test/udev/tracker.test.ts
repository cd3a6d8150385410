import { deviceOfEvent } from "@effect-linux/udev/internal"
import { expect, test } from "vitest"
import { inOrder } from "../../packages/udev/src/internal/paths.ts"
import { Tracker } from "../../packages/udev/src/internal/tracker.ts"
import { seeded } from "../support/fixtures.ts"
import { replay } from "./support/follow.ts"

/** A kernel with interfaces that can be renamed and can each have a child, and with the events that it sends. */
const model = (sysfs, random) => {
  const interfaces = new Map()
  const queue = []
  let indexes = 0
  const event = (ACTION, name, child, more) => {
    const { index, version } = interfaces.get(name)
    const own = child ? { SUBSYSTEM: "tap" } : { SUBSYSTEM: "net", IFINDEX: String(index), VERSION: String(version) }
    const DEVPATH = `/devices/${name}${child ? `/tap${index}` : ""}`
    return deviceOfEvent(sysfs, { ACTION, DEVPATH, SEQNUM: "1", ...own, ...more }, false)
  }
  const send = (...args) => queue.push(event(...args))
  const present = () =>
    [...interfaces].flatMap(([name, { child }]) => [event("add", name), ...(child ? [event("add", name, true)] : [])])
  const step = () => {
    const [name, other] = ["abcd"[random(4)], "abcd"[random(4)]]
    const found = interfaces.get(name)
    if (found === undefined) {
      interfaces.set(name, { index: ++indexes, version: 0, child: random(3) === 0 })
      send("add", name)
      if (interfaces.get(name).child) send("add", name, true)
    } else if (!interfaces.has(other)) {
      interfaces.set(other, found).delete(name)
      send("move", other, false, { DEVPATH_OLD: `/devices/${name}` })
    } else if (random(2) === 0) {
      found.version++
      send("change", name)
    } else {
      if (found.child) send("remove", name, true)
      send("remove", name)
      interfaces.delete(name)
    }
  }
  return { present, queue, step, read: (syspath) => present().find((device) => device.syspath === syspath) }
}

test("changes add up to the devices that exist, however scans, events and overflows interleave", () => {
  for (let seed = 1; seed <= 1000; seed++) {
    const random = seeded(seed * 7919)
    const { present, queue, read, step } = model("/sys", random)
    const below = (top) => present().filter(({ syspath }) => syspath.startsWith(`${top}/`))
    const tracker = new Tracker({ sysfs: "/sys", read, below, isListed: () => true }, () => true)
    const changes = []
    const churn = () => Array.from({ length: random(3) }, step)
    const scan = () => {
      queue.length = 0
      churn()
      const listed = inOrder(present().map((device) => device.syspath))
      changes.push(...tracker.scanned(listed.flatMap((syspath) => (churn(), read(syspath) ?? []))))
    }
    for (let i = 0; i < 5; i++) step()
    scan()
    for (let i = 0; i < 8; i++) {
      churn()
      if (random(8) === 0) scan()
      else if (queue.length > 0) changes.push(...tracker.received(queue.shift()))
    }
    for (const device of queue) changes.push(...tracker.received(device))
    expect([seed, replay(changes)]).toEqual([
      seed,
      present()
        .map((device) => device.syspath)
        .sort()
    ])
    const last = new Map(changes.map(({ device }) => [device?.syspath, device]))
    for (const { properties, syspath } of present()) {
      const { IFINDEX, VERSION } = last.get(syspath).properties
      expect([seed, IFINDEX, VERSION]).toEqual([seed, properties.IFINDEX, properties.VERSION])
    }
  }
})
