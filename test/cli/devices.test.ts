import { spawn } from "node:child_process"
import { once } from "node:events"
import * as Fs from "node:fs"
import { expect, test } from "vitest"
import { namespaces, needs, tool } from "../support/requirements.ts"
import { output, program } from "./support.ts"

const fake = { FAKE_DEVICES: "0" }
const unsafe = /[^\n\P{Cc}]|\p{Bidi_Control}|\ufffd/u

test("devices --json is flat, has null for what is absent, and agrees with sysfs", async () => {
  const devices = JSON.parse(await output("$CLI devices --json -s mem"))
  expect(devices.map(({ sysname }) => sysname).sort()).toEqual(Fs.readdirSync("/sys/class/mem").sort())
  expect(devices.find(({ sysname }) => sysname === "null")).toMatchObject({
    syspath: "/sys/devices/virtual/mem/null",
    subsystem: "mem",
    devnode: "/dev/null",
    driver: null,
    properties: { MAJOR: "1", MINOR: "3" }
  })
})

test("info takes a node, a link, a syspath, an id or an interface name", async () => {
  const names = "/dev/null link /sys/class/mem/null c1:3 lo"
  const printed = await output(`ln -s /dev/null link; for name in ${names}; do $CLI info $name; done`)
  expect(printed.match(/(?<=^sysname +)\S+/gm)).toEqual(["null", "null", "null", "null", "lo"])
})

test("devices prints a tree of what the filters match", async () => {
  expect(await output("$CLI devices", { FAKE_DEVICES: "1" })).toBe(
    "m0 (misc)\n1-1 (usb/usb_device) driver=usb\n└─ tty\\u001b[2J (tty) /dev/fake0\n"
  )
  const filters = "-s tty -s usb --tag seat --property 'NAME=a*' --attribute 'label=one*' --parent +usb:1-1"
  expect(await output(`$CLI devices ${filters}`, fake)).toBe("1-1\n└─ tty\\u001b[2J (tty) /dev/fake0\n")
  expect(await output("$CLI devices --driver none --json", fake)).toBe("[]\n")
})

test("control characters are escaped in text, and survive in JSON", async () => {
  const text = await output("$CLI info /dev/serial/fake --attributes", fake)
  expect(text).toContain("  NAME=a\\u0007\\u007f\\u009b\\u202e\\udcffé\n")
  expect(text).toContain("  label=one\\ntwo\n")
  const json = await output("$CLI info /dev/fake0 --json", fake)
  expect(JSON.parse(json).properties.NAME).toBe("a\x07\x7f\x9b\u202e\udcffé")
  expect(text + json).not.toMatch(unsafe)
})

test("large output survives a slow pipe, and a closed one ends it quietly", async () => {
  const many = { FAKE_DEVICES: "30" }
  const slowly = `$CLI devices --json | { read -r first; sleep 0.3; echo "$first"; cat; }`
  expect(JSON.parse(await output(slowly, many))).toHaveLength(32)
  expect(await output("$CLI devices --json | head -1", many)).toBe("[\n")
  expect(await output("$CLI monitor -s none | true")).toBe("")
})

test("monitor prints whole lines of JSON for what matches, and Ctrl-C ends it quietly", async () => {
  const child = spawn(process.execPath, [program, "monitor", "--json", "-s", "tty"], { env: fake, timeout: 50_000 })
  let [stdout, stderr] = ["", ""]
  child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text))
  child.stderr.on("data", (text) => (stderr += text))
  await once(child.stdout, "data")
  child.kill("SIGINT")
  expect([...(await once(child, "close")), stderr]).toEqual([130, null, ""])
  for (const line of stdout.split(/(?<=\n)/)) {
    expect(JSON.parse(line)).toMatchObject({ action: "change", subsystem: "tty", seqnum: expect.any(Number) })
  }
})

needs(namespaces, tool("ip")).test("monitor shows the kernel's events", async () => {
  const churn = "while ip link add name $'a\\e' type veth peer name p0 && ip link del dev p0; do :; done &"
  const script = `${churn} timeout 40 $CLI monitor --source kernel -s net --sysname 'a*' | head -1; kill $!`
  expect(await output(`unshare --net bash -c "$SCRIPT"`, { SCRIPT: script })).toMatch(
    /^[\d:.]+ (add|remove) +\/devices\/virtual\/net\/a\\u001b \(net\)\n$/
  )
})

needs(tool("script")).test("colour is only for a terminal, and not with NO_COLOR", async () => {
  const onTerminal = `script -qec "$CLI errno 2" /dev/null`
  expect(await output(onTerminal, { TERM: "xterm" })).toContain("\x1b[1mENOENT")
  expect(await output(onTerminal, { TERM: "xterm", NO_COLOR: "1" })).not.toContain("\x1b")
  expect(await output("$CLI errno 2; $CLI --help", { FORCE_COLOR: "1", NO_COLOR: undefined })).not.toContain("\x1b")
})
