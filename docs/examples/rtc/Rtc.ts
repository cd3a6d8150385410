// A typed handle for real-time clocks, as "Writing your own device interface" builds it.
import { Brand, DateTime, Effect, type Scope, Stream } from "effect"
import { type Errno, type Fd, type Kernel, Layout, Sys } from "effect-linux/core"
import { WrongDevice } from "effect-linux/devices"
import { RTC_RD_TIME, RTC_UIE_OFF, RTC_UIE_ON } from "./bindings.ts"

/** An open real-time clock. */
export type Rtc = Brand.Branded<{ readonly fd: Fd }, "Rtc">
const Rtc = Brand.nominal<Rtc>()

/** Opens a clock for as long as the scope lasts. */
export const open = (path: string): Effect.Effect<Rtc, Errno | WrongDevice, Kernel | Scope.Scope> =>
  Effect.gen(function* () {
    const wrong = new WrongDevice({
      expected: "Rtc",
      path,
      message: `${JSON.stringify(path)} is not a real-time clock`
    })
    if ((yield* Sys.stat(path)).type !== "CharacterDevice") return yield* wrong
    const fd = yield* Sys.open(path)
    yield* Effect.catchTag(RTC_RD_TIME(fd), "ENOTTY", () => wrong)
    return Rtc({ fd })
  })

/** The time of a clock that keeps UTC. */
export const now = ({ fd }: Rtc): Effect.Effect<DateTime.Utc, Errno> =>
  Effect.map(RTC_RD_TIME(fd), (t) =>
    DateTime.makeUnsafe(Date.UTC(1900 + t.tm_year, t.tm_mon, t.tm_mday, t.tm_hour, t.tm_min, t.tm_sec))
  )

const interrupting = ({ fd }: Rtc) =>
  Effect.acquireRelease(RTC_UIE_ON(fd), () =>
    RTC_UIE_OFF(fd).pipe(
      Effect.catchTag(["ENODEV", "EBADF"], () => Effect.void),
      Effect.orDie
    )
  )

/** The time, as each second begins. */
export const ticks = (rtc: Rtc): Stream.Stream<DateTime.Utc, Errno> => {
  const tick = Effect.andThen(Sys.read(rtc.fd, Layout.u64.size), now(rtc))
  return Stream.unwrap(Effect.as(interrupting(rtc), Stream.fromEffectRepeat(tick)))
}
