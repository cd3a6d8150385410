import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { AT_FDCWD, FAN_CLASS_CONTENT, FAN_DENY, FAN_MARK_ADD, FAN_OPEN_PERM, Kernel, Sys } from "effect-linux/core"

const path = process.argv[2]!

const program = Effect.gen(function* () {
  const group = yield* Sys.fanotify_init(FAN_CLASS_CONTENT)
  yield* Sys.fanotify_mark(group, FAN_MARK_ADD, FAN_OPEN_PERM, AT_FDCWD, path)
  yield* Effect.forkChild(
    Stream.runForEach(Sys.fanotifyStream(group), (event) =>
      event._tag === "Permission" ? event.respond(FAN_DENY) : Effect.void
    )
  )
  console.log((yield* Effect.flip(Sys.threaded(Sys.open(path))))._tag)
})

await Effect.runPromise(program.pipe(Effect.scoped, Effect.provide(Kernel.layer)))
