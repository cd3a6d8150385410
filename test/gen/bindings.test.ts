import { spawnSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { Effect, Result } from "effect"
import { Layout, Sys } from "effect-linux/core"
import { Bindings } from "effect-linux/gen"
import { expect } from "vitest"
import { runChild } from "../support/child.ts"
import { folder } from "../support/fixtures.ts"
import { gcc, needs } from "../support/requirements.ts"
import { load, save } from "./support.ts"

const root = Path.resolve(import.meta.dirname, "../..")
const headers = [Path.join(import.meta.dirname, "driver.h")]
const { live } = needs(gcc("linux/types.h"))

const failure = (options: Partial<Bindings.Options>) =>
  Effect.map(Effect.flip(Bindings.generate({ headers, ...options })), ({ _tag, message }) => `${_tag}: ${message}`)

live("a header gives its constants, layouts and ioctls, and a list of the rest", function* () {
  const bindings = yield* Bindings.generate({ headers, defines: { DRIVER_EXTRA: 4 } })
  const exported = yield* load(bindings)
  expect(bindings.source).toMatch(/^\/\/ effect-linux bindings, format 1\n/)
  expect(Object.keys(exported).sort()).toEqual([...bindings.constants, ...bindings.layouts, ...bindings.ioctls].sort())
  expect(Object.fromEntries(bindings.constants.map((name) => [name, exported[name]]))).toEqual({
    DRIVER_NAME: "widget */ `${x}`\n",
    DRIVER_MAGIC: 0x77,
    DRIVER_MINUS: -5,
    DRIVER_ALL: 2n ** 64n - 1n,
    DRIVER_GAIN: 1.5,
    DRIVER_F_FAST: 1,
    DRIVER_F_LOUD: 2 ** 31,
    class_: 7,
    DRIVER_LIMIT: 8,
    DRIVER_AFTER: 42,
    DRIVER_OFF: 0,
    DRIVER_ON: 3,
    DRIVER_BROKEN: -1,
    DRIVER_VAGUE: 0x40087705,
    DRIVER_GET_SIZE: 0x5413,
    DRIVER_SET_SIZE: 0x5414
  })
  expect(bindings.source.match(/Ioctl\..*(?=, \{ name)/g)).toEqual([
    "Ioctl.signalCmdRet(0x7700",
    "Ioctl.readCmd(0x80307701, driver_config",
    "Ioctl.writeCmd(0x40087702, Layout.array(Layout.u32, 2)",
    "Ioctl.writeReadCmd(0xc0047703, driver_list",
    "Ioctl.readCmd(0x80107704, Layout.bytes(16)",
    "Ioctl.readCmd(0x80045430, Layout.u32"
  ])

  const suffixes = ["H", "MAX", "INIT", "OPEN", "TYPE", "UNKNOWN", "ADDRESS", "VAGUE", "SECRET"]
  const rest = [
    ...suffixes.map((it) => `DRIVER_${it}`),
    "driver_debug",
    "driver_start",
    "driver_twice",
    "driver_odd.exact"
  ]
  expect(bindings.untranslated.map(({ name }) => name).sort()).toEqual(rest.sort())
  expect(bindings.source).toMatch(/^\/\/ - DRIVER_SECRET: .*incomplete type/m)

  const { driver_config, driver_list, driver_mode, driver_odd } = exported as Record<string, Layout<unknown>>
  const bytes = Result.getOrThrow(Layout.encode(driver_config!, { name: "a", port: 0x102, ready: 1, halves: [1, 2] }))
  expect([bytes[10], bytes[11], bytes[20]]).toEqual([1, 2, 1 << 5])
  expect(Result.getOrThrow(Layout.decode(driver_config!, bytes))).toMatchObject({
    name: "a",
    key: new Uint8Array(2),
    word: 0x20001
  })
  expect([driver_odd!.size, driver_odd!.alignment, Layout.sizeFor(driver_list!, 3)]).toEqual([26, 2, 10])
  expect(Result.getOrThrow(Layout.decode(driver_mode!, Uint8Array.of(3, 0, 0, 0)))).toBe("DRIVER_ON")
})

const drivesPty = Effect.fnUntraced(function* (source: string) {
  const directory = Path.dirname(yield* save(source))
  const program = Path.join(directory, "program.ts")
  Fs.copyFileSync(Path.join(import.meta.dirname, "program.txt"), program)
  const tsconfig = { extends: Path.join(root, "tsconfig.json"), include: [], files: [program] }
  Fs.writeFileSync(Path.join(directory, "tsconfig.json"), JSON.stringify(tsconfig))
  const checked = spawnSync(Path.join(root, "node_modules/.bin/tsc"), ["-p", directory], { encoding: "utf8" })
  expect([checked.stdout, checked.status]).toEqual(["", 0])
  const { stderr, stdout } = yield* Effect.promise(() => runChild(program))
  expect(stdout.trim(), stderr).toBe(`{"rows":24,"columns":132,"width":0,"height":0} true`)
})

live("a generated module type-checks, and drives a real pty", function* () {
  const { source } = yield* Bindings.generate({
    headers: [...headers, "linux/videodev2.h"],
    flags: { DRIVER_F: [/^DRIVER_F_/] },
    fields: {
      "driver_config.flags": { flags: "DRIVER_F" },
      "driver_config.buffer_ptr": "pointer",
      "driver_list.ids": { count: "count" }
    },
    ioctls: {
      DRIVER_GET_SIZE: { kind: "read", type: "struct driver_size", slow: true },
      DRIVER_SET_SIZE: { kind: "write", type: "struct driver_size" },
      DRIVER_RESET: { returns: "fd" },
      DRIVER_GET: { returns: "fd", wait: "readable" }
    }
  })
  yield* drivesPty(source)
})

// The fixture is never generated again: it stands for what users have stored.
needs().live("a stored module of format 1 still type-checks and works", function* () {
  yield* drivesPty(Fs.readFileSync(Path.join(import.meta.dirname, "format1.txt"), "utf8"))
})

live("filters choose names, and needed structs come along", function* () {
  const included = yield* Bindings.generate({ headers: ["linux/input.h"], include: ["EVIOCGID", /^EV_(KEY|REL)$/g] })
  expect(included).toMatchObject({
    constants: ["EV_KEY", "EV_REL"],
    layouts: ["input_id"],
    ioctls: ["EVIOCGID"],
    untranslated: []
  })
  const excluded = yield* Bindings.generate({ headers, exclude: [/^(?!DRIVER_MINUS)/] })
  expect(excluded.source).toMatch(/\.\n\n\/\/ Constants\n\nexport const DRIVER_MINUS = -5\n$/)
})

live("a header's own includes are translated, and its prelude is not", function* () {
  const at = yield* folder
  Fs.mkdirSync(at("include"))
  Fs.writeFileSync(at("include/part.h"), "#define PART 1")
  Fs.writeFileSync(at("first.h"), "#define FIRST 2\ntypedef int number;")
  Fs.writeFileSync(at("main.h"), "#include <stddef.h>\n#include <part.h>\nstruct main { number n[FIRST]; };")
  const options = { headers: [at("main.h")], includeDirs: [at("include")], prelude: [at("first.h")] }
  expect(yield* Bindings.generate(options)).toMatchObject({ constants: ["PART"], layouts: ["main"], untranslated: [] })
})

live("a file name stays text, and a header may come from Windows", function* () {
  const header = (yield* folder)(`it's "é" \\ $(false)\nthrow 1\u2028throw 2.h`)
  Fs.writeFileSync(header, "\ufeff#define A \\\r\n 1\r\nstruct b { int __proto__; };\r\n")
  const { A, b } = yield* load(yield* Bindings.generate({ headers: [header] }))
  expect([A, Object.keys((b as Layout.Struct<{}>).fields)]).toEqual([1, ["__proto__"]])
})

needs().live("without a compiler, the error says that one is needed", function* () {
  expect(yield* failure({ compiler: "no-such-compiler" })).toMatch(
    /^CompilerNotFound: .*needs a C compiler.*no-such-compiler/
  )
})

live("a header that does not compile is reported in the compiler's words", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("bad.h"), "\nstruct bad { nothing x; };")
  Fs.writeFileSync(at("wide.h"), Buffer.from("\ufeff#define A 1\n", "utf16le"))
  expect(yield* failure({ headers: [at("bad.h")] })).toMatch(/^CompileError: .*\n(.*\n)?.*bad\.h:2:.*unknown type name/)
  expect(yield* failure({ headers: [at("wide.h")] })).toMatch(/^CompileError: .*UTF-16/s)
  expect(yield* failure({ headers: ["no/such.h"] })).toMatch(/^CompileError: .*no\/such\.h/s)
  expect(yield* failure({ compiler: "true" })).toMatch(/^CompileError: /)
})

live("an option that does not fit the header is refused by name", function* () {
  const cases: Array<[Partial<Bindings.Options>, string]> = [
    [{ headers: [] }, "at least one header"],
    [{ defines: { A: "1\n#error" } }, `"A"`],
    [{ include: ["DRIVER_MISSING"] }, "DRIVER_MISSING"],
    [{ flags: { F: ["DRIVER_NAME"] } }, "DRIVER_NAME"],
    [{ fields: { "driver_config.nmae": "bytes" } }, "driver_config.nmae"],
    [{ fields: { "driver_config.flags": "pointer" } }, "driver_config.flags"],
    [{ fields: { "driver_list.ids": { count: "length" } } }, "length"],
    [{ ioctls: { DRIVER_RESET: { returns: "string" } } }, "string"],
    [{ ioctls: { DRIVER_RESET: { wait: true } } }, "wait"],
    [{ ioctls: { DRIVER_RESET: { retruns: "fd" } } }, "retruns"],
    [{ inclde: [] }, "inclde"],
    [{ ioctls: { DRIVER_GET: { kind: "writeValue" } } }, "DRIVER_GET"],
    [{ ioctls: { DRIVER_GET_SIZE: { kind: "read" } } }, "DRIVER_GET_SIZE"],
    [{ ioctls: { DRIVER_GET_SIZE: { kind: "read", type: "struct nothing" } } }, "struct nothing"]
  ]
  for (const [options, named] of cases) expect(yield* failure(options)).toMatch(new RegExp(`^OptionError: .*${named}`))
})

live("ioctls give their return values, wait, and take by value what the kernel does", function* () {
  const bindings = yield* Bindings.generate({
    headers: ["linux/nsfs.h", "linux/sched.h", "linux/if_tun.h", "linux/videodev2.h"],
    include: ["CLONE_NEWUTS", "NS_GET_NSTYPE", "TUNSETPERSIST", "TUNSETSNDBUF"],
    ioctls: {
      NS_GET_USERNS: { returns: "fd" },
      TUNSETOWNER: { kind: "write" },
      VIDIOC_DQBUF: { wait: "readable", returns: "number", slow: undefined }
    }
  })
  const { CLONE_NEWUTS, NS_GET_NSTYPE, NS_GET_USERNS, TUNSETOWNER, TUNSETPERSIST } = yield* load(bindings)
  const uts = yield* Sys.open("/proc/self/ns/uts")
  expect(yield* NS_GET_NSTYPE(uts)).toBe(CLONE_NEWUTS)
  expect((yield* Sys.fstat(yield* NS_GET_USERNS(uts))).ino).toBe(
    Fs.statSync("/proc/self/ns/user", { bigint: true }).ino
  )
  expect([TUNSETPERSIST.kind, TUNSETOWNER.kind]).toEqual(["writeValue", "write"])
  expect(bindings.source).toMatch(/writeReadCmdRet\(.*"VIDIOC_DQBUF", wait: "readable"/)
  expect(bindings.source.match(/\w+(?= = .* \/\/ .*writeValue)/g)).toEqual(["TUNSETSNDBUF"])
})
