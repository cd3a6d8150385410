import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { eagerly, hasHeadroom, isDone, type Running, Step } from "./step.ts"

/** Something to give back. A failure to do so is a defect when a scope asks for it. */
export interface Resource {
  release(): Effect.Effect<void, unknown>
}

/**
 * Holds what one call creates, on behalf of the caller's scope. It joins the scope before the call is made, and a
 * resource joins it in the same step as the call returns. So a call can wait, and be interrupted at any point, with no
 * moment in which a resource has no owner.
 */
export class Owner {
  readonly scope: Scope.Closeable
  private resources: Array<Resource> = []
  private acquiring = true
  private leaving = false

  constructor(parent: Scope.Scope) {
    this.scope = Scope.forkUnsafe(parent)
  }

  add(resource: Resource): void {
    this.resources.push(resource)
  }

  /** Forgets a resource that was released early, so that a long-lived scope does not grow. */
  remove(resource: Resource): void {
    const index = this.resources.indexOf(resource)
    if (index === -1) return
    this.resources.splice(index, 1)
    if (this.resources.length === 0 && !this.acquiring) this.leaveScope()
  }

  /** Releases everything, last to first, whatever fails. */
  releaseAll(): Effect.Effect<void> {
    const last = this.resources.pop()
    if (last === undefined) return Effect.void
    const outcome = last.release()
    const released = outcome === Effect.void ? Effect.void : Effect.orDie(outcome)
    if (this.resources.length === 0) return released
    return Effect.onExit(released, () => this.releaseAll())
  }

  /** Ends an acquisition that succeeded, and tells whether there is something to keep and a scope to keep it in. */
  keep(): boolean {
    this.acquiring = false
    return this.resources.length > 0 && this.scope.state._tag !== "Closed"
  }

  /** Ends the acquisition. What it made goes at once if it failed, or if the scope closed meanwhile. */
  settle(succeeded: boolean): Effect.Effect<void> | undefined {
    if (this.keep() && succeeded) return undefined
    this.leaveScope()
    return this.releaseAll()
  }

  finalize(): Effect.Effect<void> {
    return this.leaving ? Effect.void : this.releaseAll()
  }

  // Closing its scope is the only way off the parent's list of finalizers.
  private leaveScope(): void {
    this.leaving = true
    void Scope.closeUnsafe(this.scope, Exit.void)
  }
}

class Owning<A, E, R> extends Step<A, E, R | Scope.Scope> {
  declare private readonly body: (owner: Owner, fiber: Running) => Effect.Effect<A, E, R>

  constructor(body: (owner: Owner, fiber: Running) => Effect.Effect<A, E, R>) {
    super()
    this.body = body
  }

  run(fiber: Running): Effect.Effect<A, E, R> {
    const owner = new Owner(Context.getUnsafe(fiber.context, Scope.Scope))
    const joined = Scope.addFinalizerExit(owner.scope, () => owner.finalize())
    const settled = (rest: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
      Effect.onExitPrimitive(rest, (exit) => owner.settle(exit._tag === "Success"))
    if (!hasHeadroom(fiber)) return settled(Effect.flatMap(joined, () => this.body(owner, fiber)))
    // Nothing can interrupt the next few operations, so a call that is done at once needs no handler around it.
    return Effect.flatMap(joined, () => {
      try {
        const rest = eagerly(this.body(owner, fiber), fiber)
        return isDone(rest) && owner.keep() ? rest : settled(rest)
      } catch (thrown) {
        return settled(Effect.die(thrown))
      }
    })
  }
}

/** Runs an acquisition whose resources belong to the caller's scope. `body` stays interruptible. */
export const owning = <A, E, R>(
  body: (owner: Owner, fiber: Running) => Effect.Effect<A, E, R>
): Effect.Effect<A, E, R | Scope.Scope> => new Owning(body)
