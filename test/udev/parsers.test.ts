import { Option } from "effect"
import { Name } from "effect-linux/core"
import { expect, test } from "vitest"
import { addDatabase, draft, finish, parseUevent } from "../../packages/udev/src/internal/draft.ts"
import { glob } from "../../packages/udev/src/internal/glob.ts"
import { parseMessage, socketFilter } from "../../packages/udev/src/internal/message.ts"
import { seeded } from "../support/fixtures.ts"
import { needs } from "../support/requirements.ts"
import { compiler, witness } from "./support/host.ts"
import { kernelMessage, udevMessage } from "./support/messages.ts"
import { ask } from "./support/oracle.ts"

const word = (random, pieces, most) =>
  Array.from({ length: random(most) }, () => pieces[random(pieces.length)]).join("")
const valueOf = (random) => word(random, ["a", "=", ":", " ", "é", "\udcff", "/", "@", "7"], 9)

const garble = (random, bytes) => {
  const copy = Uint8Array.from(bytes.subarray(0, random(3) === 0 ? random(bytes.length) : bytes.length))
  for (let n = random(5); n > 0; n--) copy[random(copy.length)] = [0, 10, 46, 47, 61, random(256)][random(6)]
  return copy
}

const eventOf = (random) => ({
  ACTION: ["add", "remove", "change", "move", "online", "offline", "bind", "unbind"][random(8)],
  DEVPATH: `/devices/a/b${random(99)}`,
  SUBSYSTEM: "odd",
  MAJOR: String(1 + random(4095)),
  MINOR: String(random(1 << 20)),
  VALUE: valueOf(random),
  SEQNUM: String(2n ** 63n + BigInt(random(99)))
})

test("a message gives back the properties that it was made of", () => {
  const random = seeded(1)
  for (let i = 0; i < 500; i++) {
    const event = eventOf(random)
    const device = parseMessage("/sys", (i % 2 ? udevMessage : kernelMessage)(event))
    expect({ ...device.properties }).toEqual(event)
    expect(device).toMatchObject({
      action: Option.some(event.ACTION),
      seqnum: Option.some(BigInt(event.SEQNUM)),
      id: Option.some(`c${event.MAJOR}:${event.MINOR}`),
      initialized: i % 2 === 1
    })
  }
  expect(parseMessage("/sys", kernelMessage({ ...eventOf(random), ACTION: "dock" })).action).toEqual(
    Option.some("other")
  )
})

test("a message that is cut short is dropped, and a garbled one never names a path outside sysfs", () => {
  const random = seeded(2)
  let survivors = 0
  for (let i = 0; i < 3000; i++) {
    const whole = (i % 2 ? udevMessage : kernelMessage)(eventOf(random))
    expect(parseMessage("/sys", whole.subarray(0, random(whole.length)))).toBeUndefined()
    const device = parseMessage("/sys", garble(random, whole))
    if (device === undefined) continue
    survivors++
    expect(
      new URL(`file://${Array.from(device.syspath, (c) => (/[./]/.test(c) ? c : "x")).join("")}`).pathname.length
    ).toBe(Array.from(device.syspath).length)
  }
  expect(survivors).toBeGreaterThan(500)
  expect(parseMessage("/sys", kernelMessage({ ...eventOf(random), DEVPATH: "/devices/../../etc" }))).toBeUndefined()
})

test("a file that is cut short gives only whole values, and a garbled one still gives a device", () => {
  const random = seeded(3)
  const deviceOf = (uevent, record) => {
    const into = draft("/devices/a", Object.assign(parseUevent(Name.decode(uevent)), { SUBSYSTEM: "odd" }))
    addDatabase(into, Name.decode(record))
    return finish("/sys", into)
  }
  for (let i = 0; i < 1000; i++) {
    const [a, b] = [valueOf(random), `x${valueOf(random)}`]
    const uevent = Name.encode(`MAJOR=8\nMINOR=16\nA=${a}\nIFINDEX=3\n`)
    const record = Name.encode(`S:disk/one\nI:123\nE:B=${b}\nG:old\nG:new\nQ:new\nV:1\n`)
    expect(deviceOf(uevent, record)).toMatchObject({ properties: { A: a, B: b }, currentTags: ["new"] })
    const cut = deviceOf(uevent.subarray(0, random(uevent.length)), record.subarray(0, random(record.length)))
    expect([cut.properties.A ?? a, cut.properties.B ?? b, cut.devlinks[0] ?? "/dev/disk/one"]).toEqual([
      a,
      b,
      "/dev/disk/one"
    ])
    const garbled = deviceOf(garble(random, uevent), garble(random, record))
    expect(garbled.tags).toEqual(expect.arrayContaining([...garbled.currentTags]))
  }
})

needs(compiler).live("patterns match what fnmatch matches", function* () {
  const random = seeded(4)
  const pieces = [
    "a",
    "b",
    "1",
    "*",
    "*",
    "?",
    "[",
    "[",
    "]",
    "]",
    "!",
    "^",
    "-",
    "\\",
    "/",
    "[[:digit:]]",
    "[![:alpha:]-]",
    "[a-c]"
  ]
  const pairs = Array.from({ length: 20_000 }, () => [word(random, pieces, 6), word(random, [..."aab1[]-!\\/."], 4)])
  const theirs = ask(yield* witness, "fnmatch", ...pairs.flat())
  expect(theirs.filter(Boolean).length).toBeGreaterThan(1000)
  expect(pairs.filter(([pattern, text], index) => glob(pattern)(text) !== theirs[index])).toEqual([])
  expect(glob(`${"*a".repeat(100)}b`)("a".repeat(2000))).toBe(false)
})

needs(compiler).live("the socket filter has the hashes and the bloom bits that libudev's has", function* () {
  const names = ["a", "net", "block", "usb_device", "uaccess", "sound", "power_supply", "é", "input1"]
  const ours = names.map((name) => {
    const tag = socketFilter({ tags: [name] })
    return [socketFilter({ subsystems: [name] })[1].k, tag[1].k, tag[4].k]
  })
  expect(ours).toEqual(ask(yield* witness, "hashes", ...names))
})
