import * as Fs from "node:fs"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { Effect, FileSystem, Layer } from "effect"
import { LinuxFileSystem } from "effect-linux/platform"

const service = (layer) =>
  Effect.flatMap(Layer.build(layer), (context) => Effect.provide(FileSystem.FileSystem, context))

export const linuxFs = service(LinuxFileSystem.layer)
export const nodeFs = service(NodeFileSystem.layer)

export const bytes = (text) => new TextEncoder().encode(text)

/** A result, or all that a program would tell an error by. */
export const outcome = (effect) =>
  Effect.match(effect, {
    onSuccess: (value) => value,
    onFailure: ({ reason }) => ({
      failed: reason._tag,
      method: `${reason.module}.${reason.method}`,
      subject: typeof reason.pathOrDescriptor === "number" ? "fd" : reason.pathOrDescriptor
    })
  })

/** A tree as node:fs sees it. */
export const snapshot = (path) => {
  const status = Fs.lstatSync(path)
  const about = `${status.mode.toString(8)} ${status.uid}:${status.gid}`
  if (status.isSymbolicLink()) return `-> ${Fs.readlinkSync(path)}`
  if (status.isFile()) return `${about} ${status.nlink} ${Fs.readFileSync(path, "latin1")}`
  if (!status.isDirectory()) return about
  return Object.fromEntries([[".", about], ...Fs.readdirSync(path).map((name) => [name, snapshot(`${path}/${name}`)])])
}

/** Runs a scenario on each implementation, in turn and in the same empty folder. Gives what it saw and what it left. */
export const onBoth = Effect.fnUntraced(function* (root, scenario) {
  const results = []
  for (const implementation of [linuxFs, nodeFs]) {
    Fs.mkdirSync(root)
    const seen = []
    const see = (effect, label = "") =>
      Effect.tap(outcome(effect), (value) => Effect.sync(() => seen.push([label, value])))
    const fs = yield* implementation
    yield* Effect.scoped(Effect.gen(() => scenario(fs, (name) => `${root}/${name}`, see)))
    results.push({ seen, left: snapshot(root) })
    Fs.rmSync(root, { recursive: true })
  }
  return results
})
