import * as Fs from "node:fs"
import { Effect, type Scope } from "effect"
import { compile } from "../../support/fixtures.ts"
import { command, file, gcc, type Requirement } from "../../support/requirements.ts"

export const sysfs: Requirement = file("/sys/class/mem/zero")

export const libudev: Requirement = command("libudev.so.1", "sh", "-c", "/sbin/ldconfig -p | grep -q libudev.so.1")

/** What each layer needs. */
export const needed = { layer: [sysfs], layerLibudev: [sysfs, libudev] } as const

export const compiler: Requirement = gcc("libudev.h")

export const witness: Effect.Effect<string, never, Scope.Scope> = Effect.suspend(() =>
  compile(Fs.readFileSync(new URL("witness.c", import.meta.url), "utf8"), "-ludev")
)

/** Other tests make loop devices meanwhile, so a comparison of the whole machine gets several tries. */
export const eventually = <A, E, R>(check: Effect.Effect<A, E, R>, tries = 8): Effect.Effect<A, E, R> =>
  tries === 1 ? check : Effect.catchCause(check, () => Effect.delay(eventually(check, tries - 1), 100))
