/**
 * Makes chosen calls fail, or transfer less than they were asked to.
 */
import { Errno, type Kernel } from "@effect-linux/core"
import { Check, checked, type Descriptor, EAGAIN, failure, Refusal, type Signature } from "@effect-linux/core/internal"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { errnoOf } from "./internal/errno.ts"
import { compileTarget, fdsOf, optionsOf, type Target } from "./internal/files.ts"
import { currentStation, type Hook, hook, type Station } from "./internal/hooks.ts"

export type { Target }

/** Which calls a fault hits. Everything that is given must hold. */
export interface Selector extends Target {
  /** The names of calls, as errors have them in `syscall`. Any call by default. */
  readonly call?: string | ReadonlyArray<string> | undefined
  /** Which matching call is the first to be hit, counting from 1. */
  readonly nth?: number | undefined
  /** How many are hit in a row: 1 by default. It can be `Infinity`, except for `EINTR`, which is retried. */
  readonly times?: number | undefined
  /** Lets the scope close without the fault having fired. */
  readonly optional?: boolean | undefined
}

/** Calls, and either the `errno` that they fail with or the `limit` on the bytes that they transfer. */
export type Rule = Selector &
  (
    | { readonly errno: Errno.Info["code"] | number; readonly limit?: undefined }
    | { readonly limit: number; readonly errno?: undefined }
  )

/** A fault that has been injected. */
export interface Fault {
  /** How many calls it has hit. */
  readonly fired: Effect.Effect<number>
}

/** The defect of a scope that closed before its fault had fired. The message lists the calls that were made. */
export class NeverFired extends Data.TaggedError("NeverFired")<{ readonly rule: Rule; readonly message: string }> {}

const MOST_INTERRUPTIONS = 10_000

// The library's own bookkeeping: a wrong answer to one of these would switch off a check for safety.
const HOUSEKEEPING = ["ioctlArena", "ioctlProbe", "retain", "reclaim"]

// The caller of a function that cannot fail would take the errno for a size or an address.
const canFail = ({ fails, name }: Signature): boolean => fails !== "never" && !HOUSEKEEPING.includes(name)

const canBeShort = ({ name, params }: Signature): boolean =>
  /^(p?(read|write)(v2?)?|recv(from)?|send(to|file)?|splice|tee|copy_file_range|getrandom)$/.test(name) &&
  params.some(({ role }) => role === "length" || role === "iovec" || role === "message")

// A read first asks for what is cached, and goes on after a short answer. Without that, one read is one call.
const isTrial = ({ name, symbol }: Signature): boolean => /^p(read|write)v2$/.test(symbol) && name !== symbol

const namesOf = (call: Rule["call"]): ReadonlyArray<unknown> | undefined =>
  call === undefined
    ? undefined
    : Array.from(Array.isArray(call) ? Check.list("call", call, 4096) : [call], (name) =>
        typeof name === "string" ? name : Check.refuse("call", "a name or an array of names", name)
      )

const describe = ({ call, errno, fd, limit, path }: Rule): string =>
  (errno === undefined
    ? `A limit of ${limit} bytes`
    : Option.match(Errno.lookup(errno), { onSome: ({ code }) => code, onNone: () => `Errno ${errno}` })) +
  ` in ${namesOf(call)?.map(Check.show).join(" or ") ?? "any call"}` +
  [path, fd].map((each) => (each === undefined ? "" : ` on ${String(each)}`)).join("")

const arm = (station: Station, rule: Rule): Effect.Effect<Fault, never, Scope.Scope> => {
  optionsOf("rule", rule, ["call", "path", "fd", "nth", "times", "optional", "errno", "limit"])
  if ((rule.errno === undefined) === (rule.limit === undefined)) throw new Refusal("rule needs either errno or limit")
  const result = rule.errno === undefined ? undefined : -errnoOf(rule.errno)
  const limit = rule.limit === undefined ? undefined : Check.integer("limit", rule.limit, 1, Check.MAX_COUNT)
  const nth = Check.integer("nth", rule.nth ?? 1, 1, Number.MAX_SAFE_INTEGER)
  const most = result === failure("EINTR") ? MOST_INTERRUPTIONS : Infinity
  const times = rule.times === most ? most : Check.integer("times", rule.times ?? 1, 1, Math.min(most, 2 ** 53))
  const [names, isTarget] = [namesOf(rule.call), compileTarget(rule)]
  const made = new Set<string>()
  let [matched, fired] = [0, 0]

  const onCall: Hook["onCall"] = (attempt) => {
    const { signature } = attempt
    if (!canFail(signature)) return undefined
    made.add(signature.name)
    if (fired >= times || names?.includes(signature.name) === false) return undefined
    if ((limit !== undefined && !canBeShort(signature)) || !isTarget(attempt)) return undefined
    if (isTrial(signature)) return { result: failure("EOPNOTSUPP") }
    const hit = ++matched >= nth
    if (hit) fired++
    if (hit && result !== undefined) {
      // The descriptor may be ready, in which case no new event would end the wait that follows.
      if (result === EAGAIN) for (const number of fdsOf(attempt)) station.bare.reactor.forget({ number } as Descriptor)
      return { result }
    }
    // An attempt that only leads to a wait is not the call that the program sees.
    const after = (real: number): void => {
      if (real === EAGAIN) [matched, fired] = [matched - 1, fired - Number(hit)]
    }
    return { limit: hit ? limit : undefined, after }
  }

  const neverFired = (): NeverFired => {
    const count = matched === 0 ? "no call matched" : `nth is ${nth}, but only ${matched} matched`
    const message = `${describe(rule)} never fired: ${count}. The calls were: ${[...made].join(", ") || "none"}`
    return new NeverFired({ rule, message })
  }
  return Effect.addFinalizer((exit) =>
    fired > 0 || rule.optional === true || Exit.hasInterrupts(exit) ? Effect.void : Effect.die(neverFired())
  ).pipe(Effect.andThen(hook(station, { stage: "fault", onCall })), Effect.as({ fired: Effect.sync(() => fired) }))
}

/**
 * Injects a fault until the scope closes. A call that fails is not made, except one that frees something, such as
 * `close`. If the fault has not fired by then, the scope dies with `NeverFired`.
 */
export const inject = (rule: Rule): Effect.Effect<Fault, Errno, Kernel | Scope.Scope> =>
  Effect.flatMap(currentStation, (station) => checked({ syscall: "Fault.inject" }, () => arm(station, rule)))

/** `inject` for as long as a layer lasts. */
export const layer = (...rules: ReadonlyArray<Rule>): Layer.Layer<never, Errno, Kernel> =>
  Layer.effectDiscard(Effect.forEach(rules, (rule) => inject(rule)))
