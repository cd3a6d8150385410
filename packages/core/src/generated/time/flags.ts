// Generated from native-defs/areas/time.ts by `npm run defs`. Do not edit.

import type { Flag } from "../../Flags.ts"

export const CLOCK_REALTIME = 0 as Flag<"CLOCK", "CLOCK_REALTIME">
export const CLOCK_MONOTONIC = 1 as Flag<"CLOCK", "CLOCK_MONOTONIC">
export const CLOCK_PROCESS_CPUTIME_ID = 2 as Flag<"CLOCK", "CLOCK_PROCESS_CPUTIME_ID">
export const CLOCK_THREAD_CPUTIME_ID = 3 as Flag<"CLOCK", "CLOCK_THREAD_CPUTIME_ID">
export const CLOCK_MONOTONIC_RAW = 4 as Flag<"CLOCK", "CLOCK_MONOTONIC_RAW">
export const CLOCK_REALTIME_COARSE = 5 as Flag<"CLOCK", "CLOCK_REALTIME_COARSE">
export const CLOCK_MONOTONIC_COARSE = 6 as Flag<"CLOCK", "CLOCK_MONOTONIC_COARSE">
export const CLOCK_BOOTTIME = 7 as Flag<"CLOCK", "CLOCK_BOOTTIME">
export const CLOCK_REALTIME_ALARM = 8 as Flag<"CLOCK", "CLOCK_REALTIME_ALARM">
export const CLOCK_BOOTTIME_ALARM = 9 as Flag<"CLOCK", "CLOCK_BOOTTIME_ALARM">
export const CLOCK_TAI = 11 as Flag<"CLOCK", "CLOCK_TAI">
export const TIMER_ABSTIME = 1 as Flag<"TIMER", "TIMER_ABSTIME">
