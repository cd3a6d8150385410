import * as Fs from "node:fs"
import { Effect } from "effect"
import { expect } from "vitest"
import { folder, seeded } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { bytes, onBoth } from "./support.ts"

const flags = ["r", "r+", "w", "wx", "w+", "wx+", "a", "ax", "a+", "ax+"]
const stable = ({ mode, nlink, size, type }) => ({ mode, nlink, type, size: type === "Directory" ? 0 : size })

const isThere = (path) => {
  try {
    return Boolean(Fs.lstatSync(path))
  } catch {
    return false
  }
}

const sequence = (seed) =>
  function* (fs, at, see) {
    const random = seeded(seed * 7919)
    const pick = (items) => items[random(items.length)]
    const coin = () => random(2) === 0
    // Links only lead downwards, so nothing leaves the folder and no listing runs in a ring.
    const name = () => Array.from({ length: pick([1, 1, 1, 2, 2, 3]) }, () => pick(["a", "b", "é"])).join("/")
    const path = () => at(name()) + (random(15) === 0 ? "/" : "")
    const data = () => bytes("0123456789".slice(random(11)))
    const files = []
    const withFile = (use) => () => (files.length === 0 ? Effect.void : use(pick(files.slice(-3))))
    const position = () => (random(4) === 0 ? { position: BigInt(random(12) - 1) } : undefined)
    const calls = {
      access: () => [path(), { readable: coin(), writable: coin() }],
      chmod: () => [path(), pick([0o700, 0o755, 0o100777])],
      // If both paths are bad, Node reports whichever of two threads ends first.
      copy: (from = path(), to = path()) => [
        from,
        isThere(from) ? to : at("c"),
        { overwrite: coin(), preserveTimestamps: coin() }
      ],
      copyFile: () => [path(), path()],
      exists: () => [path()],
      glob: () => [pick(["**", "*/a", "**/b"]), { root: at("") }],
      link: () => [path(), path()],
      lstat: () => [path()],
      makeDirectory: () => [path(), { recursive: coin(), mode: pick([undefined, 0o700]) }],
      open: () => [path(), { flag: pick(flags), noFollow: coin() }],
      readDirectory: () => [coin() ? at("") : path(), { recursive: coin() }],
      readDirectoryEntries: () => [path()],
      readFile: () => [path()],
      readLink: () => [path()],
      realPath: () => [path()],
      remove: () => [path(), { recursive: coin(), force: coin() }],
      rename: () => [path(), path()],
      stat: () => [path()],
      symlink: () => [name(), path()],
      truncate: () => [path(), pick([undefined, -1, 3, 20])],
      writeFile: () => [
        path(),
        data(),
        { flag: pick([undefined, undefined, ...flags]), mode: pick([undefined, 0o600]) }
      ]
    }
    const shown = {
      stat: stable,
      lstat: stable,
      glob: (names) => names.toSorted(),
      makeDirectory: () => undefined,
      open: (file) => files.push(file)
    }
    const onFiles = [
      (file) => file.write(data()),
      (file) => file.writeAll(data()),
      (file) => file.readAlloc(random(8), position()),
      (file, into = new Uint8Array(random(8))) => Effect.map(file.read(into, position()), (count) => [count, into]),
      (file) => file.seek(BigInt(random(12) - 3), pick(["start", "current"])),
      (file) => file.truncate(pick([undefined, 2, 15])),
      (file) => Effect.map(file.stat, stable)
    ]
    for (let step = 0; step < 150; step++) {
      if (random(4) === 0) {
        const index = random(onFiles.length)
        yield* see(withFile(onFiles[index])(), `file ${index}`)
      } else {
        const method = pick([...Object.keys(calls), "makeDirectory", "makeDirectory", "writeFile", "copy"])
        const args = calls[method]()
        yield* see(Effect.map(fs[method](...args), shown[method] ?? ((value) => value)), method + JSON.stringify(args))
      }
    }
  }

for (let seed = 1; seed <= 25; seed++) {
  live(`random operations give what NodeFileSystem gives (seed ${seed})`, function* () {
    const [ours, nodes] = yield* onBoth((yield* folder)("root"), sequence(seed))
    ours.seen.forEach((step, index) => expect(step).toStrictEqual(nodes.seen[index]))
    expect(ours.left).toEqual(nodes.left)
    expect(ours.seen.filter(([, result]) => result?.failed === undefined).length).toBeGreaterThan(20)
  })
}
