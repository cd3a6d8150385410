/**
 * Making directories, and temporary files.
 */
import { Buffer } from "node:buffer"
import * as Os from "node:os"
import * as Path from "node:path"
import { Errno, type Kernel, Sys } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import type { PlatformError } from "effect/PlatformError"
import { writeFile } from "./contents.ts"
import { attempt, withPath } from "./errors.ts"
import { remove } from "./remove.ts"
import { isDirectory } from "./tree.ts"

type Creation = Effect.Effect<void, Errno, Kernel>

const ensure = (path: string, mode: number, last: boolean): Creation =>
  Effect.catch(Sys.mkdir(path, mode), (error) => {
    if (["ENOENT", "ENOTDIR", "EACCES", "EPERM"].includes(error._tag)) return Effect.fail(error)
    return Effect.flatMap(isDirectory(Sys.stat(path)), (found) => {
      if (found) return Effect.void
      if (error._tag !== "EEXIST") return Effect.fail(error)
      // The status is asked again for its error, which is what Node gives for a link that leads nowhere.
      return last
        ? Effect.andThen(Sys.stat(path), Effect.fail(error))
        : Effect.fail(Errno.make("ENOTDIR", { syscall: "mkdir", path }))
    })
  })

/** Makes a directory and its missing parents. */
export const makeDirectories = (path: string, mode: number = 0o777, last: boolean = true): Creation =>
  Effect.catchTag(ensure(path, mode, last), "ENOENT", (error) => {
    const slash = path.lastIndexOf("/")
    if (slash <= 0 || error.syscall !== "mkdir") return Effect.fail(error)
    return Effect.andThen(makeDirectories(path.slice(0, slash), mode, false), ensure(path, mode, last))
  })

export interface TempOptions {
  readonly directory?: string | undefined
  readonly prefix?: string | undefined
  readonly suffix?: string | undefined
}

type Temporary = Effect.Effect<string, PlatformError, Kernel>

const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

// Not the `Random` service: a seeded one would make the names predictable.
const random = (): Uint8Array => crypto.getRandomValues(new Uint8Array(6))

const mkdtemp = (start: string): Effect.Effect<string, Errno, Kernel> =>
  Effect.retry(
    Effect.suspend(() => {
      const path = start + Array.from(random(), (byte) => LETTERS[byte % LETTERS.length]).join("")
      return Effect.as(Sys.mkdir(path, 0o700), path)
    }),
    { while: (error) => error._tag === "EEXIST", times: 100 }
  )

export const makeTempDirectory = (method: string, options?: TempOptions): Temporary => {
  const prefix = options?.prefix ?? ""
  const make = withPath("mkdir", prefix, () => {
    const directory = typeof options?.directory === "string" ? Path.join(options.directory, ".") : Os.tmpdir()
    const start = prefix === "" ? `${directory}/` : Path.join(directory, prefix)
    return attempt(method, start, mkdtemp(start))
  })
  return attempt(method, prefix, make)
}

export const discard = (method: string, directory: string): Effect.Effect<void, never, Kernel> =>
  Effect.orDie(attempt(method, directory, remove(directory, { recursive: true, force: true })))

/** A file in a temporary directory of its own. */
export const makeTempFile = (method: string, options?: TempOptions): Temporary =>
  Effect.uninterruptible(
    Effect.flatMap(makeTempDirectory(method, options), (directory) => {
      const suffix = options?.suffix ?? ""
      const make = withPath("open", suffix, () => {
        const path = Path.join(directory, Buffer.from(random()).toString("hex") + suffix)
        return Effect.as(attempt("writeFile", path, writeFile(path, new Uint8Array())), path)
      })
      return Effect.onError(attempt(method, directory, make), () => discard(method, directory))
    })
  )
