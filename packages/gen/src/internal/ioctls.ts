import { type CType, resolveType } from "./ctypes.ts"
import { OptionError } from "./errors.ts"
import type { Translator } from "./layouts.ts"
import type { Facts } from "./probe.ts"
import { commandLiteral, quote } from "./syntax.ts"

/** How the argument of an ioctl travels, where its number does not say or says wrong. */
export interface IoctlType {
  /** The combinator to use. `signal` passes an integer by value, or nothing. */
  readonly kind?: "signal" | "read" | "write" | "writeRead"
  /** The C type that the argument points to, such as `struct loop_info64`. */
  readonly type?: string
  /** Whether to run it on a thread. */
  readonly slow?: boolean
}

const encoding = ["_IOC_READ", "_IOC_WRITE", "_IOC_DIRSHIFT", "_IOC_SIZESHIFT", "_IOC_SIZEMASK"] as const

const carrying = (type: string): string => `_IOC(0, 0, 0, sizeof(${type}))`

/** What the compiler has to answer before `translateIoctl` can work. */
export const ioctlQuestions = (overrides: ReadonlyArray<IoctlType>): Array<string> => [
  ...encoding,
  ...overrides.flatMap(({ type }) => (type === undefined ? [] : [carrying(type.replace(/\s+/g, " "))]))
]

const argumentOf = (facts: Facts, expression: string): CType | undefined => {
  const answer = facts.answers.get(expression)!
  return "reason" in answer || answer.argument === undefined ? undefined : resolveType(answer.argument)
}

/** The source of a typed ioctl, or the reason why there is none. */
export const translateIoctl = (
  facts: Facts,
  translator: Translator,
  name: string,
  override: IoctlType = {}
): { readonly text: string } | { readonly reason: string } => {
  const refuse = (problem: string) => new OptionError({ message: `The ioctl ${name} ${problem}` })
  const answer = facts.answers.get(name)!
  if ("reason" in answer || typeof answer.value !== "number") throw refuse("is not a number")
  const command = answer.value
  const constant = (wanted: (typeof encoding)[number]) => Number(facts.answers.get(wanted)!.value)
  const direction = command >>> constant("_IOC_DIRSHIFT")
  const size = (command >>> constant("_IOC_SIZESHIFT")) & constant("_IOC_SIZEMASK")
  const reads = (direction & constant("_IOC_READ")) !== 0
  const writes = (direction & constant("_IOC_WRITE")) !== 0
  const kind = override.kind ?? (reads ? (writes ? "writeRead" : "read") : writes ? "write" : "signal")
  if (!["signal", "read", "write", "writeRead"].includes(kind)) throw refuse(`cannot have the kind ${quote(kind)}`)
  const options = `{ name: ${quote(name)}${override.slow ? ", slow: true" : ""} }`
  if (kind === "signal") {
    if (override.type !== undefined) throw refuse("has a type, so it needs the kind read, write or writeRead")
    return { text: `Ioctl.signalCmd(${commandLiteral(command)}, ${options})` }
  }

  const type = argumentOf(facts, override.type === undefined ? name : carrying(override.type.replace(/\s+/g, " ")))
  if (override.type !== undefined) {
    if (!type?.size) throw refuse(`cannot take ${quote(override.type)}, which is not a complete C type`)
  } else if (type?.kind === "scalar" && /pointer$/i.test(type.layout)) {
    return {
      reason: "its number has the size of a pointer, which leaves its argument unclear; only the number is here"
    }
  } else if (type === undefined && size === 0) {
    if (override.kind !== undefined) throw refuse("needs a type, as its number has no size")
    return { reason: "its number has a direction but no size; only the number is here" }
  }
  const layout = type ? translator.layout(type, name).text : `Layout.bytes(${size})`
  return { text: `Ioctl.${kind}Cmd(${commandLiteral(command)}, ${layout}, ${options})` }
}
