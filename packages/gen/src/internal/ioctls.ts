import { type CType, resolveType } from "./ctypes.ts"
import { OptionError } from "./errors.ts"
import { isInteger } from "./fieldTypes.ts"
import type { Translator } from "./layouts.ts"
import type { Facts } from "./probe.ts"
import { commandLiteral, quote } from "./syntax.ts"

/** How the argument of an ioctl travels, where its number does not say or says wrong. */
export interface IoctlType {
  /** The combinator to use. `signal` passes an integer by value, or nothing; `writeValue` passes a `type` by value. */
  readonly kind?: "signal" | "writeValue" | "read" | "write" | "writeRead" | undefined
  /** The C type of the argument, such as `struct loop_info64`. */
  readonly type?: string | undefined
  /** Gives the return value too, as a number or as an `Fd` of the scope. A `signal` gives the number anyway. */
  readonly returns?: "number" | "fd" | undefined
  /** Whether to run it on a thread. */
  readonly slow?: boolean | undefined
  /** What to wait for after `EAGAIN`. */
  readonly wait?: "readable" | "writable" | undefined
}

const choices: Record<Exclude<keyof IoctlType, "type">, ReadonlyArray<unknown>> = {
  kind: ["signal", "writeValue", "read", "write", "writeRead"],
  returns: ["number", "fd"],
  slow: [true, false],
  wait: ["readable", "writable"]
}

// The kernel's commands whose numbers say that they point to an int, but whose drivers take the int itself.
const takesValue =
  /^(TUNSET(NOCSUM|DEBUG|PERSIST|OWNER|LINK|GROUP|OFFLOAD)|EVIOC(GRAB|REVOKE|RMFF)|UI_SET_[A-Z]+BIT|FICLONE)$/

const DOUBT = " // If the driver takes the integer itself and not a pointer, give it the kind writeValue."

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
  for (const [key, value] of Object.entries(override)) {
    if (key === "type") continue
    if (!Object.hasOwn(choices, key)) throw refuse(`has no option ${quote(key)}`)
    const allowed = choices[key as keyof typeof choices]
    if (value !== undefined && !allowed.includes(value)) {
      const given = typeof value === "string" ? quote(value) : `a ${typeof value}`
      throw refuse(`needs one of ${allowed.join(", ")} as its ${key}, not ${given}`)
    }
  }
  const answer = facts.answers.get(name)!
  if ("reason" in answer || typeof answer.value !== "number") throw refuse("is not a number")
  const command = answer.value
  const constant = (wanted: (typeof encoding)[number]) => Number(facts.answers.get(wanted)!.value)
  const direction = command >>> constant("_IOC_DIRSHIFT")
  const size = (command >>> constant("_IOC_SIZESHIFT")) & constant("_IOC_SIZEMASK")
  const reads = (direction & constant("_IOC_READ")) !== 0
  const writes = (direction & constant("_IOC_WRITE")) !== 0
  const writing = takesValue.test(name) ? "writeValue" : "write"
  const kind = override.kind ?? (reads ? (writes ? "writeRead" : "read") : writes ? writing : "signal")
  const { returns, slow, wait } = override
  const options = `{ name: ${quote(name)}${slow ? ", slow: true" : ""}${wait ? `, wait: ${quote(wait)}` : ""} }`
  const declaration = (...layout: Array<string>): string => {
    const form = returns !== undefined || kind === "signal" ? "CmdRet" : "Cmd"
    const call = `Ioctl.${kind}${form}(${[commandLiteral(command), ...layout, options].join(", ")})`
    const field = kind === "read" || kind === "writeRead" ? `, "returned"` : ""
    return returns === "fd" ? `Ioctl.returnsFd(${call}${field})` : call
  }
  if (kind === "signal") {
    if (override.type !== undefined) throw refuse("has a type, so it needs a kind other than signal")
    return { text: declaration() }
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
  if (kind === "writeValue") {
    if (type === undefined || !isInteger(type)) throw refuse("needs an integer type to have the kind writeValue")
    if (returns !== undefined) throw refuse("needs the kind signal to take a value and return one")
  }
  const doubtful = kind === "write" && override.kind === undefined && type !== undefined && isInteger(type)
  const layout = type ? translator.layout(type, name).text : `Layout.bytes(${size})`
  return { text: declaration(layout) + (doubtful ? DOUBT : "") }
}
