// Generated from native-defs/areas/locks.ts by `npm run defs`. Do not edit.

import type { Flag } from "../../Flags.ts"

export const F_DUPFD = 0 as Flag<"F", "F_DUPFD">
export const F_GETFD = 1 as Flag<"F", "F_GETFD">
export const F_SETFD = 2 as Flag<"F", "F_SETFD">
export const F_GETFL = 3 as Flag<"F", "F_GETFL">
export const F_SETFL = 4 as Flag<"F", "F_SETFL">
export const F_SETPIPE_SZ = 1031 as Flag<"F", "F_SETPIPE_SZ">
export const F_GETPIPE_SZ = 1032 as Flag<"F", "F_GETPIPE_SZ">
export const F_ADD_SEALS = 1033 as Flag<"F", "F_ADD_SEALS">
export const F_GET_SEALS = 1034 as Flag<"F", "F_GET_SEALS">
export const F_DUPFD_CLOEXEC = 1030 as Flag<"F", "F_DUPFD_CLOEXEC">
export const F_GETLK = 5 as Flag<"F", "F_GETLK">
export const F_SETLK = 6 as Flag<"F", "F_SETLK">
export const F_SETLKW = 7 as Flag<"F", "F_SETLKW">
export const F_OFD_GETLK = 36 as Flag<"F", "F_OFD_GETLK">
export const F_OFD_SETLK = 37 as Flag<"F", "F_OFD_SETLK">
export const F_OFD_SETLKW = 38 as Flag<"F", "F_OFD_SETLKW">
export const FD_CLOEXEC = 1 as Flag<"FD", "FD_CLOEXEC">
export const F_SEAL_SEAL = 1 as Flag<"F_SEAL", "F_SEAL_SEAL">
export const F_SEAL_SHRINK = 2 as Flag<"F_SEAL", "F_SEAL_SHRINK">
export const F_SEAL_GROW = 4 as Flag<"F_SEAL", "F_SEAL_GROW">
export const F_SEAL_WRITE = 8 as Flag<"F_SEAL", "F_SEAL_WRITE">
export const F_SEAL_FUTURE_WRITE = 16 as Flag<"F_SEAL", "F_SEAL_FUTURE_WRITE">
export const F_RDLCK = 0 as Flag<"F_LCK", "F_RDLCK">
export const F_WRLCK = 1 as Flag<"F_LCK", "F_WRLCK">
export const F_UNLCK = 2 as Flag<"F_LCK", "F_UNLCK">
export const LOCK_SH = 1 as Flag<"LOCK", "LOCK_SH">
export const LOCK_EX = 2 as Flag<"LOCK", "LOCK_EX">
export const LOCK_UN = 8 as Flag<"LOCK", "LOCK_UN">
export const LOCK_NB = 4 as Flag<"LOCK", "LOCK_NB">
