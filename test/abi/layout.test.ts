import * as Fs from "node:fs"
import { Result } from "effect"
import { Layout } from "effect-linux/core"
import { Bindings } from "effect-linux/gen"
import { expect, test, vi } from "vitest"
import { load } from "../gen/support.ts"
import { compile, folder, seeded, witness } from "../support/fixtures.ts"
import { gcc, needs, tool } from "../support/requirements.ts"
import { compilers, confirm } from "./assertions.ts"
import { randomStructs } from "./random.ts"

const COUNT = 300
const seed = Number(process.env.SEED ?? 20)

const hex = (layout: Layout.Any, value: unknown): string =>
  Buffer.from(Result.getOrThrow(Layout.encode(layout, value as never))).toString("hex")

// The generator shows arrays of bytes as Uint8Arrays, so it gets a header in which they are not bytes.
const withoutByteArrays = (header: string) => header.replace(/uint8_t (\w+\[)/g, "int8_t $1")

needs(gcc()).live("random structs have the size, alignment, offsets and bytes that gcc gives them", function* () {
  const { header, shapes } = randomStructs(seeded(seed), COUNT)
  const samples = shapes.map((shape) => shape.sample())
  const reports = shapes.map(({ addressable = [] }, index) => {
    const offsets = addressable.map((field) => `printf(" %zu", offsetof(s${index}, ${field}));`).join("")
    return `{ static s${index} v; ${samples[index]!.assign("v")} show(&v, sizeof v, _Alignof(s${index})); ${offsets} puts(""); }`
  })
  const program = yield* compile(
    `#include <stddef.h>
    #include <stdio.h>
    ${header}
    static void show(void *v, size_t size, size_t alignment) {
      for (size_t i = 0; i < size; i++) printf("%02x", ((unsigned char *) v)[i]);
      printf(" %zu %zu", size, alignment);
    }
    int main(void) { ${reports.join("\n")} }`,
    "-w",
    "-Wno-packed-bitfield-compat"
  )
  const lines = witness(program).split("\n")
  expect(lines).toHaveLength(COUNT)

  const at = yield* folder
  Fs.writeFileSync(at("random.h"), withoutByteArrays(header))
  const generated = yield* load(yield* Bindings.generate({ headers: [at("random.h")] }))

  shapes.forEach(({ addressable = [], declare, layout }, index) => {
    const [bytes, ...numbers] = lines[index]!.split(" ") as [string, ...Array<string>]
    const declaration = declare(`s${index}`)
    const decode = (it: Layout.Any) => Result.getOrThrow(Layout.decode(it, Buffer.from(bytes, "hex")))
    for (const candidate of [layout, generated[`s${index}`]!]) {
      const offsets = addressable.map((field) => Layout.offsetOf(candidate as never, field as never))
      expect([candidate.size, candidate.alignment, ...offsets], declaration).toEqual(numbers.map(Number))
      expect(hex(candidate, decode(candidate)), declaration).toBe(bytes)
      if (candidate !== layout && withoutByteArrays(declaration) !== declaration) continue
      expect(hex(candidate, samples[index]!.value), declaration).toBe(bytes)
      expect(decode(candidate), declaration).toMatchObject(samples[index]!.value as object)
    }
  })
})

needs(tool(compilers.arm64)).live("random structs are laid out as on arm64 when that is the CPU", function* () {
  const arch = vi.spyOn(process, "arch", "get").mockReturnValue("arm64")
  const { header, shapes } = randomStructs(seeded(seed), COUNT)
  arch.mockRestore()
  const path = (yield* folder)("random.h")
  Fs.writeFileSync(path, header)
  const conditions = shapes.flatMap(({ addressable = [], layout }, index) => [
    `sizeof(s${index}) == ${layout.size} && _Alignof(s${index}) == ${layout.alignment}`,
    ...addressable.map(
      (field) => `offsetof(s${index}, ${field}) == ${Layout.offsetOf(layout as never, field as never)}`
    )
  ])
  confirm(compilers.arm64, ["stddef.h", path], conditions)
})

// Another seed may hit the one exception, which is refused: a bool above 1 that a bit-field overlaps in part.
test("a value decoded from random bytes can be written again", () => {
  const random = seeded(seed + 1)
  for (const { declare, layout } of randomStructs(random, COUNT).shapes) {
    const bytes = Uint8Array.from({ length: layout.size }, () => [0, 0xff, 0x7f][random(6)] ?? random(256))
    const value = Result.getOrThrow(Layout.decode(layout, bytes))
    const again = Result.flatMap(Layout.encode(layout, value as never), (it) => Layout.decode(layout, it))
    expect(Result.merge(again), declare("s")).toEqual(value)
  }
})
