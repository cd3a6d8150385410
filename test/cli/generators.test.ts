import * as Fs from "node:fs"
import { Effect } from "effect"
import { Kernel } from "effect-linux/core"
import { Memory } from "effect-linux/memory"
import { expect, test } from "vitest"
import { gcc, needs } from "../support/requirements.ts"
import { at, expectMistake, output, shell } from "./support.ts"

const read = (name) => Fs.readFileSync(at(name), "utf8")

test("embed writes a module that gives the bytes back, and declares its type", async () => {
  Fs.writeFileSync(at("font.bin"), "header and glyphs")
  await output("$CLI embed font.bin --offset 11 --size 5 --mutable -o font.mjs")
  const font = await Effect.runPromise(Effect.provide((await import(at("font.mjs"))).default, Kernel.layer))
  expect(new TextDecoder().decode(Memory.bytes(font))).toBe("glyph")
  expect(read("font.d.mts")).toContain("Embedded<true>")
})

test("a failure leaves no file changed or half written, and the input is never the output", async () => {
  await output("mkdir -p keep/b.d.ts; cd keep; echo old | tee a.js b.js; ln -s a.js link.js; seq 9999 > big")
  await expectMistake("cd keep; $CLI embed a.js -o link.js", "it is the input")
  await expectMistake("cd keep; $CLI embed none -o a.js", "none")
  await expectMistake("cd keep; $CLI embed big -o b.js", "b.d.ts")
  await expectMistake("cd keep; trap '' XFSZ; ulimit -f 8; $CLI embed big -o a.js", "File too large")
  await expectMistake("cd keep; $CLI embed big -o big", ".mjs")
  expect(Fs.readdirSync(at("keep")).sort()).toEqual(["a.js", "b.d.ts", "b.js", "big", "link.js"])
  expect([read("keep/a.js"), read("keep/b.js")]).toEqual(["old\n", "old\n"])
})

needs(gcc()).test("gen writes a module, reports what it left out, and keeps it after a failure", async () => {
  Fs.mkdirSync(at("include"))
  Fs.writeFileSync(at("include/my.h"), "#define SIZE (BASE + ON)\n#define HIDDEN_A 1\n#define TWICE(x) (2 * (x))\n")
  const { code, stderr } = await shell("$CLI gen my.h -Iinclude -DBASE=41 -D ON --exclude /^HIDDEN/ -o my.ts")
  expect([code, stderr]).toEqual([0, "effect-linux: TWICE was not translated: it is a macro with parameters\n"])
  expect({ ...(await import(at("my.ts"))) }).toEqual({ SIZE: 42 })
  const before = read("my.ts")
  Fs.writeFileSync(at("bad.h"), "\nstruct a { nope b; };\n")
  await expectMistake("$CLI gen bad.h -o my.ts", "bad.h:2:12: error: unknown type name")
  await expectMistake("ln include/my.h same.ts; $CLI gen my.h -I include -o same.ts", "it is the input")
  expect(read("my.ts")).toBe(before)
})
