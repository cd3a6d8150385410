import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"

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
    const released = Effect.orDie(last.release())
    if (this.resources.length === 0) return released
    return Effect.onExit(released, () => this.releaseAll())
  }

  /** Ends the acquisition. What it made goes at once if it failed, or if the scope closed meanwhile. */
  settle(succeeded: boolean): Effect.Effect<void> | undefined {
    this.acquiring = false
    if (succeeded && this.resources.length > 0 && this.scope.state._tag !== "Closed") return undefined
    this.leaveScope()
    return this.releaseAll()
  }

  private leaveScope(): void {
    // Closing takes it off its parent's list at once. The finalizer that comes back is dropped without running.
    void Scope.closeUnsafe(this.scope, Exit.void)
  }
}

/** Runs an acquisition whose resources belong to the caller's scope. `body` stays interruptible. */
export const owning = <A, E, R>(body: (owner: Owner) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R | Scope.Scope> =>
  Effect.withFiber((fiber) => {
    const owner = new Owner(Context.getUnsafe(fiber.context, Scope.Scope))
    return Effect.onExitPrimitive(
      Effect.flatMap(
        Scope.addFinalizerExit(owner.scope, () => Effect.suspend(() => owner.releaseAll())),
        () => body(owner)
      ),
      (exit) => owner.settle(exit._tag === "Success")
    )
  })
