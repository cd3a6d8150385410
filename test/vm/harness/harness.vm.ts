import assert from "node:assert/strict"
import * as Fs from "node:fs"
import { test } from "node:test"
import { compile, example, modprobe, root, run, screendump, until } from "../guest.ts"

test("udevd applies our rules, and a C witness sees the result", async () => {
  assert.equal(Fs.realpathSync("/dev/harness/full"), "/dev/full")
  const witness = await compile("test/vm/harness/fixtures/property.c", "-ludev")
  assert.equal(run(witness, "/sys/class/mem/full", "HARNESS"), "yes\n")
})

test("the hardware database is compiled", () => {
  assert.match(run("systemd-hwdb", "query", "usb:v1D6Bp0002"), /Linux Foundation/)
})

test("the checkout and the host's tools cannot be written", () => {
  for (const folder of [root, "/usr"]) assert.throws(() => Fs.accessSync(folder, Fs.constants.W_OK), { code: "EROFS" })
})

test("a program can load Effect and koffi", async () => {
  assert.equal(await example("test/vm/harness/fixtures/uid.ts", "uid"), "uid 0\n")
})

test("the screen dump shows what the frame buffer holds", async () => {
  modprobe("bochs")
  const stride = Number(Fs.readFileSync("/sys/class/graphics/fb0/stride", "utf8"))
  const fd = Fs.openSync("/dev/fb0", "w")
  Fs.writeSync(fd, Uint32Array.of(0x123456), 0, 4, 200 * stride + 300 * 4)
  Fs.closeSync(fd)
  await until(async () => (await screendump()).pixel(300, 200) === 0x123456, 30)
})
