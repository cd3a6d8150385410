import type { Area } from "../area.ts"

export default {
  package: "core",
  headers: ["time.h"],
  flags: { CLOCK: /^CLOCK_[A-Z_]+$/, TIMER: ["TIMER_ABSTIME"] }
} satisfies Area
