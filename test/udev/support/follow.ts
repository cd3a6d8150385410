import assert from "node:assert/strict"
import * as Effect from "effect/Effect"
import * as Latch from "effect/Latch"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import type { Udev } from "effect-linux/udev"

/** What a stream has emitted so far. */
export interface Following<A> {
  readonly seen: Array<A>
  /** Closing it stalls the consumer after its next element. */
  readonly gate: Latch.Latch
  /** Waits for a condition. It fails if the stream does, or after a long time. */
  readonly until: (met: (seen: ReadonlyArray<A>) => boolean) => Effect.Effect<void>
}

export const eventually = (met: () => boolean, shown: () => string = () => ""): Effect.Effect<void> =>
  Effect.gen(function* () {
    for (const deadline = performance.now() + 40_000; !met(); yield* Effect.sleep(5)) {
      if (performance.now() > deadline) assert.fail(`Never true: ${met}\n${shown()}`)
    }
  })

export const follow = <A, E, R>(stream: Stream.Stream<A, E, R>): Effect.Effect<Following<A>, never, R | Scope.Scope> =>
  Effect.gen(function* () {
    const seen: Array<A> = []
    const gate = Latch.makeUnsafe(true)
    const fiber = yield* Effect.forkScoped(Stream.runForEach(stream, (item) => (seen.push(item), gate.await)))
    const until: Following<A>["until"] = (met) =>
      eventually(
        () => (assert.equal(fiber.pollUnsafe(), undefined), met(seen)),
        () => `${met}\n${JSON.stringify(seen.slice(-3))}`
      )
    return { seen, gate, until }
  })

type Item = Udev.Change | Udev.Event | Udev.Overflow

/** Such as `"Added tun0"`, `"Moved tun0 tun1"` or `"change tun1"`. */
export const brief = (item: Item): string =>
  [
    item._tag === "Event" ? item.action : item._tag,
    ...(item._tag === "Moved" ? [item.oldSyspath.split("/").at(-1)] : []),
    ...("device" in item ? [item.device.sysname] : [])
  ].join(" ")

export const saw =
  (line: string, times = 1) =>
  (seen: ReadonlyArray<Item>): boolean =>
    seen.filter((item) => brief(item) === line).length >= times

/** The sorted syspaths that changes add up to. It throws at one that contradicts those before it. */
export const replay = (changes: ReadonlyArray<Udev.Change>): Array<string> => {
  const present = new Set<string>()
  for (const change of changes) {
    if (change._tag === "Synced") continue
    const before = change._tag === "Moved" ? change.oldSyspath : change.device.syspath
    assert.equal(present.delete(before), change._tag !== "Added", brief(change))
    assert.ok(!present.has(change.device.syspath), brief(change))
    if (change._tag !== "Removed") present.add(change.device.syspath)
  }
  return [...present].sort()
}
