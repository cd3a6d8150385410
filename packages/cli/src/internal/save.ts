/**
 * Saves generated files whole or not at all.
 */
import { randomUUID } from "node:crypto"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { Errno } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { Mistake, quote } from "./output.ts"

const statusOf = (path: string): Fs.BigIntStats | undefined => {
  try {
    return Fs.statSync(path, { bigint: true })
  } catch {
    return undefined
  }
}

const refusal = (path: string, reason: string): Mistake =>
  new Mistake({ message: `Cannot write ${quote(path)}: ${reason}` })

/** Writes a file's new text beside it, and gives the step that puts it in place. */
const stage = (path: string, text: string, inputs: ReadonlyArray<string>, drafts: Array<string>): (() => void) => {
  const old = statusOf(path)
  if (old !== undefined) {
    if (inputs.map(statusOf).some((input) => input?.dev === old.dev && input.ino === old.ino)) {
      throw refusal(path, "it is the input")
    }
    if (!old.isFile()) throw refusal(path, "it is not a regular file")
    Fs.accessSync(path, Fs.constants.W_OK)
  }
  const target = old === undefined ? path : Fs.realpathSync(path)
  const draft = Path.join(Path.dirname(target), `.${randomUUID()}.tmp`)
  const fd = Fs.openSync(draft, "wx")
  drafts.push(draft)
  try {
    if (old !== undefined) Fs.fchmodSync(fd, Number(old.mode) & 0o777)
    Fs.writeFileSync(fd, text)
    Fs.fsyncSync(fd)
  } finally {
    Fs.closeSync(fd)
  }
  return () => Fs.renameSync(draft, target)
}

/** Replaces the files once all their texts are written, unless one is among `inputs`. Nothing interrupts it. */
export const save = (
  files: ReadonlyArray<readonly [path: string, text: string]>,
  inputs: ReadonlyArray<string>
): Effect.Effect<void, Mistake> =>
  Effect.suspend(() => {
    const drafts: Array<string> = []
    let current = ""
    try {
      const steps = files.map(([path, text]) => [path, stage((current = path), text, inputs, drafts)] as const)
      for (const [path, commit] of steps) {
        current = path
        commit()
      }
      return Effect.void
    } catch (thrown) {
      for (const draft of drafts) Fs.rmSync(draft, { force: true })
      if (thrown instanceof Mistake) return Effect.fail(thrown)
      const { code = "", message } = thrown as NodeJS.ErrnoException
      return Effect.fail(refusal(current, Option.getOrUndefined(Errno.lookup(code))?.description ?? message))
    }
  })
