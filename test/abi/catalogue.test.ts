import { build } from "esbuild"
import { Option } from "effect"
import { Catalogue } from "effect-linux/ioctl/catalogue"
import { expect, test } from "vitest"
import { command, gcc, needs, tool } from "../support/requirements.ts"
import { compilers, confirm } from "./assertions.ts"

const cpus = ["x64", "arm64"] as const

test.each(cpus)("every name leads to its number and back on %s", (cpu) => {
  const entries = Catalogue.entries(cpu)
  expect(new Set(entries.map(({ name }) => name)).size).toBe(entries.length)
  expect(entries.filter(({ name }) => !name.includes("(")).length).toBeGreaterThan(1500)
  const lost = entries
    .map(({ name }) => name.replace("len)", "300)"))
    .filter((name) => !Catalogue.namesOf(Option.getOrThrow(Catalogue.commandOf(name, cpu)), cpu).includes(name))
  expect(lost).toEqual([])
})

test("a number can have several names, or none", () => {
  expect(Catalogue.namesOf(0x541b)).toEqual(expect.arrayContaining(["FIONREAD", "TIOCINQ", "SIOCINQ"]))
  expect(Catalogue.namesOf(0x80081272)).toEqual(["BLKGETSIZE64"])
  expect(Catalogue.namesOf(0x80081272 | 0)).toEqual(["BLKGETSIZE64"])
  for (const number of [0xdeadbeef, 2 ** 32 + 0x541b, 0x541b + 0.5, NaN]) expect(Catalogue.namesOf(number)).toEqual([])
  for (const name of ["NOPE", "constructor", "EVIOCGNAME(16384)"])
    expect(Catalogue.commandOf(name)).toEqual(Option.none())
})

test("a macro with arguments is named as it is called", () => {
  expect(Catalogue.namesOf(0x81004506)).toEqual(["EVIOCGNAME(256)"])
  expect(Catalogue.commandOf("EVIOCGBIT(1,96)")).toEqual(Option.some(0x80604521))
  expect(Catalogue.commandOf("EVIOCGABS(1)")).toEqual(Option.some(0x80184541))
})

test("importing the combinators does not load the catalogue", async () => {
  const loaded = async (specifier: string) => {
    const { metafile } = await build({
      stdin: { contents: `export * from "${specifier}"`, resolveDir: import.meta.dirname },
      bundle: true,
      write: false,
      metafile: true,
      platform: "node",
      format: "esm",
      conditions: ["effect-linux-source"],
      external: ["koffi", "effect", "effect/*"]
    })
    return Object.keys(metafile.inputs).some((file) => /catalogue/i.test(file))
  }
  expect([await loaded("effect-linux/ioctl"), await loaded("effect-linux/ioctl/catalogue")]).toEqual([false, true])
})

// Each header, after those that complete the structs of its commands.
const witnesses = [
  ["asm/termbits.h", "linux/serial.h", "asm-generic/ioctls.h"],
  ["asm/ioctls.h", "linux/sockios.h"],
  ["linux/fiemap.h", "linux/blktrace_api.h", "linux/fs.h"],
  ["linux/if_tun.h"],
  ["sound/asound.h"],
  ["libdrm/drm.h"],
  ..."loop input uinput videodev2 gpio i2c-dev spi/spidev hidraw usbdevice_fs rtc watchdog nvme_ioctl kvm"
    .split(" ")
    .map((name) => [`linux/${name}.h`])
]
// Another release of the headers has another set of commands.
const debian12 = command("the headers of Debian 12", "grep", "-q", "^12[.]", "/etc/debian_version")

for (const cpu of cpus) {
  needs(debian12, gcc("libdrm/drm.h"), tool(compilers[cpu])).test(
    `the numbers for ${cpu} are those of the headers`,
    () => {
      for (const headers of witnesses) {
        const entries = Catalogue.entries(cpu).filter(({ header }) => header === headers.at(-1))
        expect(entries.length, headers.at(-1)).toBeGreaterThan(5)
        const names = entries.map(({ name }) => name.replace("len)", "77)"))
        confirm(
          compilers[cpu],
          ["stddef.h", "linux/ioctl.h", ...headers],
          names.map((name) => `(unsigned) (${name}) == ${Option.getOrThrow(Catalogue.commandOf(name, cpu))}`)
        )
      }
    }
  )
}
