import * as Fs from "node:fs"
import type { Fd } from "../../../Fd.ts"
import type { Flags } from "../../../Flags.ts"
import * as C from "../../../generated/io/defs.ts"
import { O_ACCMODE, O_NONBLOCK, O_RDWR } from "../../../generated/io/flags.ts"
import * as Name from "../../../Name.ts"
import type { Raw } from "../../backend.ts"
import * as Check from "../../check.ts"
import { inheritable, share } from "../../description.ts"
import { type Descriptor, descriptorOf, owned } from "../../descriptor.ts"
import { invoke, type KernelImpl } from "../../kernel.ts"
import { signature } from "../../signature.ts"
import { close, fcntl } from "../../signatures.ts"
import type { Mode } from "../types.ts"
import { record } from "./params.ts"

/**
 * One step that a child takes before its program starts. Numbers are the child's descriptors; an `Fd` is one of ours.
 * `Open` implies no flags, so a session leader that opens a terminal gets it as its controlling one.
 */
export type FileAction =
  | {
      readonly _tag: "Open"
      readonly fd: number
      readonly path: Name.Name
      readonly flags?: Flags<"O"> | undefined
      readonly mode?: Mode | undefined
    }
  | { readonly _tag: "Dup2"; readonly from: Fd | number; readonly to: number }
  | { readonly _tag: "Close"; readonly fd: number }
  | { readonly _tag: "Chdir"; readonly path: Name.Name }

const adding = (name: string, params: Parameters<typeof signature>[2]) =>
  signature("posix_spawn", "libc", params, { as: `posix_spawn_file_actions_${name}`, fails: "code" })

const Native = {
  Open: adding("addopen", { actions: "pointer", fd: "integer", path: "pointer", flags: "integer", mode: "integer" }),
  Dup2: adding("adddup2", { actions: "pointer", fd: "integer", newfd: "integer" }),
  Close: adding("addclose", { actions: "pointer", fd: "integer" }),
  Chdir: adding("addchdir_np", { actions: "pointer", path: "pointer" })
}

/** An action that was checked. */
export interface Step {
  readonly _tag: FileAction["_tag"]
  /** The descriptor of ours that goes before `args`. */
  readonly source?: Descriptor
  readonly args: ReadonlyArray<Raw>
  /** The child's descriptors that it names. */
  readonly numbers: ReadonlyArray<number>
}

const MAX_ACTIONS = 65536

const checkAction = (name: string, action: FileAction): Step => {
  const number = (field: string, value: unknown): number => Check.integer(`${name}.${field}`, value, 0, 2 ** 31 - 2)
  const { _tag } = record(name, action)
  switch (action._tag) {
    case "Open": {
      const { mode = 0o666 } = action
      const bits = Check.mode(`${name}.mode`, mode)
      const numbers = [number("fd", action.fd)]
      const flags = Check.flags(`${name}.flags`, action.flags)
      return { _tag, numbers, args: [...numbers, Check.cString(`${name}.path`, action.path), flags, bits] }
    }
    case "Dup2": {
      const numbers = [number("to", action.to)]
      if (typeof action.from !== "number") {
        return { _tag, numbers, args: numbers, source: descriptorOf(`${name}.from`, action.from) }
      }
      numbers.unshift(number("from", action.from))
      return { _tag, numbers, args: numbers }
    }
    case "Close":
      return { _tag, numbers: [number("fd", action.fd)], args: [action.fd] }
    case "Chdir":
      return { _tag, numbers: [], args: [Check.cString(`${name}.path`, action.path)] }
    default:
      return Check.refuse(`${name}._tag`, "Open, Dup2, Close or Chdir", _tag)
  }
}

export const checkActions = (actions: ReadonlyArray<FileAction>): Array<Step> =>
  Array.from(Check.list("actions", actions, MAX_ACTIONS), (action, index) =>
    checkAction(`actions[${index}]`, action as FileAction)
  )

/** The paths of the opens that would wait if they met a FIFO, as this process sees them. `actions` must be checked. */
export const waitingOpens = (actions: ReadonlyArray<FileAction>): Array<string> => {
  let folder = ""
  return actions.flatMap((action) => {
    if (action._tag !== "Open" && action._tag !== "Chdir") return []
    const given = Name.decode(Name.encode(action.path))
    const path = given.startsWith("/") ? given : folder + given
    if (action._tag === "Chdir") {
      folder = `${path}/`
      return []
    }
    const flags = Check.flags("flags", action.flags)
    return (flags & O_NONBLOCK) !== 0 || (flags & O_ACCMODE) === O_RDWR ? [] : [path]
  })
}

const STANDARD = [C.STDIN_FILENO, C.STDOUT_FILENO, C.STDERR_FILENO]

/** The descriptors that other code has left inheritable. */
const strays = (kernel: KernelImpl): Array<number> => {
  try {
    return Fs.readdirSync("/proc/self/fd")
      .map(Number)
      .filter((number) => !STANDARD.includes(number) && owned[number] !== true && !inheritable.has(number))
      .filter((number) => invoke(kernel, fcntl, [number, C.F_GETFD, 0]) === 0)
  } catch {
    return []
  }
}

// Node makes a piped standard stream non-blocking when it first uses it, and most programs fail on `EAGAIN`. Its own
// `spawn` takes the flag off again too.
const makeBlocking = (kernel: KernelImpl, number: number): number => {
  const flags = invoke(kernel, fcntl, [number, C.F_GETFL, 0])
  return flags > 0 && (flags & O_NONBLOCK) !== 0 ? invoke(kernel, fcntl, [number, C.F_SETFL, flags & ~O_NONBLOCK]) : 0
}

/** Puts `steps` in a `posix_spawn_file_actions_t`, and runs `spawn` unless that fails. A negative result is an errno. */
export const withSteps = (
  kernel: KernelImpl,
  list: Uint8Array,
  steps: ReadonlyArray<Step>,
  spawn: () => number
): number => {
  const named = new Set([...STANDARD, ...steps.flatMap((step) => step.numbers)])
  const copies: Array<number> = []
  // The caller cannot know our numbers, so a source whose number an action names is passed under one that none does.
  const clear = (number: number): number => {
    let copy = number
    while (named.has(copy)) {
      copy = invoke(kernel, fcntl, [number, C.F_DUPFD_CLOEXEC, copy === number ? 0 : copy + 1])
      if (copy >= 0) copies.push(copy)
    }
    return copy
  }
  const add = (tag: Step["_tag"], args: ReadonlyArray<Raw>): number => invoke(kernel, Native[tag], [list, ...args])
  const give = (number: number, to: ReadonlyArray<Raw>): number => {
    const from = clear(number)
    return from < 0 ? from : add("Dup2", [from, ...to])
  }
  let result = 0
  try {
    // Node makes its standard streams close-on-exec.
    for (const number of STANDARD) {
      if (invoke(kernel, fcntl, [number, C.F_GETFD, 0]) > 0) result ||= give(number, [number])
    }
    for (const { _tag, args, source } of steps) {
      result ||= source === undefined ? add(_tag, args) : share(source) || give(source.number, args)
    }
    const targets = new Set(steps.map((step) => step.numbers.at(-1)))
    const passed = steps.flatMap(({ _tag, numbers, source }) => (_tag === "Dup2" ? [source?.number ?? numbers[0]] : []))
    for (const number of STANDARD) {
      if (!targets.has(number) || passed.includes(number)) result ||= makeBlocking(kernel, number)
    }
    for (const number of strays(kernel)) if (!targets.has(number)) add("Close", [number])
    return result || spawn()
  } finally {
    for (const copy of copies) invoke(kernel, close, [copy])
  }
}
