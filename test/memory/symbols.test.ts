import { execFileSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { Effect, Equal, Exit, Hash, Scope } from "effect"
import { Layout, Name, Sys } from "effect-linux/core"
import { EmbedEntry, Memory, SectionType } from "effect-linux/memory"
import { expect, test } from "vitest"
import { compilers } from "../../native-defs/area.ts"
import { folder, tagOf, text, witness } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { gcc, needs, tool } from "../support/requirements.ts"
import { addressOf, collectUntil, contents, isMapped, smapsAt } from "./support.ts"

const fixtures = Path.join(import.meta.dirname, "fixtures")

// Under emulation, plain gcc builds for another CPU than this process has.
const compiler = compilers[process.arch]

/** Builds a shared library. A warning, such as one about an executable stack, is a failure. */
const build = (source, ...flags) =>
  Effect.map(folder, (at) => {
    const strict = ["-Werror", "-Wa,--fatal-warnings", "-Wl,--fatal-warnings"]
    execFileSync(compiler, ["-shared", "-fPIC", ...strict, ...flags, "-o", at("lib.so"), source], { cwd: fixtures })
    return at("lib.so")
  })

const assemble = (entries, name = "data.s") =>
  Effect.gen(function* () {
    const source = (yield* folder)(name)
    yield* Memory.makeEmbeddingFile(source, entries.map(EmbedEntry.make))
    return yield* build(source)
  })

const reasonOf = (effect) => Effect.map(Effect.flip(effect), (error) => error.reason ?? error._tag)

const withGcc = needs(gcc(), tool(compiler))

withGcc.live("each section type makes the round trip through gcc", function* () {
  const file = (yield* folder)("source")
  Fs.writeFileSync(file, Uint8Array.of(1, 2, 3, 4, 5))
  const library = yield* assemble([
    { section: "read-only", symbol: "fixed", file, offset: 1, alignment: 1 },
    { section: "writable", symbol: "open", file, offset: 1, size: 2, alignment: 4096 },
    { section: "uninitialised", symbol: "blank", size: 3, alignment: 256 },
    { section: "uninitialised", symbol: "sized", file },
    { section: "read-only", symbol: "empty", file, size: 0 }
  ])
  expect(witness("nm", "-D", library).match(/ \w (blank|fixed|open)$/gm)).toEqual([" B blank", " R fixed", " D open"])
  const read = (symbol, size?) => Effect.flatMap(Memory.loadSymbol(symbol, { library, size }), contents)
  expect([yield* read("fixed"), yield* read("fixed", 1), yield* read("empty")]).toEqual([[2, 3, 4, 5], [2], []])
  expect([yield* read("open"), yield* read("blank"), (yield* read("sized")).length]).toEqual([[2, 3], [0, 0, 0], 5])
  for (const [symbol, alignment] of Object.entries({ open: 4096n, blank: 256n })) {
    const buffer = yield* Memory.loadMutableSymbol(symbol, { library })
    yield* Memory.fill(buffer, 9)
    expect([(yield* read(symbol))[1], (yield* addressOf(buffer)) % alignment]).toEqual([9, 0n])
  }
  expect(yield* reasonOf(Memory.loadMutableSymbol("fixed", { library }))).toBe("ReadOnly")
  expect(yield* reasonOf(read("fixed", 5))).toBe("OutOfRange")
  expect(yield* reasonOf(read("absent"))).toBe("NotFound")
})

withGcc.live("whatever is in a file's name stays text, with or without the preprocessor", function* () {
  const at = yield* folder
  const names = ['q"uote', "a space", 'new\nline"\n.abort\n', "back\\slash\\", "*c* ??= #;", "é\udcff1"]
  const entries = names.map((name, index) => {
    Fs.writeFileSync(Buffer.from(Name.encode(at(name))), `file ${index}`)
    return { section: "read-only", symbol: index === 0 ? "linux" : `s${index}`, file: at(name) }
  })
  for (const output of ["data.s", "data.S"]) {
    const library = yield* assemble(entries, output)
    for (const [index, { symbol }] of entries.entries()) {
      expect(text(yield* Memory.toBytes(yield* Memory.loadSymbol(symbol, { library })))).toBe(`file ${index}`)
    }
  }
})

live("a bad entry is a typed error, and nothing is written", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("source"), "abc")
  const good = { section: "writable", symbol: "a", file: at("source") }
  const refusals = [
    ["OutOfRange", { offset: 2, size: 2 }],
    ["ENOENT", { file: at("missing") }],
    ["BadSource", { file: at() }],
    ["EINVAL", { file: undefined }],
    ["EINVAL", { symbol: "a" }],
    ["EINVAL", { symbol: "b\n.abort" }],
    ["EINVAL", { section: ".text" }],
    ["EINVAL", { alignment: 3 }],
    ["EINVAL", { section: "uninitialised", file: undefined, size: "1\n.abort" }]
  ]
  for (const [reason, change] of refusals) {
    expect(yield* reasonOf(Memory.makeEmbeddingFile(at("out.s"), [good, { ...good, symbol: "b", ...change }]))).toBe(
      reason
    )
  }
  expect(yield* reasonOf(Memory.makeEmbeddingFile(at("source"), [good]))).toBe("BadSource")
  expect([Fs.readdirSync(at()), Fs.readFileSync(at("source"), "utf8")]).toEqual([["source"], "abc"])
})

withGcc.live("an assembler file of format 1 loads, and one of another format does not", function* () {
  expect(text(yield* Memory.toBytes(yield* Memory.loadSymbol("one", { library: yield* build("format1.s") })))).toBe(
    "one"
  )
  const later = (yield* folder)("later.s")
  Fs.writeFileSync(later, Fs.readFileSync(Path.join(fixtures, "format1.s"), "utf8").replace(".long 1", ".long 2"))
  expect(yield* reasonOf(Memory.loadSymbol("one", { library: yield* build(later) }))).toBe("UnsupportedFormat")
})

for (const style of ["gnu", "sysv"]) {
  withGcc.live(`only plain data is loaded from a library with a ${style} hash table`, function* () {
    const library = yield* build("symbols.c", `-Wl,--hash-style=${style},-z,relro`)
    const load = (symbol) => Memory.loadMutableSymbol(symbol, { library })
    for (const symbol of ["function", "local", "label"]) expect(yield* reasonOf(load(symbol))).toBe("NotData")
    expect(yield* reasonOf(load("relocated"))).toBe("ReadOnly")
    const relocated = yield* Memory.loadSymbol("relocated", { library })
    expect(smapsAt(yield* addressOf(relocated))).toMatch(/^\S+ r--p/)
    expect(yield* Memory.read(relocated, Layout.u64)).toBe(yield* addressOf(yield* load("counter")))
    expect([(yield* load("longer")).length, (yield* load("prefix")).length]).toEqual([32, 4])
  })
}

withGcc.live("a library stays loaded while a buffer or a view of it lives, and no longer", function* () {
  const library = yield* build("symbols.c")
  yield* Effect.flip(Memory.loadSymbol("absent", { library }))
  expect(isMapped(library)).toBe(false)
  const scope = yield* Scope.make()
  const counter = yield* Scope.provide(Memory.loadSymbol("counter", { library }), scope)
  yield* Effect.scoped(Memory.loadSymbol("counter", { library }))
  expect(yield* Memory.read(counter, Layout.i32)).toBe(5)
  yield* Scope.close(scope, Exit.void)
  expect([isMapped(library), yield* tagOf(Memory.toBytes(counter))]).toEqual([false, "EFAULT"])

  const lend = Effect.map(Memory.loadMutableSymbol("counter", { library }), Memory.bytes)
  const kept = [yield* Effect.scoped(lend)]
  expect([kept.pop().length, isMapped(library)]).toEqual([0, true])
  yield* collectUntil(() => !isMapped(library))

  const stolen = yield* Effect.scoped(Effect.map(lend, (view) => new Int32Array(view.buffer.transfer())))
  yield* collectUntil(() => true)
  expect([isMapped(library), stolen[0]]).toEqual([true, 5])
})

withGcc.live("a library that cannot be loaded is a typed error that says why", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("cut.so"), Fs.readFileSync(yield* build("symbols.c")).subarray(0, 2000))
  Fs.writeFileSync(at("text.so"), "not a library")
  witness("mkfifo", at("fifo.so"))
  const causes = {
    "cut.so": "cut short",
    "fifo.so": "not a regular file",
    "none.so": "No such file",
    "text.so": "text.so: "
  }
  for (const [name, cause] of Object.entries(causes)) {
    const error = yield* Effect.flip(Memory.loadSymbol("counter", { library: at(name) }))
    expect(error).toMatchObject({ _tag: "SymbolError", reason: "BadLibrary", message: expect.stringContaining(cause) })
  }
})

live("the symbols of the process load too", function* () {
  expect(yield* contents(yield* Memory.loadSymbol("in6addr_loopback"))).toEqual([...Array(15).fill(0), 1])
  expect(yield* Memory.read(yield* Memory.loadMutableSymbol("opterr"), Layout.i32)).toBe(1)
  for (const symbol of ["memcpy", "time", "getpid"]) expect(yield* reasonOf(Memory.loadSymbol(symbol))).toBe("NotData")
  expect(yield* reasonOf(Memory.loadSymbol("opterr\0x"))).toBe("EINVAL")
})

test("entries and section types have Equal, Order and a readable form", () => {
  const fields = { section: "writable", symbol: "b", file: "x\n", size: 2 }
  const entry = EmbedEntry.make(fields)
  const same = EmbedEntry.make({ ...fields, offset: 0, alignment: 16 })
  expect([Equal.equals(entry, same), Hash.hash(entry), EmbedEntry.Order(entry, same)]).toEqual([
    true,
    Hash.hash(same),
    0
  ])
  const greater = [
    { section: "uninitialised" },
    { alignment: 32 },
    { symbol: "c" },
    { file: "y" },
    { offset: 1 },
    { size: 3 }
  ]
  for (const other of greater.map((change) => EmbedEntry.make({ ...fields, ...change }))) {
    expect([Equal.equals(entry, other), EmbedEntry.Order(entry, other), EmbedEntry.Order(other, entry)]).toEqual([
      false,
      -1,
      1
    ])
  }
  expect(String(entry)).toBe('EmbedEntry("b", writable, aligned to 16, 2 bytes of "x\\n" from 0)')
  expect(SectionType.all.toSorted().toSorted(SectionType.Order)).toEqual(["read-only", "writable", "uninitialised"])
})

withGcc.live("a library cannot be cut while a symbol of it is loaded", function* () {
  const library = yield* build("symbols.c")
  // One byte less harms nothing, should the guard fail.
  const cut = Sys.truncate(library, Fs.statSync(library).size - 1)
  const loaded = Memory.loadSymbol("counter", { library })
  expect(yield* Effect.scoped(Effect.andThen(loaded, tagOf(cut)))).toBe("EBUSY")
  yield* cut
})
