import { once } from "node:events"
import * as Fs from "node:fs"
import { isMainThread, parentPort, Worker } from "node:worker_threads"
import * as Effect from "effect/Effect"
import { Kernel, O_DIRECTORY, Sys } from "effect-linux/core"
import { tagOf } from "../../../support/fixtures.ts"

const both = Effect.map(Sys.getcwd(), (path) => [path, process.cwd()])

const main = Effect.gen(function* () {
  const [worker] = yield* Effect.promise(() =>
    once(new Worker(new URL(import.meta.url), { execArgv: ["--conditions=effect-linux-source"] }), "message")
  )
  process.cwd()
  const chdir = yield* Effect.andThen(Sys.chdir(process.argv[2]!), both)
  const fchdir = yield* Effect.andThen(Effect.flatMap(Sys.open("inner", O_DIRECTORY), Sys.fchdir), both)
  process.umask(0o027)
  const previous = yield* Sys.umask(0o077)
  Fs.mkdirSync("../masked")
  const umask = [previous, Fs.statSync("../masked").mode & 0o777]
  Fs.rmdirSync("../inner")
  const failures = [
    yield* tagOf(Sys.chdir("/no/such/folder")),
    yield* tagOf(Sys.fchdir(yield* Sys.memfd_create("file"))),
    yield* tagOf(Sys.umask(0o1000)),
    yield* tagOf(Sys.getcwd())
  ]
  console.log(JSON.stringify({ chdir, fchdir, umask, failures, worker }))
})

if (isMainThread) await Effect.runPromise(main.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
else parentPort!.postMessage(await Effect.runPromise(Effect.provide(tagOf(Sys.chdir("/")), Kernel.layer)), [])
