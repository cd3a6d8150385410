import * as Fs from "node:fs"
import * as Path from "node:path"
import { Effect } from "effect"
import { Memory } from "effect-linux/memory"
import { stop } from "esbuild"
import { expect } from "vitest"
import { bundle } from "../support/bundle.ts"
import { root, scratch } from "../support/cache.ts"
import { intercepting } from "../support/faults.ts"
import { folder, seeded, tagOf } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { execute, nodeBinary } from "../support/runtimes.ts"
import { addressOf, contents } from "./support.ts"

/** A folder from which `effect-linux` can be imported. */
const project = Effect.acquireRelease(
  Effect.sync(() => scratch("embedding")),
  (path) => Effect.sync(() => Fs.rmSync(path, { recursive: true }))
)

const load = (module) =>
  Effect.flatMap(project, (at) => {
    Fs.writeFileSync(Path.join(at, "data.js"), module)
    return Effect.flatMap(
      Effect.promise(() => import(Path.join(at, "data.js"))),
      (imported) => imported.default
    )
  })

const reasonOf = (effect) => Effect.map(Effect.flip(effect), (error) => error.reason ?? error._tag)

live("every generator keeps the range, the mutability and the alignment", function* () {
  const bytes = [1, 2, 3, 4, 5]
  const path = (yield* folder)("source")
  Fs.writeFileSync(path, Uint8Array.from(bytes))
  const loose = yield* Memory.fromBytes(Uint8Array.from(bytes))
  const pinned = yield* Memory.pin(loose)
  const generators = [
    [Memory.embedBytes, bytes],
    [Memory.embedBytes, Uint8Array.of(0, ...bytes).subarray(1)],
    [Memory.embedFile, path],
    [Memory.embedBuffer, yield* Memory.freeze(loose)],
    [Memory.embedPinnedBuffer, pinned],
    [Memory.embedUnpinnedBuffer, loose]
  ]
  const cases = [
    [undefined, bytes],
    [{ offset: 2, mutable: true, alignment: 4096 }, [3, 4, 5]],
    [{ offset: 1, size: 2, alignment: 2 ** 21 }, [2, 3]],
    [{ offset: 5 }, []]
  ]
  for (const [options, expected] of cases) {
    const modules = yield* Effect.forEach(generators, ([embed, source]) => embed(source, options))
    expect(new Set(modules).size).toBe(1)
    const buffer = yield* load(modules[0])
    expect([yield* contents(buffer), buffer.mutable]).toEqual([expected, options?.mutable ?? false])
    expect((yield* addressOf(buffer)) % BigInt(options?.alignment ?? 16)).toBe(0n)
  }
  for (const [embed, source] of generators) {
    const bad = [{ offset: 6 }, { size: 6 }, { offset: 3, size: 3 }, { offset: -1 }, { alignment: 3 }, { mutable: "x" }]
    expect(yield* Effect.forEach(bad, (options) => reasonOf(embed(source, options)))).toEqual([
      ...Array(3).fill("OutOfRange"),
      ...Array(3).fill("EINVAL")
    ])
  }
  const wrong = [Memory.embedPinnedBuffer(loose), Memory.embedUnpinnedBuffer(pinned), Memory.embedBytes([256])]
  for (const generated of wrong) expect(yield* tagOf(generated)).toBe("EINVAL")
})

live("a file past the limit is refused unread, though a part of it can be embedded", function* () {
  const path = (yield* folder)("large")
  Fs.writeFileSync(path, "")
  Fs.truncateSync(path, Memory.maxEmbedSize + 1)
  const calls = []
  expect(yield* reasonOf(intercepting(({ name }) => void calls.push(name), Memory.embedFile(path)))).toBe("TooLarge")
  expect(calls).toEqual(["stat"])
  expect(yield* contents(yield* load(yield* Memory.embedFile(path, { offset: Memory.maxEmbedSize })))).toEqual([0])
})

live("only a regular file that knows its size can be embedded", function* () {
  const at = yield* folder
  const paths = [at(), "/dev/zero", "/proc/self/status", at("missing")]
  expect(yield* Effect.forEach(paths, (path) => reasonOf(Memory.embedFile(path)))).toEqual([
    ...Array(3).fill("BadSource"),
    "ENOENT"
  ])
})

live("a module of format 1 loads; one of another format, or a damaged one, is a typed error", function* () {
  const module = Fs.readFileSync(Path.join(import.meta.dirname, "fixtures/format1.txt"), "utf8")
  expect(Buffer.from(Memory.bytes(yield* load(module))).toString("latin1")).toBe("format one\0\xff")
  expect(yield* reasonOf(load(module.replace("format: 1", "format: 2")))).toBe("UnsupportedFormat")
  for (const damage of ["", "Zm9yZm9y", "!m9y"]) {
    expect(yield* reasonOf(load(module.replace("Zm9y", damage)))).toBe("Corrupt")
  }
})

live("a bundled program has the bytes after the file and the module are gone", function* () {
  const at = yield* project
  const random = seeded(5)
  const bytes = Buffer.from(Array.from({ length: 100_001 }, () => random(256)))
  const source = Path.join(at, 'a "b"\n*\\ `${c}`.bin')
  const [data, main, out] = ["data.ts", "main.ts", "out.mjs"].map((name) => Path.join(at, name))
  Fs.writeFileSync(source, bytes)
  Fs.writeFileSync(data, yield* Memory.embedFile(source))
  Fs.writeFileSync(
    main,
    `import * as Effect from "effect/Effect"
    import { Kernel } from "effect-linux/core"
    import { Memory } from "effect-linux/memory"
    import data from "./data.ts"
    const bytes = await data.pipe(Effect.flatMap(Memory.toBytes), Effect.provide(Kernel.layer), Effect.runPromise)
    process.stdout.write(Buffer.from(bytes).toString("hex"))`
  )
  Fs.rmSync(source)
  yield* Effect.promise(() => bundle(main, out, { minify: true }).finally(stop))
  Fs.rmSync(data)
  const outcome = yield* Effect.promise(() => execute(nodeBinary(20), [out]))
  expect([outcome.stderr, outcome.stdout === bytes.toString("hex")]).toEqual(["", true])
})

live("a module has the type of its buffer, as TypeScript or through its declaration", function* () {
  const at = yield* project
  const files = {
    "fixed.ts": yield* Memory.embedBytes([1]),
    "open.ts": yield* Memory.embedBytes([1], { mutable: true }),
    "declared.d.ts": yield* Memory.embedDeclaration({ mutable: true }),
    "main.ts": `import type { Memory } from "effect-linux/memory"
      import declared from "./declared.js"
      import fixed from "./fixed.ts"
      import open from "./open.ts"
      export const good: [Memory.Embedded<false>, Memory.Embedded<true>, Memory.Embedded<true>] = [fixed, open, declared]
      export const bad: [Memory.Embedded<true>, Memory.Embedded<false>] = [fixed, declared]`,
    "tsconfig.json": JSON.stringify({ extends: Path.join(root, "tsconfig.json"), include: ["."] })
  }
  for (const [name, content] of Object.entries(files)) Fs.writeFileSync(Path.join(at, name), content)
  const tsc = Path.join(root, "node_modules/typescript/bin/tsc")
  const { stdout } = yield* Effect.promise(() => execute(process.execPath, [tsc, "--pretty", "false"], { cwd: at }))
  expect(stdout.match(/^[\w.]+\(\d+/gm)).toEqual(["main.ts(6", "main.ts(6"])
})
